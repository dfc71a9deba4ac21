"""A lumped feed: a voltage source behind a resistance, which records the voltage across its terminals."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.expansions.multipoles.series import Record
from tdnf.model import checks
from tdnf.model.errors import warn
from tdnf.model.feed import Feed
from tdnf.model.medium import VACUUM_IMPEDANCE

from . import supported
from .feed_recording import Recording
from .gap import Gap
from .grid import Region
from .real_meep import ELECTRIC, mp


class LumpedFeed:
    """Made by `add_lumped_feed`. `start` and `end` are the grid points in use, in Meep's units.

    A monitor's `step` records the feed too. Without a monitor, pass the feed's own `step` to every `sim.run`.
    """

    step: Callable[..., None]

    def __init__(self, sim: Any, src: Any, gap: Gap, resistance: float, amplitude: complex) -> None:
        self.resistance, self._gap = resistance, gap
        ends = (gap.terminals.mean(axis=1) * gap.spacing / 2).round(12) + 0.0
        self.start, self.end = map(tuple, ends.tolist())
        # Norton's equivalent, with the ampere as Meep's unit of current. A point source's amplitude is its moment.
        moment = gap.sign * amplitude / resistance / len(gap.grid_nodes) * gap.spacing
        self._notes = gap.lost_media(sim)
        self._resistors = gap.resistors(sim, resistance / VACUUM_IMPEDANCE)
        self._sources = [
            mp.Source(src, ELECTRIC[gap.axis], mp.Vector3(*place), amplitude=moment) for place in gap.places
        ]
        for source in self._sources:
            source.lumped_feed = self
        sim.geometry, sim.sources = [*sim.geometry, *self._resistors], [*sim.sources, *self._sources]
        self._recording: Recording | None = None

        def step(sim: Any, todo: str = "step") -> None:  # Meep counts a function's arguments
            self._follow(sim).run.step(sim, todo == "finish")

        self.step = step

    def __repr__(self) -> str:
        return f"<LumpedFeed: {self.resistance:g} Ω from {self.start} to {self.end}>"

    def result(self, length_unit: float | None = None) -> Feed:
        """The voltage and current so far, and what follows from them. With `length_unit`, in SI."""
        if self._recording is None:
            raise TdnfError("the feed has recorded nothing; pass a monitor's step, or its own, to sim.run")
        feed = self._recording.result()
        for note in feed.notes:
            warn(note)
        return feed if length_unit is None else feed.with_length_unit(length_unit)

    def _follow(self, sim: Any) -> Recording:
        """The recording of this run. After `reset_meep` or `restart_fields` a new one begins."""
        old = self._recording
        if old is None or old.run.fields is not sim.fields or (old.run.last and not sim.fields.t):
            old = Recording(sim, self._gap, self.resistance, self._sources, self._resistors, self._notes)
        self._recording = old
        return old


class Feeds:
    """The feeds of an initialised simulation, as a monitor follows them."""

    def __init__(self, sim: Any) -> None:
        self._recordings = [feed._follow(sim) for feed in _feeds(sim)]

    def step(self, sim: Any, finished: bool) -> None:
        for recording in self._recordings:
            recording.run.step(sim, finished)

    def are_over(self, off: float) -> bool:
        """Whether every voltage has fallen to the share `off` of its peak."""
        return all(recording.is_over(off) for recording in self._recordings)

    def dump(self, dirname: str | os.PathLike[str]) -> None:
        for recording in self._recordings:
            recording.dump(dirname)

    def load(self, dirname: str | os.PathLike[str]) -> None:
        for recording in self._recordings:
            recording.load(dirname)

    def attached(self, record: Record, region: Region, grounds: int) -> Record:
        """The record with its feed, if one feed inside the box drives it all. Its voltage is then the excitation.

        grounds: the number of ground planes whose images the record holds.
        """
        for recording in self._recordings:
            places = recording.gap.places
            if recording.alone and ((region.low <= places) & (places <= region.high)).all():
                feed = recording.result()
                notes = tuple(dict.fromkeys((*record.notes, *feed.notes)))
                imbalance = recording.imbalance(feed, record, grounds)
                feed = replace(feed, fmax=record.fmax, imbalance=imbalance, notes=())
                return replace(record, feed=feed, excitations=(feed.source,), notes=notes)
        return record


def _feeds(sim: Any) -> list[LumpedFeed]:
    return list(dict.fromkeys(s.lumped_feed for s in sim.sources if hasattr(s, "lumped_feed")))


def add_lumped_feed(
    sim: Any,
    src: Any,
    start: Any,
    end: Any,
    resistance: float = 50.0,
    *,
    amplitude: complex = 1.0,
    width: Any = (0, 0, 0),
) -> LumpedFeed:
    """Put a voltage source with a resistance across a gap between two conductors, before any monitor is added.

    src: a pulse, such as an `mp.GaussianSource`. Times `amplitude`, it is the open-circuit voltage in volts.
    start, end: the negative and the positive terminal, apart along one axis. They move to the nearest grid points.
    resistance: in ohms, whatever the unit of length.
    amplitude: zero makes the feed a load, whose voltage is recorded.
    width: its size across the gap, such as a strip's width. By default it is one line of the grid.
    """
    if not isinstance(sim, mp.Simulation):
        raise TdnfError(f"sim must be a meep.Simulation, not a {type(sim).__name__}")
    if sim.is_cylindrical or supported.dimensions(sim) != 3 or not all(sim.cell_size):
        raise TdnfError("tdnf handles a lumped feed in 3-D cells only")
    if sim.structure is not None:
        raise TdnfError("the simulation is initialised already; add the feed first, and monitors after it")
    if not isinstance(src, mp.SourceTime):
        raise TdnfError(
            f"src must be a function of time, such as mp.GaussianSource, not a {type(src).__name__}"
        )
    if src.is_integrated:
        raise TdnfError(
            "a feed's source must not be is_integrated, because Meep's conductivity would act on it"
        )
    if isinstance(src, mp.ContinuousSource) and src.end_time > 1e19:
        raise TdnfError("tdnf does not handle a feed with a continuous source; a pulse gives every frequency")
    if np.ndim(volts := checks.complexes(amplitude, "amplitude")):
        raise TdnfError("amplitude must be one number")
    gap = Gap.between(start, end, width, 1 / float(sim.resolution))
    for other in _feeds(sim):
        if (other._gap.nodes[:, None] == gap.nodes).all(axis=-1).any():
            raise TdnfError(f"the feed overlaps another, from {other.start} to {other.end}")
    return LumpedFeed(sim, src, gap, checks.positive(resistance, "resistance"), complex(volts))
