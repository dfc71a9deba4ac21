"""The sources' waveforms, exactly as Meep applies them, and their band."""

import copy
import math
from typing import Any

import numpy as np

from tdnf import TdnfError, Waveform
from tdnf.numerics.arrays import ComplexArray

from .real_meep import MAGNETIC, mp

# A Gaussian's spectrum is 110 dB down this many fwidths above its centre.
_GAUSSIAN_REACH = 0.8

# A continuous source's band is taken so much higher than its frequency, to shorten the filters' delay.
_HEADROOM = 2

# How many time steps of a source are looked at before the run: of one that has an end, and of one without.
_LONGEST_PULSE, _LONGEST_SEARCH = 1 << 20, 1 << 17


class Pulse:
    """One function of time, represented by the first source that has it and is not silent."""

    def __init__(self, source: Any, time_step: float, dimensions: int) -> None:
        self._time, self._dt = copy.copy(source.src), time_step
        carrier = isinstance(self._time, mp.GaussianSource | mp.ContinuousSource)
        if carrier and abs(self._time.frequency) > 0.5 / time_step:
            raise TdnfError(
                f"a source's frequency, {self._time.frequency:g}, is above the {0.5 / time_step:g} that the time "
                "step can carry; sources take Meep's units, whatever the length_unit: f in Hz × length_unit / c"
            )
        # Meep has taken its own copy, so later changes to the source object mean nothing.
        self._amplitude = amplitude(source)
        self._extent = sum(length != 0 for length in tuple(source.size)[:dimensions]) + 3 - dimensions
        self._magnetic = source.component in (*MAGNETIC, mp.Bx, mp.By, mp.Bz)
        self._first = math.floor(max(getattr(self._time, "start_time", 0.0), 0.0) / time_step)
        self._length = max(math.ceil(self._time.swigobj.last_time() / time_step) + 2 - self._first, 2)
        self._samples: list[complex] = []
        # An eigenmode source that does not match its frequency moves it to the mode's.
        self._moves = not getattr(source, "eig_match_freq", True)
        self._known, self._ends = not self._moves, self._length <= _LONGEST_PULSE
        #: The frequency of a continuous source that outlasts any run, or else zero.
        self.tone = 0.0
        if isinstance(self._time, mp.ContinuousSource) and not self._ends:
            self.tone = abs(float(self._time.frequency))
        self._look(self._length if self._ends else 1024)
        while self._known and not (self._ends or self.tone) and len(self._samples) < _LONGEST_SEARCH:
            size = abs(self._currents())
            self._ends = bool(size[len(size) // 2 :].max() < 1e-9 * size.max())
            self._look(len(size) if self._ends else 2 * len(size))
        self.silent = not (self._amplitude * self._currents()).real.any()

    def matches(self, time_function: Any) -> bool:
        """Whether one of Meep's own functions of time may be this one."""
        return self._moves or bool(mp.src_times_equal(self._time.swigobj, time_function))

    def shares(self, source: Any) -> bool:
        return (
            not self._moves and getattr(source, "eig_match_freq", True) and self.matches(source.src.swigobj)
        )

    def waveform(self, steps: int = 0, imaginary: bool = False) -> Waveform | None:
        """The current, amplitude included, to the pulse's end or over `steps`; None if it cannot be known.

        A run with complex fields has an `imaginary` part too.
        """
        if not self._known:
            return None
        self._extend(min(steps - self._first, self._length))
        start = (self._first + (0.0 if self._magnetic else 0.5)) * self._dt
        unit = ("V" if self._magnetic else "A") + (" m", "", " m^-1", " m^-2")[self._extent]
        currents = self._amplitude * self._currents()
        return Waveform(start, self._dt, currents.imag if imaginary else currents.real, unit)

    def end(self, off: float) -> float:
        """The time after which it stays below the share `off` of its peak; or, of a tone, within that of it."""
        if self.tone:
            time = self._time
            slowness = time.slowness if hasattr(time, "slowness") else time.cutoff  # its name in Meep 1.25
            return float(time.start_time + time.width * (slowness - math.log(off) / 2))
        if not (self._known and self._ends):
            return float(self._time.swigobj.last_time())
        size = abs(self._currents())
        return float(self._first + np.flatnonzero(size >= off * size.max())[-1] + 1) * self._dt

    def top(self, tol: float) -> float:
        """The frequency above which a small antenna would radiate less than `tol` of its peak."""
        if self.tone:
            return _HEADROOM * self.tone
        waveform = self.waveform()
        if waveform is None or not self._ends:
            why = "cannot be known in advance" if waveform is None else "does not seem to end"
            raise TdnfError(f"a source's waveform {why}, so its band is unknown; give fmax")
        if isinstance(self._time, mp.GaussianSource):
            return float(abs(self._time.frequency) + _GAUSSIAN_REACH / self._time.width)
        freqs, size = waveform.amplitude_spectrum()
        radiated = freqs * size
        return float(freqs[radiated > tol * radiated.max()].max(initial=0.0))

    def stays_below(self, frequency: float, tol: float) -> bool:
        """Whether it surely holds nothing above `frequency`: a Gaussian that is not cut off early."""
        time = self._time
        if not (self._known and isinstance(time, mp.GaussianSource)):
            return False
        widths = math.sqrt(2 * math.log(10 / tol))
        whole = min(time.cutoff, time.cutoff + time.start_time / time.width) >= widths
        return bool(whole and abs(time.frequency) + widths / (2 * math.pi * time.width) <= frequency)

    def _look(self, count: int) -> None:
        """Sample so far, and ask once more for the largest value: a random function will give another."""
        self._extend(count)
        loudest = int(np.abs(self._samples).argmax())
        self._known = self._known and self._sample(loudest) == self._samples[loudest]

    def _extend(self, count: int) -> None:
        with np.errstate(all="ignore"):
            self._samples += [self._sample(index) for index in range(len(self._samples), count)]

    def _sample(self, index: int) -> complex:
        """What Meep asks the source for in that step: its current or, if integrated, its moment after it.

        Electric currents act at half steps, and magnetic ones at whole steps.
        """
        time = (self._first + index + (0.0 if self._magnetic else 0.5)) * self._dt
        if self._time.is_integrated:
            time += self._dt / 2
        if not hasattr(self._time, "src_func"):
            swig = self._time.swigobj
            return complex(swig.dipole(time) if self._time.is_integrated else swig.current(time, self._dt))
        if not np.float32(self._time.start_time) <= np.float32(time) <= np.float32(self._time.end_time):
            return 0j
        try:
            value = complex(self._time.src_func(time))
        except (ArithmeticError, LookupError, ValueError):
            # A table or a formula, past any time that it was meant for.
            return 0j
        return value if math.isfinite(abs(value)) else 0j

    def _currents(self) -> ComplexArray:
        samples = np.array(self._samples)
        return np.diff(samples, prepend=0) / self._dt if self._time.is_integrated else samples


def amplitude(source: Any) -> complex:
    """Meep ignores that of a Gaussian beam, whose strength is `beam_E0`."""
    return 1 if hasattr(source, "beam_E0") else complex(source.amplitude)


def is_plain(source: Any) -> bool:
    """Whether it is one component of current, the same all over its extent."""
    shaped = source.amp_func or source.amp_func_file or source.amp_data is not None
    return type(source) is mp.Source and not shaped


def time_functions(fields: Any) -> list[Any]:
    """The different functions of time that Meep itself has listed. They last until its sources change."""
    links, link = [], fields.sources
    while link is not None:
        links.append(link)
        link = link.next
    return links


def pulses(sim: Any, dimensions: int) -> list[Pulse]:
    """The different functions of time among the simulation's sources."""
    found: list[Pulse] = []
    for source in sim.sources:
        index = next((i for i, pulse in enumerate(found) if pulse.shares(source)), None)
        if index is None:
            found.append(Pulse(source, sim.fields.dt, dimensions))
        elif found[index].silent and amplitude(source):
            found[index] = Pulse(source, sim.fields.dt, dimensions)
    theirs = time_functions(sim.fields)
    if not 0 < len(theirs) <= len(found) or not all(any(p.matches(link) for p in found) for link in theirs):
        raise TdnfError(
            "the simulation's fields have other sources than sim.sources lists; set sim.sources before "
            "the simulation is initialised, or use change_sources, and then add the monitor"
        )
    return found


def excitations(found: list[Pulse], steps: int) -> tuple[Waveform, ...]:
    """Every waveform that is not zero; none at all if any is unknown, since it could fill any frequency."""
    waveforms = [pulse.waveform(steps) for pulse in found]
    known = [waveform for waveform in waveforms if waveform is not None]
    return tuple(w for w in known if w.values.any()) if len(known) == len(waveforms) else ()
