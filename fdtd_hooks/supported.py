"""The kinds of simulation that a monitor refuses."""

from typing import Any

from tdnf import TdnfError

from .real_meep import mp


def refuse_unsupported(sim: Any) -> None:
    """Look only at the description, so that nothing slow has been done yet."""
    if not isinstance(sim, mp.Simulation):
        raise TdnfError(f"sim must be a meep.Simulation, not a {type(sim).__name__}")
    if kind := _unsupported_kind(sim):
        raise TdnfError(f"tdnf does not handle {kind}")
    if not sim.sources:
        raise TdnfError("the simulation has no sources; give it its sources before adding the monitor")


def dimensions(sim: Any) -> int:
    """As Meep will infer them."""
    return 2 if sim.dimensions == 3 and not sim.cell_size.z else int(sim.dimensions)


def _unsupported_kind(sim: Any) -> str | None:
    if sim.is_cylindrical or sim.dimensions == mp.CYLINDRICAL:
        return "cylindrical coordinates"
    lengths = tuple(sim.cell_size)[: dimensions(sim)]
    if sum(length > 0 for length in lengths) < 2:
        return "1-D cells"
    if not all(lengths):
        return "2-D cells other than in the xy plane"
    if sim.k_point and any(sim.k_point):
        return "Bloch-periodic boundaries (a k_point other than zero)"
    if any(getattr(sim, "bfast_scaled_k", None) or ()):
        return "BFAST (a bfast_scaled_k other than zero), which steps other equations than Maxwell's"
    for source in sim.sources:
        if not hasattr(source, "center"):
            return f"sources without a position ({type(source).__name__})"
    return None
