"""A scan's rings projected on the harmonics, whether or not they cover the sphere."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...expansions import modes
from ...numerics.arrays import ComplexArray, FloatArray
from ...numerics.harmonics import fitting, spin
from ..round_scans.surface import Surface

Projection = Callable[[ComplexArray], ComplexArray]

# The share of the mean field above which that at a pole is trusted, and of the power that may be only rounding.
_CLEAR, _ROUNDING = 0.1, 1e-9


class Rings:
    def __init__(self, surface: Surface) -> None:
        self.surface, self.theta = surface, surface.lines
        self.step = float(np.diff(self.theta).max())
        #: Whether they run evenly from pole to pole.
        self.even = bool(abs(self.theta - np.linspace(0, np.pi, len(self.theta))).max() < 1e-12)
        self.order = max(int(np.pi / self.step + 1e-6) - 1, 1)
        self.degree = min(self.order, (surface.count - 1) // 2)
        #: Whether a cap is missing round θ = 0, and round θ = π.
        self.open = (self.theta[0] > 1.02 * self.step, self.theta[-1] < np.pi - 1.02 * self.step)

    def __call__(self, field: ComplexArray) -> ComplexArray:
        return spin.rings_of(field, self.order, self.surface.first_phi)

    def projection(self, rings: ComplexArray) -> Projection:
        """A linear map from rings to coefficients that suits these, which are of one field unless they are even."""
        if self.even:
            return spin.project_even
        return partial(fitting.fit, theta=self.theta, strength=fitting.learn(rings, self.theta))

    def crowding(self, rings: ComplexArray, coefficients: ComplexArray) -> FloatArray:
        """The share of the power in the outermost modes in θ, and in φ, (2, B)."""
        by_order = spin.power_by_order(coefficients)
        in_theta, in_phi = modes.outer_share(by_order), np.zeros(by_order.shape[1])
        if self.degree < self.order or not self.even:
            by_degree = fitting.power_by_degree(rings, self.theta)
            in_phi = modes.outer_share(by_degree[: self.degree + 1])
            if not self.even:
                left = rings - spin.synthesize(coefficients, np.cos(self.theta))
                unexplained = fitting.power_by_degree(left, self.theta).sum(axis=0)
                unexplained /= np.maximum(by_degree.sum(axis=0), 1e-300)
                # White noise leaves a third of itself unexplained, but only a tenth in the outermost orders.
                in_theta = np.maximum(in_theta, unexplained / 4)
        if (self.surface.count - 1) // 2 > self.order:
            return np.array([np.maximum(in_theta, in_phi), 0 * in_phi])
        return np.array([in_theta, in_phi])

    def mirrored(self, rings: ComplexArray, coefficients: ComplexArray) -> bool:
        """Whether one field's two channels are swapped, or one is reversed. Either exchanges the spins.

        Round a pole the field then turns the wrong way, which no antenna's can. If it vanishes at both poles to a high
        order, or they are not scanned, it is another antenna's.
        """
        ends = [(row, way) for row, way, gap in ((0, 1, self.open[0]), (-1, -1, self.open[1])) if not gap]
        backward, forward, clear = 0.0, 0.0, _CLEAR**2 * np.vdot(rings, rings).real / len(self.theta)
        for row, way in ends if rings.shape[2] == 2 else ():
            power, m = abs(rings[..., 0][:, [row, row + way]]) ** 2, way * np.arange(1, self.order + 1)
            wrong, right = power[-m, :, 0] + power[m, :, 1], power[m, :, 0] + power[-m, :, 1]
            # A scan through the pole gives only half of its ring.
            if self.theta[row] in (0, np.pi) and wrong[0, 0] > max(
                4 * right[0, 0], power[:, 0].sum() / 3, clear
            ):
                return True
            backward, forward = backward + wrong.sum(), forward + right.sum()
        if backward <= forward or (share := modes.outer_share(spin.power_by_order(coefficients))) < _ROUNDING:
            return False
        other = rings[:, :, ::-1]
        return bool(modes.outer_share(spin.power_by_order(self.projection(other)(other))) < share / 10)

    def without_edges(self, rings: ComplexArray) -> ComplexArray:
        """The coefficients that a scan one ring shorter at each open end would have given."""
        kept = slice(int(self.open[0]), len(self.theta) - int(self.open[1]))
        if len(self.theta[kept]) < 2:
            return np.zeros((len(rings), self.order + 1, *rings.shape[2:]), np.complex128)
        return fitting.fit(rings[:, kept], self.theta[kept], fitting.learn(rings[:, kept], self.theta[kept]))

    def lit(self, radius: float) -> FloatArray:
        """The θ toward which every ray from an antenna of this radius crosses the scan."""
        margin = np.arcsin(min(radius / self.surface.radius, 1))
        return np.array(
            [
                self.theta[0] + margin if self.open[0] else 0,
                self.theta[-1] - margin if self.open[1] else np.pi,
            ]
        )
