from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from validation import oracles

RANDOM = np.random.default_rng(0)
THETA, PHI = np.r_[0, 180, RANDOM.uniform(-180, 180, 20)], np.r_[0, 90, RANDOM.uniform(0, 360, 20)]


def error(result, antenna, theta=THETA, phi=PHI):
    """The worst among the valid directions, over the peak; and the marks."""
    pattern = result.pattern(antenna.freq, np.radians(theta), np.radians(phi))
    missed = abs(pattern.field[0] - antenna.far(theta, phi))[pattern.valid[0]]
    return missed.max() / abs(antenna.far()).max(), pattern.valid[0]


def test_every_format_gives_the_closed_form_between_its_angles(far_file, antenna, written):
    _, content, options = far_file
    result = tdnf.load(written("any.name", content), **options)
    worst, valid = error(result, antenna)
    assert valid.all() and worst < 2e-8
    assert result.radiated_power(1e9) == pytest.approx(antenna.power(), rel=1e-8)
    point = [[0.5, -0.4, 0.6]]
    assert result.near_field(1e9, point).e[0] == pytest.approx(antenna.near(point), rel=2e-6)


@pytest.mark.parametrize(
    ("theta", "phi", "inside"),
    [
        (np.arange(0, 91, 5), np.arange(-180, 180, 10), lambda t, p: t <= 90),
        (np.arange(-60, 61, 5), np.arange(0, 181, 10), lambda t, p: t <= 60),
        (np.arange(-61, 64, 4), np.arange(0, 180, 10), lambda t, p: t <= 60),
        (
            np.arange(20, 121, 5),
            np.arange(-50, 51, 5),
            lambda t, p: (abs(t - 70) <= 50) & (abs(p - 180) >= 130),
        ),
        (np.arange(2.5, 180, 5), np.arange(0, 360, 5), lambda t, p: t >= 0),
        (np.r_[0:30:2, 30:181:4], np.arange(0, 360, 20), lambda t, p: t >= 0),
        (np.arange(-180, 180, 5), [0, 90], lambda t, p: (p % 90 == 0) | (t % 180 == 0)),
    ],
    ids=["hemisphere", "through the pole", "past the pole", "sector", "no poles", "uneven", "two cuts"],
)
def test_a_part_answers_for_what_it_covers_and_is_zero_elsewhere(antenna, written, theta, phi, inside):
    result = tdnf.load(written("part.csv", antenna.csv(theta, phi)))
    worst, valid = error(result, antenna, abs(THETA))
    assert worst < 1e-5 and (valid == inside(*np.meshgrid(abs(THETA), PHI, indexing="ij"))).all()
    assert not result.pattern(1e9, np.radians(abs(THETA)), np.radians(PHI)).field[0][~valid].any()


def test_a_u_v_grid_is_not_trusted_at_the_horizon(antenna, written, samples):
    u, v = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
    theta, phi = np.degrees([np.arcsin(np.hypot(u, v).clip(max=1)), np.arctan2(v, u)])
    field = np.array([antenna.far(t, p)[0, 0] for t, p in zip(theta.flat, phi.flat, strict=True)])
    header = samples["feko.ffe"][0].partition("(Total)")[0] + '(Total)"\n'
    for old, new in (('"Theta" "Phi"', '"U" "V"'), (": 13", ": 41"), (": 25", ": 41")):
        header = header.replace(old, new)
    result = tdnf.load(written("a.ffe", header + antenna.rows(u.ravel(), v.ravel(), *field.T, 0, 0, 0)))
    worst, valid = error(result, antenna, np.arange(91), np.arange(0, 360, 5))
    assert worst < 3e-3 and valid[:60].all() and valid[90, 0]


def test_what_vendors_also_write(antenna, written, samples):
    realised = samples["feko.ffe"][0].replace("Gain", "Realised Gain")
    assert error(tdnf.load(written("a.ffe", realised)), antenna)[0] < 2e-8
    lines = samples["through.cut"][0].replace(" 1 1 2", " 1 1 3").splitlines()
    third = "".join(line + " 0 0" * ("e+" in line or "e-" in line) + "\n" for line in lines)
    assert error(tdnf.load(written("a.cut", third), freq=1e9), antenna)[0] < 2e-8


