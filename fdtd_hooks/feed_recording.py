"""One run's record of the field in a feed's gap."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tdnf import TdnfError, Waveform
from tdnf.expansions.multipoles.series import Record
from tdnf.model import checks
from tdnf.model.errors import decibels
from tdnf.model.feed import Feed
from tdnf.model.medium import VACUUM_IMPEDANCE
from tdnf.numerics.arrays import FloatArray

from . import checkpoint, materials, supported
from .gap import Gap
from .grid import Grid
from .ranks import Ranks
from .real_meep import ELECTRIC, MAGNETIC
from .run import Run
from .sources import Pulse, amplitude

# Once in so many steps H round the gap is read too, to prove that Meep steps the circuit that was meant.
_PROVE_EVERY = 16

# The voltage counts as decayed 60 dB down.
_DECAYED = 1e-3

# So much of the pulse's energy could change S11 by about 0.01, were it all to come back.
_HELD = 1e-4

# Alone, a feed answers up to the frequency that has so many cells to a wavelength in vacuum.
_FEWEST_CELLS = 4

# The balance of power is drawn up at so many frequencies.
_BALANCES = 48


class Recording:
    """Each MPI rank reads the nodes that it owns, and the records are summed for a result."""

    def __init__(
        self,
        sim: Any,
        gap: Gap,
        resistance: float,
        sources: list[Any],
        resistors: list[Any],
        notes: list[str],
    ) -> None:
        self.gap, self._resistance, self._ranks = gap, resistance, Ranks()
        supported.refuse_unsupported(sim)
        if any(part not in sim.geometry for part in resistors) or any(s not in sim.sources for s in sources):
            raise TdnfError(
                "the simulation's geometry or sources were replaced after the feed was added, and it with them; "
                "add the feed after both are complete"
            )
        grid = Grid(sim, self._ranks)
        if grid.spacing != gap.spacing:
            raise TdnfError(
                f"the feed was made for a resolution of {1 / gap.spacing:g}, not {1 / grid.spacing:g}; build a new "
                "simulation, and add a new feed to it"
            )
        gap.refuse_misplaced(grid)
        self.run = Run(sim, grid)
        self.run.take = self._take
        self._pulse = Pulse(sources[0], sim.fields.dt, 3)
        if self._pulse.waveform() is None:
            raise TdnfError(
                "a feed's source must give the same value whenever it is asked, so not a random one"
            )
        others = any(amplitude(source) for source in sim.sources if source not in sources)
        #: Whether it drives the simulation, and nothing else does.
        self.alone = not (others or self._pulse.silent)
        self._lossless = materials.is_lossless(sim, but=[part.material for part in resistors])
        self._notes = notes + gap.loose_ends(sim, grid)
        if others and not self._pulse.silent:
            self._notes.append(
                "other sources act too, so the feed's impedance and S11 are the active ones, with what it receives"
            )
        if not materials.is_linear(sim):
            self._notes.append("the run has nonlinear media, so the feed's figures hold for this pulse only")

        self._epsilon = np.array([part.material.epsilon_diag.x for part in resistors])
        self._loss = np.array([tuple(part.material.D_conductivity_diag)[gap.axis] for part in resistors])
        inverses = self._ranks.total(
            lambda: materials.inverses(grid, ELECTRIC[gap.axis], gap.nodes - grid.corner)
        )
        for place in gap.places[~np.isclose(inverses * self._epsilon, 1, 0, 1e-5)]:
            raise TdnfError(
                f"Meep gave the feed another medium than it was made for at {checks.shown(place)}; add the feed "
                "after the geometry is complete, or set eps_averaging=False"
            )
        u, v = (gap.axis + 1) % 3, (gap.axis + 2) % 3
        steps, ivec = np.eye(3, dtype=int), grid.layout.ivec
        loop = [(v, steps[u]), (v, -steps[u]), (u, -steps[v]), (u, steps[v])]
        self._e_nodes = [(ELECTRIC[gap.axis], ivec(node)) for node in gap.nodes]
        self._h_nodes = [(MAGNETIC[axis], ivec(node + step)) for node in gap.nodes for axis, step in loop]
        self._e: list[FloatArray] = [np.zeros(len(gap.nodes))]
        self._h: list[FloatArray] = []
        self._name = "feed-" + checkpoint.digest(gap.nodes, resistance, str(sources[0].amplitude))

    def _read(self, nodes: list[tuple[int, Any]]) -> FloatArray:
        get = self.run.fields.get_field
        return np.array([get(component, node, False).real for component, node in nodes])

    def _take(self, now: int) -> None:
        if now:
            self._e.append(self._read(self._e_nodes))
            if not now % _PROVE_EVERY:
                self._h.append(self._read(self._h_nodes))

    def result(self) -> Feed:
        """With the doubts about it."""
        notes, feed = self._notes + self.run.doubts(), self._so_far()
        if not self._pulse.silent and self._pulse.end(_DECAYED) > len(self._e) * feed.source.step:
            notes.append("the run ended before the feed's source had, so its impedance and powers are wrong")
        elif (left := _left(feed)) > _DECAYED:
            notes.append(
                f"the run ended before the feed's voltage had decayed: it was still at {decibels(left)} of its peak, "
                f"and should fall below {decibels(_DECAYED)}; feed.valid(freqs) tells where S11 holds"
            )
        elif self.alone and (held := self._held(feed)) > _HELD:
            notes.append(
                f"the run ended while the cell still held {held:.2g} of the source's energy; any of it that would "
                "have come back to the feed is missing from S11"
            )
        return replace(feed, notes=tuple(notes))

    def is_over(self, off: float) -> bool:
        return _left(self._so_far()) <= off

    def imbalance(self, feed: Feed, record: Record, grounds: int) -> FloatArray:
        """`Feed.imbalance`, from the record of a box round the feed, with the images in so many ground planes.

        No antenna radiates more than it accepts, and a lossless one radiates no less. Whatever the errors of the
        record, of the feed and of the grid cannot explain is put down to the boundary layers.
        """
        freqs = np.linspace(0, min(record.fmax, feed.fmax), _BALANCES + 1)[1:]
        freqs = freqs[record.valid(freqs)]
        if not len(freqs):
            return feed.imbalance
        radiated = record.radiated_power(freqs) / 2**grounds
        accepted, doubt = feed._accepted(freqs)
        doubt += 2 * max(record.noise, record.residual) * np.sqrt(radiated * radiated.max())
        doubt += radiated * (2 * np.pi * freqs / record.medium.speed * self.gap.spacing) ** 2 / 8
        # A box that is open, or leaves something out, has a note that says so.
        surplus = abs(radiated - accepted) if self._lossless and not record.notes else radiated - accepted
        return np.array([freqs, np.maximum(surplus - doubt, 0) / np.maximum(radiated, abs(accepted))])

    def _so_far(self) -> Feed:
        """Meep's conductivity acts on the mean of two steps' fields, so all is known at the half steps between."""
        gap, step = self.gap, self.run.fields.dt
        e = self._ranks.total(lambda: np.array(self._e))
        if len(e) < 2:
            raise TdnfError("the simulation has not run yet")
        if not np.isfinite(e).all():
            raise TdnfError("the field in the feed is no longer finite: the simulation is unstable")
        moments, pulse = np.zeros(len(e) - 1), self._pulse.waveform(len(e))
        assert pulse is not None
        first = round(pulse.start / step - 0.5)
        moments[first : first + len(pulse.values)] = pulse.values[: max(len(moments) - first, 0)]
        self._prove(e, moments)
        columns, series, _ = gap.grid_nodes.shape
        cells = -gap.sign * series * gap.spacing * (e[1:] + e[:-1]) / 2
        scale = gap.sign * columns / gap.spacing * self._resistance / VACUUM_IMPEDANCE
        source = Waveform(step / 2, step, scale * moments, "V")
        return Feed(
            resistance=self._resistance,
            source=source,
            cells=cells,
            drive=source,
            fmax=1 / (_FEWEST_CELLS * gap.spacing),
        )

    def _held(self, feed: Feed) -> float:
        """The share of the source's energy that is still in the cell, as it is while a pulse is on a long line."""
        fields, cell = self.run.fields, self.run.fields.user_volume.surroundings()
        sent = (feed.source.values**2).sum() * feed.source.step / (4 * feed._resistance)
        return float((fields.electric_energy_in_box(cell) + fields.magnetic_energy_in_box(cell)) / sent)

    def _prove(self, e: FloatArray, moments: FloatArray) -> None:
        """Ampère's law on each edge, with the source and the resistor as they should be."""
        if not self._h:
            return
        h, spacing = self._ranks.total(lambda: np.array(self._h)), self.gap.spacing
        curl = h.reshape(len(h), -1, 4) @ [1, -1, 1, -1] / spacing
        now = _PROVE_EVERY * np.arange(1, len(h) + 1)
        after, before = self._epsilon * e[now], self._epsilon * e[now - 1]
        currents = [moments[now - 1, None] / spacing**3, self._loss * (after + before) / 2]
        misfit = abs(curl - sum(currents) - (after - before) / self.run.fields.dt).max()
        if misfit > 1e-3 * max(abs(part).max() for part in (*currents, curl)):
            raise TdnfError(
                "the currents in the feed are not those of its source and resistance; does another source, or an "
                "object added later, lie in its gap?"
            )

    def dump(self, dirname: str | os.PathLike[str]) -> None:
        arrays = {"e": np.array(self._e), "h": np.array(self._h)}
        self._ranks.together(lambda: checkpoint.write(self._file(dirname), {"step": self.run.last}, arrays))

    def load(self, dirname: str | os.PathLike[str]) -> None:
        header, arrays = self._ranks.together(lambda: checkpoint.read(self._file(dirname)))
        self.run.last, self._e, self._h = header["step"], list(arrays["e"]), list(arrays["h"])

    def _file(self, dirname: str | os.PathLike[str]) -> Path:
        return checkpoint.path(dirname, self._name, self._ranks.rank)


def _left(feed: Feed) -> float:
    """The voltage in the last period of its strongest frequency, as a share of its peak or of a matched load's."""
    voltage = abs(feed.voltage.values)
    freqs, size = feed.voltage.amplitude_spectrum()
    period = min(1 / (freqs[1:][size[1:].argmax()] * feed.source.step), len(voltage) / 10)
    peak = max(voltage.max(), abs(feed.source.values).max() / 2)
    return float(voltage[-1 - int(period) :].max() / peak) if peak else 0.0
