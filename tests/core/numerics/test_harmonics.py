import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, special

from tdnf.numerics import fourier, harmonics
from tdnf.numerics.harmonics import points, wigner


def random_coefficients(order, seed, count=2):
    return np.random.default_rng(seed).normal(size=(count, 2, harmonics.mode_count(order), 2)) @ [1, 1j]


def test_the_complex_basis_is_scipys():
    order, theta, phi, h = 7, np.array([0.3, 1.1, 2.9]), np.array([0.4, 2.0, 5.1]), 1e-6
    real = random_coefficients(order, 1, count=1)
    n, m = (index[:, None, None] for index in harmonics.mode_numbers(order))

    def y(theta):
        norm = np.sqrt((2 * n + 1) / (4 * np.pi) * special.factorial(n - m) / special.factorial(n + m))
        return norm * special.lpmv(m, n, np.cos(theta)[:, None]) * np.exp(1j * m * phi) / np.sqrt(n * (n + 1))

    along_theta, along_phi = (
        (y(theta + h) - y(theta - h)) / (2 * h),
        1j * m * y(theta) / np.sin(theta)[:, None],
    )
    basis = np.array([np.stack([along_theta, along_phi], -1), np.stack([-along_phi, along_theta], -1)])
    expected = np.einsum("kl,kltpc->tpc", harmonics.to_complex_basis(real)[0], basis)
    assert abs(harmonics.synthesize(real, theta, phi)[0] - expected).max() < 1e-8
    assert abs(harmonics.from_complex_basis(harmonics.to_complex_basis(real)) - real).max() < 1e-14


@given(st.integers(1, 40), st.integers(0, 99))
def test_projection_is_exact_and_keeps_power(order, seed):
    coefficients, grid = random_coefficients(order, seed), harmonics.Quadrature(order)
    field = harmonics.synthesize(coefficients, grid.theta, grid.phi)
    assert abs(grid.project(np.ascontiguousarray(np.moveaxis(field, 0, -1))) - coefficients).max() < 1e-11
    power = np.einsum("btpc,t->b", abs(field) ** 2, grid.weight)
    assert power == pytest.approx(harmonics.squares_by_order(coefficients).sum(axis=(1, 2)), rel=1e-12)


@pytest.mark.parametrize(("order", "kept"), [(158, True), (162, False)])
def test_projection_is_exact_with_kept_tables_and_with_compiled_ones(order, kept):
    coefficients, grid = random_coefficients(order, 0), harmonics.Quadrature(order)
    assert bool(grid._polar._kept) == kept
    field = harmonics.synthesize(coefficients, grid.theta, grid.phi)
    assert abs(grid.project(np.ascontiguousarray(np.moveaxis(field, 0, -1))) - coefficients).max() < 4e-11


@pytest.mark.parametrize("theta", [0.0, 1e-9, 0.02, 1.0, np.pi])
def test_the_addition_theorem_holds_at_the_highest_order_and_at_the_poles(theta):
    (basis,), _ = points.at_points(500, harmonics.frames(np.array([theta]), np.array([0.4]))[0].copy())
    n = np.arange(1, 501)
    sums = harmonics.squares_by_order(basis) * 4 * np.pi / (2 * n + 1)
    assert abs(sums[0] / (n * (n + 1)) - 1).max() < 1e-10
    assert abs(sums[1] + sums[2] - 1).max() < 1e-10


@pytest.mark.parametrize("components, order", [(1, 0), (1, 6), (2, 1), (2, 7), (2, 50)])
@pytest.mark.parametrize("phi", [np.array([0.3, -5, 2]), 0.2 + np.arange(4) * np.pi / 2])
def test_a_fine_grid_is_what_each_of_its_rings_gives(components, order, phi):
    """Those of a fine one are interpolated. Order 50 takes the compiled recurrence."""
    rng = np.random.default_rng(order)
    coefficients = rng.normal(size=(3, components, (order + 1) ** 2 + 1 - components, 2)) @ [1, 1j]
    theta = rng.uniform(-7, 7, 4 * order + 9)
    few = harmonics.synthesize(coefficients, theta[:4], phi)
    assert abs(harmonics.synthesize(coefficients, theta, phi)[:, :4] - few).max() < 1e-12 * abs(few).max()


