"""The far field's coefficients at each frequency of a spherical scan, and what is to be doubted in them."""

from dataclasses import dataclass, field

import numpy as np
from scipy import fft
from scipy.sparse import linalg

from ...expansions import modes, probe_waves
from ...model import checks
from ...model.errors import decibels
from ...model.progress import progress
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray, batches
from ...numerics.harmonics import spin
from ..round_scans.setting import CONJUGATE, Setting
from . import probe
from .rings import Projection, Rings

_MOST_ITERATIONS = 60
# Reversed phases are suggested if they raise the directivity by this factor, to at least this, and to at least
# this share of the most that the orders allow.
_SHARPER, _PENCIL, _FILLED = 1.8, 50.0, 0.08


@dataclass
class Solution:
    """Each array has a row for each frequency."""

    #: On the real harmonics.
    coefficients: ComplexArray
    #: The outermost modes' share of the power, in θ and in φ.
    crowding: FloatArray
    #: The order that the signal reaches, and the θ between which the missing caps do no harm.
    orders: IntArray
    spans: FloatArray
    #: False where one of the `notes` spoils the result.
    holds: BoolArray
    #: The first doubt of each kind.
    notes: dict[str, str] = field(default_factory=dict)


class Solver:
    def __init__(self, setting: Setting, rings: Rings) -> None:
        self.setting, self.rings, self.components = setting, rings, setting.channels.components
        count, k = len(setting.freqs), setting.wavenumbers[-1]
        self.order = self._highest_order(k)
        shape = (count, self.components, harmonics.mode_count(self.order) + self.components % 2)
        checks.fits(shape, 16, "the multipoles")
        self.solution = Solution(
            np.zeros(shape, np.complex128),
            np.zeros((count, 2)),
            np.ones(count, np.int64),
            np.tile([0, np.pi], (count, 1)),
            np.ones(count, bool),
        )

    def solve(self) -> Solution:
        setting, (low, high) = self.setting, self.setting.probe._band(self.setting.scan.medium)
        parts = list(batches(len(setting.freqs), 16 * len(setting.scan.positions)))
        for part in progress(parts, "transforming"):
            data = self.rings(setting.channels(setting.values(part)))
            projected = spin.project_even(data) if self.rings.even else None
            for b, i in enumerate(range(part.start, part.stop)):
                if setting.freqs[i] > 0 and low <= setting.freqs[i] <= high and data[..., b].any():
                    self._solve(
                        i, data[..., b : b + 1], None if projected is None else projected[..., b : b + 1]
                    )
        return self.solution

    def _highest_order(self, k: float) -> int:
        radius = self.setting.antenna_radius
        # Close to a small antenna, some orders that radiate nothing still make much of the near field.
        size, reactive = k * (radius or self.setting.surface.radius), 0 if radius else 4
        return min(self.rings.order, modes.order_radiated(min(size, self.rings.order)) + reactive)

    def _solve(self, i: int, data: ComplexArray, raw: ComplexArray | None) -> None:
        setting, solution, k = self.setting, self.solution, self.setting.wavenumbers[i]
        size, order = k * setting.surface.radius, self._highest_order(k)
        project = self.rings.projection(data)
        raw = project(data) if raw is None else raw
        if i == setting.typical and self.rings.mirrored(data, raw):
            solution.holds[:] = False
            solution.notes["mirrored"] = (
                "the field turns the wrong way round a pole, as no antenna's can: etheta and ephi may be swapped, or "
                "one of them reversed in sign"
            )
        constants = ideal = probe.of_ideal(order, size, self.components)
        if not setting.probe.ideal:
            waves = probe_waves.expand(
                setting.probe, setting.freqs[i], setting.scan.medium, setting.surface.radius
            )
            constants = probe.of_waves(waves, order, size)
        gain = probe.inverse(probe.first_order(constants, self.components))
        plain = probe.inverse(probe.first_order(ideal, self.components))
        if len(constants) > self.components:
            data, raw = self._without_higher_degrees(i, data, raw, project, constants, gain)
        power = spin.power_by_order(raw)[:, 0]
        counts = 2 * np.minimum(np.arange(len(power)), self.rings.degree) + 1.0
        solution.crowding[i] = self.rings.crowding(data, raw)[:, 0]
        if not setting.probe.ideal:
            self._guard_nulls(i, gain, plain, power, counts)
        far = _times(gain, raw)
        radiated = np.zeros(len(power))
        radiated[: order + 1] = spin.power_by_order(far)[:, 0]
        solution.orders[i] = min(modes.signal_order(p, counts) for p in (power, radiated))
        if not setting.probe.ideal:
            for doubt in waves.doubts(
                setting.shown(setting.freqs[i]), size - modes.size_of(int(solution.orders[i]))
            ):
                self._spoil(i, "probe", doubt)
            self._judge_the_probes_orders(i, waves, raw, far, size)
        if doubt := setting.size_doubt(i, power, counts, order):
            self._spoil(i, "size", doubt)
        if not setting.pulses and solution.crowding[i].max() <= modes.SPOILT:
            self._judge_the_noise(i, data, power, counts, order)
        if any(self.rings.open):
            solution.spans[i] = self._span(far, _times(gain, self.rings.without_edges(data)))
        if i == setting.typical and not setting.pulses and solution.holds[i]:
            self._judge_the_convention(i, data, spin.truncated(far, solution.orders[i]), size)
        real = spin.to_real_basis(far)[0]
        solution.coefficients[i, :, : real.shape[1]] = real * (setting.surface.radius * np.exp(1j * size))

    def _at(self, i: int) -> str:
        return self.setting.shown(self.setting.freqs[i])

    def _doubt(self, i: int, kind: str, note: str) -> None:
        if self.setting.strong[i]:
            self.solution.notes.setdefault(kind, note)

    def _spoil(self, i: int, kind: str, note: str) -> None:
        self.solution.holds[i] = False
        self._doubt(i, kind, note)

    def _without_higher_degrees(
        self,
        i: int,
        data: ComplexArray,
        raw: ComplexArray,
        project: Projection,
        constants: probe.Constants,
        gain: ComplexArray,
    ) -> tuple[ComplexArray, ComplexArray]:
        """The rings and coefficients that the probe's first-order part alone would have given, by GMRES."""
        setting, surface = self.setting, self.setting.surface
        higher = [mu for mu in constants if mu not in spin.spins(self.components)]
        turns = {name: along[0] + 1j * along[1] for name, along in setting.channels.directions.items()}
        if self.components == 1:
            turns["p"] = np.where(surface.reversed, -1.0, 1.0) + 0j
        m = spin.degrees(len(gain) - 1)

        def excess(coefficients: ComplexArray) -> ComplexArray:
            far = _times(gain, coefficients.reshape(raw.shape))
            values = {name: np.zeros((len(turn), 1), np.complex128) for name, turn in turns.items()}
            for mu in higher:
                received = np.einsum("mnsb,ns->mnb", far, constants[mu])[:, :, None]
                rings = spin.synthesize(received, np.cos(surface.lines), (mu,))[:, :, 0, 0]
                folded = np.zeros(surface.shape, np.complex128)
                np.add.at(folded, m % surface.count, rings * np.exp(1j * m * surface.first_phi)[:, None])
                samples = fft.ifft(folded, axis=0, norm="forward")[surface.columns, surface.rows]
                for name, turn in turns.items():
                    values[name][:, 0] += samples * turn**mu
            return self.rings(setting.channels(values))

        # Each round gains GMRES's default of five digits, whose option has no one name in all SciPy's versions.
        solved, rest = np.zeros(raw.size, np.complex128), data
        for _ in range(2 if self.rings.even else 3):
            operator = linalg.LinearOperator(
                (raw.size,) * 2, lambda x, project=project: x + project(excess(x)).ravel(), dtype=complex
            )
            wanted, enough = project(rest).ravel() - solved, 1e-8 * np.linalg.norm(raw)
            solved += linalg.gmres(operator, wanted, restart=_MOST_ITERATIONS, maxiter=1, atol=enough)[0]
            rest = data - excess(solved)
            project = self.rings.projection(rest)
        raw = project(rest)
        if (left := float(np.linalg.norm(raw.ravel() - solved) / np.linalg.norm(raw))) > 3e-3:
            self._spoil(
                i,
                "higher",
                f"at {self._at(i)} the probe is too far from first order to be corrected for: "
                f"{decibels(left)} of its output is unexplained",
            )
        return rest, raw

    def _judge_the_probes_orders(
        self, i: int, waves: probe_waves.ProbeWaves, raw: ComplexArray, far: ComplexArray, size: float
    ) -> None:
        """Where the probe's orders and the antenna's add up to more than kr, the probe's last ones may matter."""
        own = waves.coefficients.shape[1] - 1
        if own < 8 or own + self.solution.orders[i] < size:
            return
        fewer = waves._replace(coefficients=spin.truncated(waves.coefficients, own - 2))
        gain = probe.inverse(
            probe.first_order(probe.of_waves(fewer, far.shape[1] - 1, size), self.components)
        )
        # The series then converges slowly, so what it leaves out is several times its last terms.
        change = 4 * float(np.linalg.norm(_times(gain, raw) - far) / np.linalg.norm(far))
        if change > modes.TOLERATED:
            self._spoil(
                i,
                "probe",
                f"at {self._at(i)} the probe is too large for its distance from the antenna: its "
                f"correction is uncertain by {decibels(change)}",
            )

    def _guard_nulls(
        self, i: int, gain: ComplexArray, plain: ComplexArray, power: FloatArray, counts: FloatArray
    ) -> None:
        """The order n arrives at asin(n / kr) off the probe's boresight, where its pattern may have a null."""
        raised = np.linalg.norm(gain, axis=(1, 2)) / np.maximum(np.linalg.norm(plain, axis=(1, 2)), 1e-300)
        noise = modes.noise_in(power, counts)
        signal = np.maximum.accumulate((power > 4 * noise)[::-1])[::-1][: len(gain)]
        gain[(raised > 3) & ~signal & signal.any()] = 0
        error = (noise[: len(gain)] * np.linalg.norm(gain, axis=(1, 2)) ** 2)[raised > 3].sum() / power.sum()
        if error > modes.SPOILT or raised[: modes.signal_order(power, counts) + 1].max() > 30:
            self._spoil(
                i,
                "null",
                f"at {self._at(i)} the probe sees a part of the antenna in or near a null of its "
                "pattern, which raises noise; use a wider beam or a larger sphere",
            )

    def _judge_the_noise(
        self, i: int, data: ComplexArray, power: FloatArray, counts: FloatArray, order: int
    ) -> None:
        """If the outer orders are all alike they are noise, of which the orders that are kept hold as much."""
        noise, outer = modes.noise_in(power, counts), 2 * modes.outer_count(len(power) - 1) + 1
        if power[-outer:].sum() > 2 * noise[-outer:].sum() or noise.sum() < 1e-5 * power.sum():
            return
        error = modes.CREST * np.sqrt(noise[: order + 1].sum() / (4 * np.pi)) / _ring_peaks(data).max()
        if error > modes.NOISY:
            note = self.setting.noise_doubt(self.setting.freqs[i], error)
            if not self.setting.antenna_radius:
                note += "; antenna_radius filters out the modes that are only noise"
            (self._spoil if error > modes.DROWNED else self._doubt)(i, "noise", note)

    def _span(self, far: ComplexArray, other: ComplexArray) -> tuple[float, float]:
        """Where the far field hardly changes if the scan is a ring shorter."""
        theta = np.linspace(0, np.pi, max(4 * far.shape[1], 181))
        size, error = (_peaks(part, theta) for part in (far, far - other))
        first, last = self.rings.theta[[0, -1]]
        deepest = (first + last) / 2 if all(self.rings.open) else last if self.rings.open[0] else first
        inside = (theta >= first) & (theta <= last)
        clear = error <= modes.TOLERATED * size[inside].max()
        return modes.clear_span(theta, clear, int(abs(theta - deepest).argmin()))

    def _judge_the_convention(self, i: int, data: ComplexArray, far: ComplexArray, size: float) -> None:
        """Reversed phases put a beam out of focus, as if it were seen from half the scan's radius.

        They can also focus what is not, so only a beam that would use a good part of its sphere counts.
        """
        order = far.shape[1] - 1
        needed = max(_PENCIL, _FILLED * order**2) * spin.power_by_order(far).sum() / (4 * np.pi)
        brightest = np.argsort(-(abs(data) ** 2).sum(axis=(0, 2, 3)))[:8]
        # Far from the antenna, a beam shows in the scan itself.
        if (
            order**2 < _PENCIL
            or order > 0.4 * size
            or _ring_peaks(data[:, brightest]).max() ** 2 < 0.1 * needed
        ):
            return
        h, brightest = probe.hankel(order, size), self.rings.theta[brightest]
        both = np.concatenate([far, far * (h / h.conj())[:, None, None]], axis=-1)
        # A few rings nearly always settle it.
        for theta, slack in (
            (brightest, 0.6),
            (np.linspace(self.rings.theta[0], self.rings.theta[-1], 2 * order), 1),
        ):
            given, reversed_ = _peaks(both, theta).reshape(-1, 2).max(axis=0) ** 2
            if reversed_ < slack * max(_SHARPER * given, needed * slack**2):
                return
        self._doubt(
            i,
            "convention",
            f"with its phases reversed, the scan would give {10 * np.log10(reversed_ / given):.1f} dB more "
            f"directivity: {CONJUGATE}",
        )


def _times(gain: ComplexArray, coefficients: ComplexArray) -> ComplexArray:
    coefficients = spin.truncated(coefficients, len(gain) - 1)
    by_order = coefficients[..., 0].swapaxes(0, 1) @ gain.swapaxes(1, 2)
    return np.ascontiguousarray(by_order.swapaxes(0, 1))[..., None]


def _peaks(coefficients: ComplexArray, theta: FloatArray) -> FloatArray:
    return _ring_peaks(spin.synthesize(coefficients, np.cos(theta)))


def _ring_peaks(rings: ComplexArray) -> FloatArray:
    """The largest field on each ring, (T · B,)."""
    field = fft.ifft(fft.fftshift(rings, 0), fft.next_fast_len(2 * len(rings)), axis=0, norm="forward")
    return np.sqrt((abs(field) ** 2).sum(axis=2).max(axis=0)).ravel()
