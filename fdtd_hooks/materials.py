"""What a simulation is made of, and whether a monitor's faces lie in one plain medium."""

import itertools
import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from tdnf import Medium, TdnfError
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray, IntArray

from .grid import SLACK, Face, Grid, Region
from .layout import Symmetry
from .real_meep import ELECTRIC, MAGNETIC, mp

# Single-precision builds store a material to about 1e-7.
_SAME = 1e-6

# The most cells in one slice.
_SLAB = 1 << 22


def is_linear(sim: Any) -> bool:
    return not any(_nonlinear(medium) for medium in _media(sim))


def keeps_to_band(sim: Any) -> bool:
    """Whether the fields surely hold no frequency that the sources do not."""
    if sim.load_structure_file or any(map(callable, _materials(sim))) or not is_linear(sim):
        return False
    poles = [
        pole for medium in _media(sim) for pole in (*medium.E_susceptibilities, *medium.H_susceptibilities)
    ]
    return not any(hasattr(pole, "noise_amp") for pole in poles)


def is_lossless(sim: Any, but: Sequence[Any]) -> bool:
    """Whether surely nothing takes power except those materials and the boundary layers."""
    others = (material for material in _materials(sim) if not any(material is known for known in but))
    return not any(map(_may_be_odd, others))


def is_plain(sim: Any) -> bool:
    """Whether one medium fills the cell."""
    return not sim.geometry and isinstance(sim.default_material, mp.Medium) and not sim.load_structure_file


