"""Scattered directions."""

from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.formats import files
from validation import oracles

# A streamed plane answers toward the directions that were named before its run, and no others.
STORED = [
    path for path in Path(__file__).parents[1].glob("formats/version-*.h5") if "streamed" not in path.name
]


def test_against_the_closed_form(scene, record):
    theta, phi = np.random.default_rng(0).uniform(-4, 4, (2, 9))
    exact = oracles.far_field(scene.mixed, [0.6, 0.9], theta, phi, *scene.constants)[:, range(9), range(9)]
    found = record.per_unit_excitation().far_field([0.6, 0.9], theta, phi)
    assert found.valid.all() and abs(found.field - exact).max() < 1e-5 * abs(exact).max()
    assert tdnf.polarisation(found).co == pytest.approx(
        np.cos(phi) * found.field[..., 0] - np.sin(phi) * found.field[..., 1]
    )


def test_a_single_angle_goes_with_all_of_the_other(record):
    assert record.far_field(0.8, 1, [0, 1, 2]).theta.tolist() == [1, 1, 1]
    with pytest.raises(tdnf.TdnfError, match="2 and 3 values; for the grid of both, use pattern"):
        record.far_field(0.8, [1, 2], [0, 1, 2])


@pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")
def test_every_kind_of_result_agrees_with_its_own_grid():
    results = [content for path in STORED if isinstance(content := files.read(path), tdnf.Radiator)]
    assert len(results) > 15
    for antenna in results:
        theta, phi = np.random.default_rng(1).uniform((0, -1), (np.pi, 7), (12, 2)).T
        theta = theta if antenna.dimensions == 3 else 0 * theta + np.pi / 2
        grid, pairs = (ask(antenna._strongest, theta, phi) for ask in (antenna.pattern, antenna.far_field))
        each = 0, range(12), range(12)
        assert abs(pairs.field[0] - grid.field[each]).max() <= 1e-7 * abs(grid.field).max(), antenna
        assert (pairs.valid[0] == grid.valid[each]).all(), antenna
