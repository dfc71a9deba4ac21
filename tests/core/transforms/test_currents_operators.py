import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import lsqr

from tdnf.model.probe import probe_axes
from tdnf.numerics import dipole_sums, least_squares, rooftops
from tdnf.numerics.rooftops import Sheet
from tdnf.transforms.currents import lattices, operators
from tdnf.transforms.currents.samples import Samples
from tdnf.transforms.currents.surfaces import Outline, frame_of
from validation import oracles
from validation.oracles import Dipole


def normal(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ (1, 1j)


def samples_at(positions, frame, rng):
    """Two channels of a probe that has three sites and every kind of moment."""
    axes = probe_axes(frame[:2, None] + 0 * positions, -frame[2])
    return Samples(positions, axes, rng.normal(0, 0.4, (3, 3)), normal(rng, 3, 6))


def test_dipoles_have_the_closed_forms_field():
    rng = np.random.default_rng(0)
    places, moments = rng.normal(size=(3, 3)), normal(rng, 3, 6)
    points = rng.normal(size=(300, 3)) * np.geomspace(0.5, 1e4, 300)[:, None]
    dipoles = [
        Dipole(p, m[3 * i : 3 * i + 3], bool(i)) for p, m in zip(places, moments, strict=True) for i in (0, 1)
    ]
    exact = np.concatenate(oracles.near_field(dipoles, 1 / (2 * np.pi), points), axis=-1)[0]
    assert oracles.relative_error(dipole_sums.fields(places, moments[None], points)[0], exact).max() < 1e-10


@pytest.mark.parametrize("kind", range(4))
def test_a_rooftop_radiates_as_its_closed_form(kind):
    sheet = Sheet(np.array([0.3, -1.0, 2.0]), np.array([[0, 0, 1.5], [1.2, 0, 0]]), (4, 5))
    coefficients = np.zeros((4, 4, 5), complex)
    coefficients[kind, 1, 2] = 1
    theta, phi = np.linspace(0.1, 3, 13), np.linspace(0, 6, 11)
    unit, tangents = oracles.frame(theta, phi)
    along, across = sheet.edges[kind % 2], sheet.edges[1 - kind % 2]
    peak = sheet.corner + np.array([1.5, 2.5]) @ sheet.edges + along / 2
    point = Dipole(peak, along * np.linalg.norm(across), magnetic=kind > 1)
    shape = np.sinc(unit @ along / (2 * np.pi)) ** 2 * np.sinc(unit @ across / (2 * np.pi))
    exact = oracles.far_field([point], 1 / (2 * np.pi), theta, phi)[0] * shape[..., None]
    far = rooftops.far_field([sheet], coefficients.reshape(1, -1), unit.reshape(-1, 3)).reshape(unit.shape)
    assert abs(np.einsum("tpci,tpi->tpc", tangents, far) - exact).max() < 3e-3 * abs(exact).max()
    distant = rooftops.near_field([sheet], coefficients.reshape(1, -1), 1e7 * unit.reshape(-1, 3))[0, :, :3]
    assert abs(distant * 1e7 * np.exp(1e7j) - far.reshape(-1, 3)).max() < 1e-5 * abs(far).max()


@given(
    st.sampled_from(["+z", "-z", "+x", "-y"]),
    st.tuples(*[st.sampled_from([1 / 3, 0.5, 1, 2, 3])] * 2),
    st.tuples(*[st.integers(2, 9)] * 2),
    st.tuples(*[st.integers(5, 9)] * 2),
    st.sampled_from([(1, 1, 1, 1), (0, 0, 1, 1), (1, 1, 0, 0)]),
)
def test_the_three_forms_agree_and_pass_the_dot_test(facing, ratios, cells, lines, kinds):
    rng, frame, steps = np.random.default_rng(1), frame_of(facing), np.array([1.1, 0.8])
    local = np.stack(np.meshgrid(*map(np.arange, lines), [0]), axis=-1).reshape(-1, 3) * (*steps, 0) + (
        -3,
        0.4,
        7,
    )
    samples = samples_at(rng.permutation(local)[[*range(3, len(local)), 5]] @ frame, frame, rng)
    sheet = Sheet(np.array([-2.3, -0.7, 0.5]) @ frame, (steps * ratios)[:, None] * frame[:2], cells)
    active = (sheet.used() * np.reshape(kinds, (4, 1, 1))).ravel() > 0
    x, y = normal(rng, active.sum()), normal(rng, samples.count)
    plain = operators.MatrixFree([sheet], active, samples)
    forms = (
        plain,
        operators.Stored([sheet], active, samples),
        operators.Toeplitz(sheet, active, samples, lattices.exact(samples, frame)),
    )
    for form in forms:
        np.testing.assert_allclose(form.forward(x), plain.forward(x), atol=1e-10)
        assert np.vdot(y, form.forward(x)) == pytest.approx(np.vdot(form.adjoint(y), x), rel=1e-10)


@pytest.mark.parametrize("shake", [(0.9, 0.9, 0.9), (0.3, 0.3, 0), (0, 0, 0.02)])
def test_a_shaken_scan_is_read_from_a_lattice(shake):
    rng, frame, line = np.random.default_rng(6), frame_of("-y"), 2.9 * np.arange(8)
    local = (
        np.stack(np.meshgrid(line, line - 9, [9.0]), axis=-1).reshape(-1, 3)
        + rng.uniform(-1, 1, (64, 3)) * shake
    )
    samples, sheet = (
        samples_at(local @ frame, frame, rng),
        Sheet(np.zeros(3), lattices.FINE * frame[:2], (7, 6)),
    )
    active = sheet.used().ravel() > 0
    form = operators.Toeplitz(sheet, active, samples, lattices.around(samples, frame, sheet.steps))
    x, y = normal(rng, active.sum()), normal(rng, samples.count)
    exact = operators.MatrixFree([sheet], active, samples).forward(x)
    assert np.linalg.norm(form.forward(x) - exact) < 2e-4 * np.linalg.norm(exact)
    assert np.vdot(y, form.forward(x)) == pytest.approx(np.vdot(form.adjoint(y), x), rel=1e-10)


def test_a_box_and_scattered_samples_pass_the_dot_test(monkeypatch):
    rng = np.random.default_rng(2)
    sheets = Outline(np.eye(3), np.array([3.0, 2.0]), 1.0, -1.0).sheets(np.full(2, 1.5))
    samples = samples_at(rng.normal(size=(40, 3)) * 30, np.eye(3), rng)
    active = np.concatenate([sheet.used().ravel() for sheet in sheets]) > 0
    x, y, free = (
        normal(rng, active.sum()),
        normal(rng, samples.count),
        operators.MatrixFree(sheets, active, samples),
    )
    assert np.vdot(y, free.forward(x)) == pytest.approx(np.vdot(free.adjoint(y), x), rel=1e-11)
    monkeypatch.setattr(operators, "_DOUBLE", 0)
    single = operators.Stored(sheets, active, samples)
    np.testing.assert_allclose(single.adjoint(y), free.adjoint(y), atol=1e-6 * abs(free.adjoint(y)).max())


def test_the_fastest_form_is_chosen(monkeypatch):
    def chosen(lines, shake=0.0, cells=12):
        rng, line = np.random.default_rng(3), 2.8 * np.arange(lines)
        positions = np.stack(np.meshgrid(line, line, [9.0]), axis=-1).reshape(-1, 3)
        samples = samples_at(positions + shake * rng.normal(size=positions.shape), np.eye(3), rng)
        grid, cell = lattices.exact(samples, np.eye(3)), np.full(2, 1.4)
        cell = operators.fitted_cell(grid, cell) if grid else cell
        sheet = Sheet(np.zeros(3), cell[:, None] * np.eye(3)[:2], (cells, cells))
        return type(operators.fastest([sheet], sheet.used().ravel() > 0, samples, grid))

    assert chosen(25) is chosen(25, 1e-4) is operators.Toeplitz
    assert chosen(4, cells=5) is chosen(25, 0.01) is operators.Stored
    monkeypatch.setattr(operators, "_STORED", 1000)
    assert chosen(25, 0.01) is operators.MatrixFree


class Matrix:
    def __init__(self, matrix):
        self.forward, self.adjoint = matrix.dot, matrix.conj().T.dot


@pytest.mark.parametrize(("shape", "remember"), [((60, 25), 0), ((60, 25), 20), ((25, 60), 20)])
def test_the_iterates_are_scipys(shape, remember):
    rng = np.random.default_rng(4)
    matrix, data = normal(rng, *shape), normal(rng, shape[0])
    x, residual = next(itertools.islice(least_squares.iterates(Matrix(matrix), data, remember), 7, None))
    np.testing.assert_allclose(x, lsqr(matrix, data, atol=0, btol=0, iter_lim=8)[0], atol=1e-10)
    assert residual == pytest.approx(np.linalg.norm(data - matrix @ x) / np.linalg.norm(data))


@pytest.mark.parametrize("noise", [1e-1, 1e-3, 1e-5])
def test_the_stop_is_near_the_best_iterate_at_any_noise(noise):
    rng = np.random.default_rng(5)
    left, right = (np.linalg.qr(normal(rng, n, 150))[0] for n in (400, 150))
    matrix, true = left * np.geomspace(1, 1e-9, 150) @ right, normal(rng, 150)
    data = matrix @ true
    data += noise * np.linalg.norm(data) / 28 * normal(rng, 400)
    best = min(np.linalg.norm(x - true) for x, _ in least_squares.iterates(Matrix(matrix), data, 150))
    fit = least_squares.solve(Matrix(matrix), data, waves=10, floor=1e-12, limit=150, remember=True)
    assert fit.converged
    assert np.linalg.norm(fit.x - true) < 1.1 * best