def background(
    sim: Any, grid: Grid, region: Region, sides: list[Face], may_be_cut: Sequence[Face] = ()
) -> Medium:
    """The uniform, lossless medium that those faces of the region lie in. Anything else on one is refused."""
    whole = [face for face in sides if face not in may_be_cut]
    epsilon, mu = usual = np.array([_typical(grid, region, whole or sides, c) for c in (mp.Ez, mp.Hz)])
    cuts, empty = {}, _is_vacuum(sim)
    for face in whole:
        # Meep's slices blur over two cells, so they can clear a face but not convict it.
        blurred = not empty and any(
            not np.allclose(_face_values(sim, grid, region, *face, kind), value, rtol=_SAME, atol=0)
            for kind, value in zip((mp.Dielectric, mp.Permeability), usual, strict=True)
        )
        if cut := grid.ranks.first(
            grid.ranks.together(partial(_cut, sim, grid, region, face, usual, blurred))
        ):
            cuts[face] = cut
    if cuts:
        what, point = next(iter(cuts.values()))
        advice = "" if region.flat else ". To let a feed through, name the face in omit= or allow_cut="
        raise TdnfError(
            f"{region.cut(list(cuts))} by {what} at {checks.shown(point)}; a monitor must lie in one "
            f"uniform, lossless medium, at least a cell clear of any structure{advice}"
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


def structure_between(
    sim: Any, grid: Grid, medium: Medium, low: FloatArray, high: FloatArray
) -> FloatArray | None:
    """A point between those corners where the medium is not the background, if there is one."""
    if is_plain(sim):
        return None
    for component, usual in zip((mp.Dielectric, mp.Permeability), _usual(medium), strict=True):
        for values, where in slices(sim, grid, component, low, high):
            if len(unlike := np.flatnonzero(~np.isclose(values, usual, _SAME, 0))):
                return where(unlike[[len(unlike) // 2]])[0].round(1)
    return next((p for p in structures(sim, medium, odd_only=True) if ((low <= p) & (p <= high)).all()), None)


def slices(
    sim: Any, grid: Grid, component: int, low: FloatArray, high: FloatArray
) -> Iterator[tuple[FloatArray, Callable[[IntArray], FloatArray]]]:
    """ε or μ at the cells' centres between those corners, in flat pieces, each with about where its values lie.

    Every process gets the whole of a piece, so they are kept small. They keep to the part of the cell that Meep
    computes, because Meep 1.25 leaves holes in a slice that a rotation must fill.
    """
    for symmetry in grid.layout.symmetries:
        start, stop = np.sort(symmetry(np.array([low, high]), grid.spacing / 2), axis=0)
        wide, start = stop > start, np.maximum(start, grid.computed_from)
        if (stop - start < np.where(wide, SLACK, -SLACK) * grid.spacing).any():
            continue
        count = math.ceil(np.prod((stop - start) / grid.spacing + 2) / _SLAB)
        stride = np.eye(3)[(stop - start).argmax()] * (stop - start) / count
        size = (stop - start - (count - 1) * stride) * wide
        for corner in start + np.outer(np.arange(count), stride):
            values = sim.get_array(
                component=component, center=mp.Vector3(*corner + size / 2), size=mp.Vector3(*size)
            )
            yield np.ravel(values), partial(_places, grid, symmetry, corner, size, np.shape(values))


def _places(
    grid: Grid,
    symmetry: Symmetry,
    corner: FloatArray,
    size: FloatArray,
    shape: tuple[int, ...],
    index: IntArray,
) -> FloatArray:
    images = np.tile(corner + size / 2, (len(index), 1))
    if len(shape) == np.count_nonzero(size):
        images[:, size > 0] += (
            np.transpose(np.unravel_index(index, shape)) - (np.array(shape) - 1) / 2
        ) * grid.spacing
    return (images - symmetry.shift * grid.spacing / 2) @ symmetry.matrix


def inverses(grid: Grid, component: int, nodes: IntArray) -> FloatArray:
    """1/ε or 1/μ as Meep steps it, at a component's nodes; zero at those of other processes."""
    get, direction = grid.layout.fields.get_chi1inv, mp.component_direction(component)
    places = (grid.corner + nodes).tolist()
    return np.real([get(component, direction, grid.layout.ivec(place), 0.0, False) for place in places])


def stagger(grid: Grid, component: int) -> IntArray:
    """From a grid point to the component's node, in half cells."""
    along = np.eye(3, dtype=int)[(*ELECTRIC, *MAGNETIC).index(component) % 3]
    return (along if component in ELECTRIC else 1 - along) * grid.present


def _is_vacuum(sim: Any) -> bool:
    """On the grid too, which `set_materials` changes behind the description."""
    held = (sim.structure.has_chi(c, mp.component_direction(c)) for c in (*ELECTRIC, *MAGNETIC))
    return is_plain(sim) and not any(held)


def _usual(medium: Medium) -> tuple[float, float]:
    """ε and μ."""
    return 1 / (medium.speed * medium.impedance), medium.impedance / medium.speed


def _materials(sim: Any) -> list[Any]:
    return [sim.default_material, *sim.extra_materials, *(shape.material for shape in sim.geometry)]


def _parts(material: Any) -> list[Any]:
    """The media that a material is known to be made of."""
    if isinstance(material, mp.MaterialGrid):
        damped = [mp.Medium(D_conductivity=material.damping / 4)] if material.damping else []
        return [material.medium1, material.medium2, *damped]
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


def _typical(grid: Grid, region: Region, faces: Sequence[Face], component: int) -> float:
    """The median ε or μ of a component, at nine of its nodes on each face or half a cell outside."""
    shares, offset, nodes = (
        np.array(list(itertools.product((0.25, 0.5, 0.75), repeat=2))),
        stagger(grid, component),
        [],
    )
    for axis, side in faces:
        places = region.lower + np.insert(shares, axis, side > 0, axis=1) * (region.upper - region.lower)
        nodes.append(2 * places.round().astype(int) + offset * np.where(np.arange(3) == axis, side, 1))
    values = np.sort(grid.ranks.total(lambda: inverses(grid, component, np.concatenate(nodes))))
    return 1 / float(values[len(values) // 2] or 1e-20)  # as in a perfect conductor


def _face_values(sim: Any, grid: Grid, region: Region, axis: int, side: int, component: int) -> FloatArray:
    corners = np.array([region.low, region.high])
    for ground in region.footing:
        corners[int(ground.side > 0), ground.axis] -= 1.5 * ground.side * grid.spacing
    corners[:, axis] = corners[int(side > 0), axis]
    return np.concatenate([values for values, _ in slices(sim, grid, component, *corners)])


def _shell(grid: Grid, region: Region, axis: int, side: int) -> Iterator[tuple[int, IntArray, IntArray]]:
    """This process's nodes on a face and half a cell outside it, in half cells from the cell's corner.

    Each part is a component, its nodes (N, 3), and their images in the part of the cell that Meep computes.
    """
    ends = np.array([2 * region.lower, 2 * region.upper])
    ends[:, axis] = ends[int(side > 0), axis] + np.array([0, 1] if side > 0 else [-1, 0])
    for ground in region.footing:  # the nodes half a cell from it may lie in the conductor
        if ground.axis != axis:
            ends[int(ground.side > 0), ground.axis] = ground.place - 2 * ground.side
    for component in (*ELECTRIC, *MAGNETIC):
        first = ends[0] + (stagger(grid, component) - ends[0]) % 2
        for patch in grid.layout.patches(component, grid.corner + first, tuple((ends[1] - first) // 2 + 1)):
            nodes = first + 2 * (patch.low + np.indices(tuple(patch.high - patch.low)).reshape(3, -1).T)
            yield component, nodes, patch.symmetry(grid.corner + nodes) - grid.corner


def _cut(
    sim: Any, grid: Grid, region: Region, face: Face, usual: FloatArray, blurred: bool
) -> tuple[str, FloatArray] | None:
    """What cuts this process's part of a face, and where."""
    odd = any(_may_be_odd(material) for material in _materials(sim))
    shell = list(_shell(grid, region, *face)) if odd or blurred or region.footing else []
    for _, nodes, images in shell if odd else ():
        for what, index in oddities(sim, grid.position(images)):
            return what, grid.position(nodes[index])
    for component, nodes, _ in shell:
        if not blurred:  # the slices keep clear of the ground
            near = [abs(nodes[:, ground.axis] - ground.place) <= 4 for ground in region.footing]
            nodes = nodes[np.any([np.zeros(len(nodes), bool), *near], axis=0)]
        ratios = inverses(grid, component, nodes) * usual[int(component in MAGNETIC)]
        for node in nodes[~(abs(ratios - 1) <= 10 * _SAME)]:
            return "a structure", grid.position(node)
    return None


def _may_be_odd(material: Any) -> bool:
    return (callable(material) and not getattr(material, "eps", False)) or any(map(_oddity, _parts(material)))


def oddities(sim: Any, points: FloatArray) -> Iterator[tuple[str, int]]:
    """What lies at each of the points whose medium, in the user's description, has an `_oddity`."""
    layers = [(None, sim.default_material), *((shape, shape.material) for shape in sim.geometry)]
    for depth, (shape, material) in enumerate(layers):
        if not _may_be_odd(material):
            continue
        for index in range(len(points)) if shape is None else np.flatnonzero(_may_hold(shape, points)):
            place = mp.Vector3(*points[index])
            if shape is not None and not mp.is_point_in_object(place, shape):
                continue
            kind = next(
                filter(None, map(_oddity, _parts(material(place) if callable(material) else material))), None
            )
            if kind and not any(mp.is_point_in_object(place, over) for over, _ in layers[depth + 1 :]):
                yield f"a {'background' if shape is None else 'structure'} that is {kind}", int(index)


def described_at(sim: Any, points: FloatArray) -> list[Any]:
    """The material at each of a few points, in the user's description. A function's is a medium."""
    default = sim.material_function or sim.epsilon_func or sim.epsilon_input_file or sim.default_material
    places, found = [mp.Vector3(*point) for point in points], [default] * len(points)
    for shape in sim.geometry:
        for index in np.flatnonzero(_may_hold(shape, points)):
            if mp.is_point_in_object(places[index], shape):
                found[index] = shape.material
    found = [each(place) if callable(each) else each for each, place in zip(found, places, strict=True)]
    return [mp.Medium(epsilon=float(each)) if isinstance(each, numbers.Real) else each for each in found]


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
