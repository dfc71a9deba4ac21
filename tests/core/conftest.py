import numpy as np
import pytest

import tdnf
from tdnf.accumulators import finishing
from tdnf.numerics.harmonics import Quadrature
from validation.oracles import Burst, Dipole, far_waveform


class Scene:
    """Point dipoles in a medium that is not vacuum, recorded straight from the closed form, plus noise."""

    medium = tdnf.Medium(0.8, 1.7, si=False)
    burst = Burst(0.8, 1.0, 4.0, 0.7)
    step, fmax = 0.15, 2.0
    mixed = (
        Dipole((1.3, -0.7, 0.5), (0.2, -0.5, 1.0)),
        Dipole((0.9, -0.4, 0.6), (1.1, 0.3, 0.0), magnetic=True),
        Dipole((1.1, -0.6, 0.2), (0.0, 0.9, 0.4)),
    )

    def record(self, dipoles=mixed, burst=burst, radius=0.6, center=None, **options):
        center = np.mean([d.position for d in dipoles], axis=0) if center is None else np.array(center, float)
        radius = max(radius, *(np.linalg.norm(d.position - center) for d in dipoles))
        grid = Quadrature(finishing.order_for(2 * np.pi * self.fmax * radius / self.medium.speed, 1e-4))
        time, fine = np.arange(-3, 13, self.step), np.arange(-1, 9, 0.02)
        moved = [Dipole(d.position - center, d.moment, d.magnetic) for d in dipoles]
        field = far_waveform(moved, burst.slope, time, grid.theta, grid.phi, *self.constants)
        series = grid.project(np.moveaxis(field, 0, -1).astype(complex, order="C")).real
        series = series + np.random.default_rng(0).normal(0, 1e-9 * abs(series).max(), series.shape)
        defaults = {"excitations": (tdnf.Waveform.from_samples(fine, burst(fine), "A m"),)}
        record = tdnf.MultipoleRecord(
            series=series,
            start=time[0],
            step=self.step,
            supported=len(time),
            center=center,
            radius=radius,
            fmax=self.fmax,
            noise=1e-4,
            medium=self.medium,
            **(defaults | options),
        )
        return finishing.finish(record)

    @property
    def constants(self):
        return self.medium.speed, self.medium.impedance


@pytest.fixture(scope="session")
def scene():
    return Scene()


@pytest.fixture(scope="session")
def record(scene):
    return scene.record()