def test_cst_s_slant_components_and_its_field_at_a_distance(antenna, written, tmp_path):
    et, ep = antenna.far().T
    turn = np.radians(antenna.phi)[:, None]
    pair = (et * np.cos(turn) - ep * np.sin(turn)) / 3, (et * np.sin(turn) + ep * np.cos(turn)) / 3
    names = "".join(f"Abs({name})[V/m   ]  Phase({name})[deg.]  " for name in ("Cross", "Copol"))
    parts = [part for values in pair for part in (abs(values), np.angle(values, deg=True))]
    body = antenna.rows(antenna.theta, antenna.phi[:, None], np.hypot(*parts[::2]), *parts, 100)
    path = written("a.txt", f"Theta [deg.]  Phi   [deg.]  Abs(E   )[V/m   ]  {names}Ax.Ratio[  ]\n{body}")
    assert main(["export", str(path), str(tmp_path / "a.h5"), "--freq", "1GHz", "--distance", "3m"]) == 0
    with pytest.warns(tdnf.AccuracyWarning, match="Copol is taken to lie along y"):
        assert error(tdnf.load(tmp_path / "a.h5"), antenna)[0] < 2e-8


def test_power_needs_the_sphere_or_a_half_of_it(antenna, written):
    whole = tdnf.load(written("a.csv", antenna.csv(np.arange(2.5, 180, 5), np.arange(0, 360, 10))))
    assert whole.radiated_power(1e9) == pytest.approx(antenna.power(), rel=1e-6)
    with pytest.warns(tdnf.AccuracyWarning, match="half space"):
        halves = [
            tdnf.load(written("b.csv", antenna.csv(np.arange(t, t + 91, 5)))).radiated_power(1e9)
            for t in (0, 90)
        ]
    assert sum(halves) == pytest.approx(antenna.power(), rel=1e-5)
    with pytest.raises(tdnf.TdnfError, match=r"only θ 0° to 60°.*neither radiated power"):
        tdnf.load(written("c.csv", antenna.csv(np.arange(0, 61, 5)))).directivity(1e9, 0, 0)


def test_zeros_below_a_ground_plane_do_not_ring(antenna, written):
    theta = np.arange(0, 181, 5.0)
    field = np.sin(np.radians(theta))[:, None] * (theta <= 90)[:, None] * (1 + 0j)
    body = antenna.rows(1e9, theta[:, None], antenna.phi, field, 0j, mark=",")
    monopole = tdnf.load(written("a.csv", antenna.csv().partition("\n")[0] + "\n" + body))
    assert monopole.directivity(1e9, np.radians([88, 90, 92]), 1).ravel() == pytest.approx(
        [2.99635, 3, 0], abs=1e-5
    )


def test_a_sphere_that_is_too_coarse_keeps_its_values_and_is_not_valid_between_them(antenna, written):
    far = type(antenna)()
    far.dipoles = (*antenna.dipoles, oracles.Dipole((0.5, 0.4, 0), (0, 0, 0.02)))
    with pytest.warns(tdnf.AccuracyWarning, match="too coarse"):
        result = tdnf.load(written("a.csv", far.csv()))
    worst, valid = error(result, far, far.theta, far.phi)
    assert worst < 1e-9 and valid.all()
    assert not result.pattern(1e9, np.radians(far.theta[:-1] + 7.5), np.radians(far.phi + 7.5)).valid.any()


def test_a_missing_row_spoils_only_its_neighbourhood(antenna, written):
    lines = antenna.csv(np.arange(0, 181, 5)).splitlines(keepends=True)
    with pytest.warns(tdnf.AccuracyWarning, match="lacks 1 of"):
        result = tdnf.load(written("a.csv", "".join(lines[:303] + lines[304:])))
    worst, valid = error(result, antenna, [60, 61, 100], [30, 200])
    assert worst < 5e-5 and valid.tolist() == [[False, True], [False, True], [True, True]]


