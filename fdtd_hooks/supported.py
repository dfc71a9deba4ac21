"""The kinds of simulation that a monitor refuses."""

from typing import Any

from tdnf import TdnfError

from .real_meep import mp


def refuse_unsupported(sim: Any) -> None:
    """Look only at the description, so that nothing slow has been done yet."""
    if not isinstance(sim, mp.Simulation):
        raise TdnfError(f"sim must be a meep.Simulation, not a {type(sim).__name__}")
    if kind := _unsupported_kind(sim):
        raise TdnfError(f"tdnf does not handle {kind} yet")
    if not sim.sources:
        raise TdnfError("the simulation has no sources; give it its sources before adding the monitor")


def _unsupported_kind(sim: Any) -> str | None:
    if sim.is_cylindrical or sim.dimensions == mp.CYLINDRICAL:
        return "cylindrical coordinates"
    dimensions = min(sim.dimensions, sum(length > 0 for length in sim.cell_size))
    if dimensions < 3:
        return f"{max(dimensions, 1)}-D cells"
    if mp.count_processors() > 1:
        return f"MPI runs on several processes (this one has {mp.count_processors()})"
    if sim.symmetries:
        return "symmetries (mirror or rotational)"
    if sim.k_point and any(sim.k_point):
        return "Bloch-periodic boundaries (a k_point other than zero)"
    if sim.load_fields_file:
        return "a run resumed from loaded fields"
    for source in sim.sources:
        if not hasattr(source, "center"):
            return f"sources without a position ({type(source).__name__})"
        if isinstance(source.src, mp.ContinuousSource) and source.src.end_time >= 1e19:
            return "continuous sources that never end (give the ContinuousSource an end_time, or use a pulse)"
    return None
