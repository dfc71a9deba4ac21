"""What a simulation is made of, and whether a monitor's faces lie in one plain medium."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tdnf import Medium, TdnfError
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray, IntArray

from .grid import Grid, Region
from .real_meep import ELECTRIC, MAGNETIC, mp

# Single-precision builds store a material to about 1e-7.
_SAME = 1e-6


def is_linear(sim: Any) -> bool:
    return not any(_nonlinear(medium) for medium in _media(sim))


def keeps_to_band(sim: Any) -> bool:
    """Whether the fields surely hold no frequency that the sources do not."""
    if any(callable(material) for material in _materials(sim)) or not is_linear(sim):
        return False
    poles = [
        pole for medium in _media(sim) for pole in (*medium.E_susceptibilities, *medium.H_susceptibilities)
    ]
    return not any(hasattr(pole, "noise_amp") for pole in poles)


def background(sim: Any, grid: Grid, region: Region, sides: list[tuple[int, int]]) -> Medium:
    """The uniform, lossless medium that those faces of the region lie in. Anything else on one is refused."""
    faces = {
        face: [_face_values(sim, region, *face, kind) for kind in (mp.Dielectric, mp.Permeability)]
        for face in sides
    }
    epsilon, mu = (float(np.median(np.concatenate([pair[i] for pair in faces.values()]))) for i in (0, 1))
    usual = np.array([epsilon, mu])
    cuts = {}
    for face, values in faces.items():
        # Meep's slices blur over two cells, so they can clear a face but not convict it.
        blurred = any(not np.allclose(v, u, rtol=_SAME, atol=0) for v, u in zip(values, usual, strict=True))
        nodes = _shell(region, *face)
        cut = _odd_medium(sim, grid, nodes) or (blurred and _odd_node(sim, grid, nodes, usual))
        if cut:
            cuts[face] = cut
    if cuts:
        what, point = next(iter(cuts.values()))
        raise TdnfError(
            f"{region.cut(list(cuts))} by {what} at {checks.shown(point)}; a monitor must lie in one "
            "uniform, lossless medium, at least a cell clear of any structure"
        )
    if not (0 < epsilon < 1e19 and 0 < mu < 1e19):
        raise TdnfError(f"the monitor lies in a medium that carries no waves: epsilon {epsilon:g}, mu {mu:g}")
    return Medium(1 / math.sqrt(epsilon * mu), math.sqrt(mu / epsilon), si=False)


def structures(sim: Any, medium: Medium, odd_only: bool = False) -> list[FloatArray]:
    """The centres of the objects that are unlike the background, or only of those with an `_oddity`."""
    centers = []
    for shape in sim.geometry:
        parts = _parts(shape.material)
        unlike = not parts or any(
            not np.allclose((part.epsilon_diag.x, part.mu_diag.x), _usual(medium), rtol=_SAME, atol=0)
            for part in parts
        )
        if any(map(_oddity, parts)) or (unlike and not odd_only):
            centers.append(np.array(tuple(shape.center), float))
    return centers


def structure_between(sim: Any, medium: Medium, low: FloatArray, high: FloatArray) -> FloatArray | None:
    """A point between those corners where the medium is not the background, if there is one."""
    if not sim.geometry and isinstance(sim.default_material, mp.Medium) and not sim.load_structure_file:
        return None
    center, size = mp.Vector3(*(low + high) / 2), mp.Vector3(*(high - low))
    for component, usual in zip((mp.Dielectric, mp.Permeability), _usual(medium), strict=True):
        unlike = ~np.isclose(sim.get_array(component=component, center=center, size=size), usual, _SAME, 0)
        if unlike.ndim == 3 and unlike.any():
            places = (np.argwhere(unlike) + 0.5) / unlike.shape - 0.5
            return ((low + high) / 2 + (high - low) * places[abs(places).sum(axis=1).argmin()]).round(1)
    return next((p for p in structures(sim, medium, odd_only=True) if ((low <= p) & (p <= high)).all()), None)


def _usual(medium: Medium) -> tuple[float, float]:
    """ε and μ."""
    return 1 / (medium.speed * medium.impedance), medium.impedance / medium.speed


def _materials(sim: Any) -> list[Any]:
    return [sim.default_material, *sim.extra_materials, *(shape.material for shape in sim.geometry)]


def _parts(material: Any) -> list[Any]:
    """The media that a material is known to be made of."""
    if isinstance(material, mp.MaterialGrid):
        return [material.medium1, material.medium2]
    return [material] if isinstance(material, mp.Medium) else []


def _media(sim: Any) -> Iterator[Any]:
    return itertools.chain.from_iterable(map(_parts, _materials(sim)))


def _nonlinear(medium: Any) -> bool:
    terms = (medium.E_chi2_diag, medium.E_chi3_diag, medium.H_chi2_diag, medium.H_chi3_diag)
    poles = (*medium.E_susceptibilities, *medium.H_susceptibilities)
    return any(map(any, terms)) or any(isinstance(pole, mp.MultilevelAtom) for pole in poles)


def _oddity(medium: Any) -> str | None:
    """What is wrong with a medium as a background, among the things that its ε and μ on the grid hide."""
    if any(medium.D_conductivity_diag) or any(medium.B_conductivity_diag):
        return "lossy"
    if _nonlinear(medium):
        return "nonlinear"
    if medium.E_susceptibilities or medium.H_susceptibilities:
        return "dispersive"
    uneven = len(set(medium.epsilon_diag)) > 1 or len(set(medium.mu_diag)) > 1
    return "anisotropic" if uneven or any(medium.epsilon_offdiag) or any(medium.mu_offdiag) else None


def _face_values(sim: Any, region: Region, axis: int, side: int, component: int) -> FloatArray:
    center, size = (region.low + region.high) / 2, region.high - region.low
    center[axis] += side * size[axis] / 2
    size[axis] = 0
    return np.ravel(sim.get_array(component=component, center=mp.Vector3(*center), size=mp.Vector3(*size)))


def _shell(region: Region, axis: int, side: int) -> IntArray:
    """Every node on a face and half a cell outside it, (N, 3), in half cells from the cell's corner."""
    low, high = 2 * region.lower - 1, 2 * region.upper + 1
    lines = [np.arange(low[i] + 1, high[i]) for i in range(3)]
    lines[axis] = np.array([high[axis] - 1, high[axis]] if side > 0 else [low[axis] + 1, low[axis]])
    nodes = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
    return nodes[(nodes % 2).sum(axis=1) % 3 != 0]  # E has one odd coordinate, and H two