@pytest.mark.parametrize("igrid", [1, 4, 5, 6, 9, 10])
def test_grasp_grids_follow_their_definitions(antenna, written, igrid):
    x, y = np.meshgrid(np.linspace(-30, 42, 13), np.linspace(-36, 30, 12))
    a, e = np.radians([x, y])
    sa, ca, se, ce, arc = np.sin(a), np.cos(a), np.sin(e), np.cos(e), np.sinc(np.hypot(a, e) / np.pi)
    u, v = {
        1: (a, e),
        4: (-sa * ce, se),
        5: (-a * arc, e * arc),
        6: (-sa, ca * se),
        9: (sa * ce, se),
        10: (sa, ca * se),
    }[igrid]
    listed = u**2 + v**2 < 0.8
    u, v = u * listed, v * listed
    w = np.sqrt(1 - u**2 - v**2)
    co = np.stack([1 - u * u / (1 + w), -u * v / (1 + w), -u], axis=-1)
    radial = np.stack([u, v, w], axis=-1)
    pair = np.array(antenna.along(radial, co, np.cross(radial, co))) / np.sqrt(2 * antenna.impedance)
    corners = [line[i, i] for i in (0, -1) for line in ((a, e) if igrid == 1 else (x, y))]
    text = f"FREQUENCIES [MHz]:\n1000\n++++\n1\n1 3 2 {igrid}\n0 0\n{antenna.rows(*corners)}13 12 1\n"
    for row, kept in enumerate(listed):
        text += f"{kept.argmax() + 1} {kept.sum()}\n" + antenna.rows(*pair[:, row, kept])
    worst, valid = error(tdnf.load(written("a.grd", text)), antenna, [0, 7, 22, 70])
    assert worst < 1e-4 and valid[:3].all() and not valid[3].any()


@pytest.mark.parametrize(
    ("theta", "phi"), [(np.arange(-90, 91, 5), [0, 90]), (np.arange(0, 181, 5), [0, 45, 90])]
)
def test_principal_cuts_serve_as_a_probe_all_round(antenna, written, theta, phi):
    horn = type(antenna)()
    horn.dipoles = (
        oracles.Dipole((0, 0, 0.02), (0, 1, 0)),
        oracles.Dipole((0, 0, 0), (-200, 0, 0), magnetic=True),
    )
    probe, medium = tdnf.Probe(tdnf.load(written("a.csv", horn.csv(theta, phi)))), tdnf.Medium()
    radial, tangents = oracles.frame(0.8, 4.0)
    response, known = probe._response(1e9, medium, radial[0])
    exact = (
        horn.far([np.degrees(0.8)], [np.degrees(4.0)])[0, 0] @ tangents[0, 0] / horn.far([0], [0])[0, 0, 1]
    )
    assert known.all() and response[0] == pytest.approx(exact, abs=1e-7)
    assert "cos φ and sin φ" in " ".join(probe._check(np.array([1e9]), medium, acoustic=False))


def test_components_folded_at_the_pole_are_noticed(antenna, written):
    theta, phi = np.arange(-180, 180, 10.0), antenna.phi[:12]
    field = antenna.far(theta, phi) * np.where(theta < 0, -1, 1)[:, None, None]
    body = antenna.rows(1e9, theta[:, None], phi, field[..., 0], field[..., 1], mark=",")
    with pytest.warns(tdnf.AccuracyWarning, match="change sign at the pole"):
        result = tdnf.load(written("a.csv", antenna.csv().partition("\n")[0] + "\n" + body))
    assert error(result, antenna)[0] < 1e-8


def test_options_reach_a_far_field(antenna, samples, written):
    conjugated = tdnf.load(written("a.csv", antenna.csv()), conjugate=True)
    assert conjugated.pattern(1e9, 1, 2).field[0].conj() == pytest.approx(
        antenna.far(*np.degrees([[1], [2]]))
    )
    three = written("a.cut", samples["circular.cut"][0] * 3)
    assert tdnf.load(three, freq=[3e9, 1e9, 2e9]).freqs.tolist() == [1e9, 2e9, 3e9]
    assert tdnf.load(three, freq=5e9, block=2).freqs.tolist() == [5e9]
    with pytest.raises(tdnf.TdnfError, match=r"3 sets.*--freq.*--block"):
        tdnf.load(three, freq=1e9)


@pytest.mark.parametrize("kind", ["listed-field", "listed-sphere", "listed-waves"])
def test_files_of_version_one_keep_their_values(antenna, kind):
    result = tdnf.load(Path(__file__).with_name(f"version-1-{kind}.h5"))
    assert error(result, antenna, [30, 52], [10, 200])[0] < 1e-4
