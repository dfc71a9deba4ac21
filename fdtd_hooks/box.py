"""The Huygens box: a monitor that streams a Meep run's multipoles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import tdnf
from tdnf import TdnfError
from tdnf.accumulators import finishing
from tdnf.accumulators.box import ShareAccumulator
from tdnf.accumulators.share import Ground, Share
from tdnf.accumulators.yee import face_name
from tdnf.expansions.bounded import Bounded, Opening
from tdnf.expansions.multipoles import steady
from tdnf.expansions.multipoles.series import Record
from tdnf.model.errors import warn
from tdnf.numerics.arrays import FloatArray
from tdnf.numerics.threads import one_blas_thread

from . import checkpoint, materials, strata, surroundings
from .grid import Face, Region, names
from .illumination import PlaneWave
from .monitor import Monitor

# Where an open face's rim may add more than this share of the far field, no direction is valid.
_RIPPLE = 0.05

_CUT = (
    "the box may be cut at {}: a guided wave radiates from the cut as from an open end, which for a thin line is "
    "little and for a wide guide as much as the antenna; tdnf cannot tell which, so no direction is marked valid"
)


class HuygensBox(Monitor):
    """Made by `add_huygens_box`."""

    _accumulator: ShareAccumulator

    def _surround(self, sim: Any, omit: Any, allow_cut: Any, grid_dispersion: bool, zero_copy: bool) -> None:
        grid, (center, size), self._grid_dispersion = self._grid, self._asked, bool(grid_dispersion)
        omitted, cut = self._ranks.together(
            lambda: (self._faces(omit, "omit"), self._faces(allow_cut, "allow_cut"))
        )
        self._name = checkpoint.digest(self._name, omitted, cut, self._grid_dispersion)
        layers = strata.Strata(sim, grid)
        places = surroundings.source_corners(sim, grid).mean(axis=2).reshape(-1, 3)
        planes = layers.grounds(center, size, list(places[(abs(places - center) <= size / 2).all(axis=1)]))
        self._place(region := grid.snap(center, size, planes))
        if not omitted + cut:
            layers.refuse_layers(
                region,
                planes,
                "a ground plane must be a cell's wall or a block of mp.metal, and a feed line needs its faces "
                "named in omit= or allow_cut=",
            )
        footing = [(ground.axis, ground.side) for ground in region.footing]
        self._omitted, cut = ([face for face in faces if face not in footing] for faces in (omitted, cut))
        faces = [face for face in grid.faces if face not in footing + omitted]
        if not faces:
            raise TdnfError("omit leaves the box no face")
        enclosed = surroundings.enclosed_sources(
            sim, grid, region, [face for face in faces if face not in cut]
        )
        medium = materials.background(sim, grid, region, faces, cut)
        inside = enclosed or surroundings.structures_inside(sim, grid, region, medium)
        self._grounds = self._lone_grounds(
            planes, bool(inside or sim.load_structure_file or not materials.is_plain(sim))
        )
        self._cut = [face for face in cut if face in faces]
        notes = [_CUT.format(names(self._cut))] if self._cut else []
        notes += layers.doubts(self._grounds, region, center, size)
        notes += surroundings.structure_doubts(sim, grid, self._with_feed_lines(), medium, grid.faces, planes)
        self._wave = PlaneWave(sim, grid, region, medium)
        count = grid.dimensions
        self._box = tdnf.YeeBox(region.lower[:count], region.upper[:count], grid.spacing, grid.origin)
        kept = [sheet for sheet in self._box.sheets if (sheet.axis, sheet.side) not in self._omitted]
        sheets = list(strata.standing(kept, region.footing))
        # The anchor does not depend on where the box is drawn, so neither does the result.
        self._attach(
            sim, medium, sheets, surroundings.middle(inside or [region.low, region.high]), notes, zero_copy
        )

    def _faces(self, given: Any, name: str) -> list[Face]:
        known = {face_name(*face): face for face in self._grid.faces}
        listed = given if isinstance(given, list | tuple | set) else [given]
        for wrong in (item for item in listed if not isinstance(item, str) or item not in known):
            raise TdnfError(f"{name} takes faces from among {', '.join(known)}, not {wrong!r}")
        return [face for label, face in known.items() if label in listed]

    def _with_feed_lines(self) -> Region:
        """The box, drawn out to the cell's edge through its open faces, which have notes of their own."""
        corners = np.array([self._region.lower, self._region.upper])
        for axis, side in self._omitted + self._cut:
            corners[int(side > 0), axis] = self._grid.cells[axis] if side > 0 else 0
        low, high = self._grid.position(2 * corners)
        return replace(self._region, lower=corners[0], upper=corners[1], low=low, high=high)

    def _lone_grounds(self, planes: Sequence[Ground], may_radiate: bool) -> list[Ground]:
        """Those that no other faces. Round an empty box, walls may do as they like."""
        grid, bounded = self._grid, [(plane.axis, plane.side) for plane in planes]
        facing = [(axis, side) for axis, side in bounded if (axis, -side) in bounded]
        if facing and (may_radiate or self._region.footing):
            raise TdnfError(
                f"tdnf does not handle metal walls or ground planes that face each other, as at {names(facing)}; "
                "the waves need a PML or absorber on one side"
            )
        if may_radiate:
            surroundings.refuse_walls(grid, [face for face in grid.faces if face not in bounded], "here")
        return [plane for plane in planes if (plane.axis, plane.side) not in facing]

    def _accumulate(self, share: Share) -> ShareAccumulator:
        return ShareAccumulator(
            self._box,
            share,
            self._grounds,
            self._omitted,
            self._run.fields.dt,
            self.fmax,
            self._medium,
            self._tol,
            self._settings.band_limited,
            self._grid_dispersion,
            self._settings.anchor,
        )

    def result(self) -> Any:
        """All that the box's contents have radiated so far, as a `Radiator`. The run may go on afterwards.

        With continuous sources it is the `steady_state` at their frequencies.
        """
        with one_blas_thread():
            return self._result(self._tones)

    def steady_state(self, freqs: ArrayLike) -> Any:
        """The phasors in the last periods, at frequencies in Meep's units: a custom source's, or harmonics."""
        with one_blas_thread():
            return self._result(self._steady_frequencies(freqs))

    def _raw(self) -> tuple[Record, float]:
        excitations, notes = self._so_far()
        incident = self._wave.waveforms(self._run.last or 0, self.fmax, self._tol)
        return self._accumulator.raw(excitations, notes, linear=self._settings.linear, incident=incident)

    def _result(self, tones: FloatArray) -> tdnf.Radiator:
        (record, uncancelled), length_unit = self._raw(), self._length_unit
        ripple = self._accumulator.rim.ripple(record, 2 ** len(self._grounds)) if self._omitted else 0.0
        if self._omitted:
            record = replace(record, notes=(*record.notes, self._opening_note(ripple, ripple > _RIPPLE)))
        whole: Any
        if len(tones):
            arrival, off = self._accumulator.sampler.arrival(), finishing.DECAYED * self._tol
            whole = steady.from_record(record, tones, uncancelled, arrival, off, length_unit)
            for note in whole.notes:
                warn(note)
        else:
            whole = finishing.finish(
                self._feeds.attached(record, self._region, len(self._grounds)), uncancelled
            )
            whole = whole if length_unit is None else whole.with_length_unit(length_unit)
        return self._bounded(whole, bool(self._cut) or ripple > _RIPPLE)

    def _opening_note(self, ripple: float, doubtful: bool) -> str:
        return (
            f"the box is open at {names(self._omitted)}: what leaves that way is missing from pattern and power, and "
            f"its rim may add up to {ripple:.1%} to the field elsewhere, so "
            f"{'no direction is' if doubtful else 'the directions through it are not'} valid"
        )

    def _bounded(self, whole: tdnf.Radiator, doubtful: bool) -> tdnf.Radiator:
        grid, region, grounds = self._grid, self._region, np.zeros((len(self._grounds), 4))
        for row, ground in zip(grounds, self._grounds, strict=True):
            place = grid.position(ground.place)[ground.axis] * (self._length_unit or 1)
            row[[ground.axis, 3]] = -ground.side, -ground.side * place
        distances = np.maximum(
            abs(np.array([region.low, region.high]) - self._settings.anchor).T, grid.spacing / 2
        )
        faces = np.array(
            [[doubtful or (axis, side) in self._omitted for side in (-1, 1)] for axis in range(3)]
        )
        openings = [Opening(distances, faces)] if faces.any() else []
        return Bounded(whole, grounds, openings) if openings or self._grounds else whole

    def _is_over(self, off: float) -> bool:
        record, uncancelled = self._raw()
        if len(self._tones):
            arrival = self._accumulator.sampler.arrival()
            return steady.from_record(record, self._tones, uncancelled, arrival, off).notes == record.notes
        return not finishing.judge(record, uncancelled, off)[1] and self._feeds.are_over(off)