def _odd_node(sim: Any, grid: Grid, nodes: IntArray, usual: FloatArray) -> tuple[str, FloatArray] | None:
    """The first node whose ε or μ, as Meep steps it, is not the usual one."""
    for node in nodes.tolist():
        odd = [coordinate % 2 for coordinate in node]
        magnetic = sum(odd) == 2
        axis = odd.index(0 if magnetic else 1)
        place = mp.ivec(*(grid.corner + node).tolist())
        inverse = sim.fields.get_chi1inv(
            (MAGNETIC if magnetic else ELECTRIC)[axis], (mp.X, mp.Y, mp.Z)[axis], place
        )
        if not abs(inverse * usual[int(magnetic)] - 1) <= 10 * _SAME:
            return "a structure", grid.origin + np.array(node) * grid.spacing / 2
    return None


def _odd_medium(sim: Any, grid: Grid, nodes: IntArray) -> tuple[str, FloatArray] | None:
    """The first node whose medium, in the user's description, has an `_oddity`."""
    layers = [(None, sim.default_material), *((shape, shape.material) for shape in sim.geometry)]
    points = grid.origin + nodes * grid.spacing / 2
    for depth, (shape, material) in enumerate(layers):
        varies = callable(material) and not getattr(material, "eps", False)
        if not varies and not any(map(_oddity, _parts(material))):
            continue
        for point in points if shape is None else points[_may_hold(shape, points)]:
            place = mp.Vector3(*point)
            if shape is not None and not mp.is_point_in_object(place, shape):
                continue
            kind = next(filter(None, map(_oddity, _parts(material(place) if varies else material))), None)
            if kind and not any(mp.is_point_in_object(place, over) for over, _ in layers[depth + 1 :]):
                return f"a {'background' if shape is None else 'structure'} that is {kind}", point
    return None


def _may_hold(shape: Any, points: FloatArray) -> Any:
    """False for points that lie beyond a sphere round the shape."""
    if isinstance(shape, mp.Block):
        radius = sum(shape.size) / 2
    elif isinstance(shape, mp.Cylinder):
        radius = math.hypot(max(shape.radius, getattr(shape, "radius2", 0)), shape.height / 2)
    elif isinstance(shape, mp.Prism) and not shape.sidewall_angle:
        radius = max((vertex - shape.center).norm() for vertex in shape.vertices) + abs(shape.height)
    else:
        radius = shape.radius if isinstance(shape, mp.Sphere) else math.inf
    return np.linalg.norm(points - tuple(shape.center), axis=1) <= radius * (1 + 1e-9)