@pytest.mark.parametrize("size", [0, 1e-3, np.pi, 40, 1999, 3e4])
@pytest.mark.parametrize("tol", [1e-2, 1e-10])
def test_the_order_needed_is_that_of_scipys_bessel_functions(size, tol):
    order = harmonics.order_needed(size, tol)
    n = np.arange(max(order - 12, 0), order + 200)
    beyond = np.cumsum(((2 * n + 1) * special.spherical_jn(n, size) ** 2)[::-1])[::-1]
    assert 0 <= order - n[np.argmax(beyond < tol**2)] <= (10 if size > 2000 else 0)


@pytest.mark.parametrize("freqs", [np.linspace(0, 3, 700), np.geomspace(1, 2, 700), np.array([0.7])])
def test_spectra_are_advanced_at_even_and_uneven_frequencies(freqs):
    lead, field = np.random.default_rng(0).normal(size=(5, 7)), np.ones((len(freqs), 5, 7, 2), complex)
    fourier.advance(field, freqs, lead)
    assert abs(field - np.exp(2j * np.pi * np.multiply.outer(freqs, lead))[..., None]).max() < 1e-13


def test_fast_lengths_are_scipys():
    assert all(fourier.fast_length(n) == fft.next_fast_len(n, real=True) for n in (*range(1, 300), 10**7 + 1))


def test_a_negative_theta_is_the_opposite_half_of_the_cut():
    coefficients, theta, phi = random_coefficients(5, 2), np.array([0.7]), np.array([0.3])
    opposite = harmonics.synthesize(coefficients, theta, phi + np.pi)
    assert abs(harmonics.synthesize(coefficients, -theta, phi) + opposite).max() < 1e-13


@given(st.integers(1, 30), st.integers(0, 3), st.floats(-3, 3))
def test_an_even_grid_gives_its_coefficients_back(order, spare, first_phi):
    coefficients, count = random_coefficients(order, spare), 2 * order + 1 + spare
    phi = first_phi + 2 * np.pi * np.arange(count) / count
    field = harmonics.synthesize(coefficients, np.linspace(0, np.pi, order + 2), phi)
    assert abs(harmonics.project_grid(field, first_phi) - coefficients).max() < 1e-10


@pytest.mark.parametrize("order, count", [(1, 5), (9, 5), (20, 300)])
def test_the_double_series_gives_the_field_in_any_direction(order, count):
    coefficients = random_coefficients(order, 3)
    theta, phi = np.random.default_rng(0).uniform(-7, 7, (2, count))
    field = harmonics.synthesize(coefficients, theta, phi)
    on_grid = harmonics.series_on_grid(harmonics.double_series(coefficients), theta, phi)
    assert abs(on_grid - field).max() < 1e-11
    paired = harmonics.synthesize_toward(coefficients, theta, phi)
    assert abs(paired - np.einsum("bddc->bdc", field)).max() < 1e-7 * abs(field).max()


def test_spin_zero_is_scipys_scalar_harmonics():
    order, theta, phi = 6, np.linspace(0, np.pi, 8), 2 * np.pi * np.arange(13) / 13
    real = np.random.default_rng(0).normal(size=(1, 1, (order + 1) ** 2))
    n, m = (np.r_[0, index][:, None, None] for index in harmonics.mode_numbers(order))
    norm = (2 * n + 1) / (4 * np.pi) * special.factorial(n - abs(m)) / special.factorial(n + abs(m))
    azimuthal = np.where(m < 0, np.sin(-m * phi), np.cos(m * phi)) * np.where(m, np.sqrt(2), 1)
    basis = np.sqrt(norm) * special.lpmv(abs(m), n, np.cos(theta)[:, None]) * azimuthal
    field = np.tensordot(real[0], basis, 1)[..., None]
    assert abs(harmonics.project_grid(field) - real).max() < 1e-12
    assert abs(harmonics.series_on_grid(harmonics.double_series(real), theta, phi) - field).max() < 1e-12


@pytest.mark.parametrize("m, s", [(0, 1), (3, -2), (-500, 1), (1400, -1)])
def test_wigners_functions_are_orthonormal_up_to_the_highest_order(m, s):
    cosine, weights = wigner.gauss(1442)
    table = wigner.Tables(1440, cosine)(m, s)[max(abs(m), abs(s)) :: 37]
    assert abs(table * weights @ table.T - np.eye(len(table))).max() < 1e-9