def add_huygens_box(
    sim: Any,
    center: Any,
    size: Any,
    fmax: float | None = None,
    tol: float = 1e-4,
    length_unit: float | None = None,
    *,
    omit: str | Sequence[str] = (),
    allow_cut: str | Sequence[str] = (),
    grid_dispersion: bool = True,
    anchor: Any = None,
    zero_copy: bool = True,
) -> HuygensBox:
    """Put a box round an antenna or a scatterer, in 2-D or 3-D. This initialises the simulation.

    center, size: `mp.Vector3` or three numbers. The faces move to the nearest planes of the grid, and must
        lie in one uniform, lossless medium, clear of sources and of the boundary layers. It may stand on a
        ground plane.
    fmax: the highest frequency wanted; by default the top of the sources' band.
    tol: the error allowed to the method, relative to the peak. The grid's own error comes on top.
    length_unit: metres per Meep unit. With it the result is in SI; these arguments never are.
    omit, allow_cut: faces, such as "-x", that a feed passes through: to be left out, or kept although it cuts them.
    grid_dispersion: undo the grid's dispersion between the antenna and the box.
    anchor: the point back to which it is undone; by default the middle of the sources in the box.
    zero_copy: false reads the fields through Meep's public accessor, which is slow.
    """
    box = HuygensBox(sim, center, size, fmax, tol, length_unit, anchor, flat=False)
    box._surround(sim, omit, allow_cut, grid_dispersion, zero_copy)
    return box
