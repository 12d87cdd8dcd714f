"""Makes a light meter of the seated person (thesis section 2.1.4).

The object stays in place, and the whole field is flickered at several levels. So light is measured as a
share of all that this object passes, and nothing else about it is learned.
"""

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from twin.protocols.ghost import read_out as reading
from twin.protocols.ghost.curve import Curve, fit_curve
from twin.protocols.ghost.flash import Flash
from twin.protocols.ghost.read_out import Phasors, ReadOut
from twin.rig import Rig
from twin.stimuli import Stimulus
from twin.stimuli.base import Floats

_LADDER = 2.0 ** np.arange(-9, 1)
_RUNG, _FIRST_DARK = 3, 10  # trials
_RUNG_RESPONDS = 30.0  # chi-squared with 8 degrees of freedom
_STEPS = np.array([0, 0.125, 0.25, 0.5, 1])  # of the top level
_REPEATS, _ROUNDS = 8, 3
_SURE = 4.5  # standard errors


@dataclass(frozen=True, eq=False)
class Detector:
    """The person as a bucket detector. `light` and `parts` are those of the calibration's trials."""

    rig: Rig
    flash: Flash
    weights: Phasors | None
    curve: Curve
    found: bool
    """Whether the readings rise with the light."""
    light: Floats
    parts: Floats

    def harmonics(self, stimulus: Stimulus) -> Floats:
        """Show it, and give each harmonic's part of the reading."""
        signal = self.flash.record(self.rig, stimulus, "pattern")
        return reading.parts(reading.harmonics(signal, self.rig.fs, self.flash.hertz), self.weights)

    def read(self, tiles: Floats) -> float:
        return float(self.harmonics(self.flash.pattern(tiles)).sum())

    @property
    def dark_parts(self) -> Floats:
        return (
            np.zeros(reading.HARMONICS) if self.weights is not None else self.parts[self.light == 0].mean(0)
        )


class Calibration:
    """Trials of known light. `stimulus` gives the flicker for a level."""

    def __init__(self, rig: Rig, flash: Flash, stimulus: Callable[[float], Stimulus]) -> None:
        self._rig, self.flash, self._stimulus = rig, flash, stimulus
        self._levels: list[float] = []
        self._signals: list[Floats] = []
        self._top, self._rng = 1.0, np.random.default_rng(0)

    @property
    def trials(self) -> int:
        return len(self._levels)

    def find_range(self) -> None:
        """Climb from the dimmest light until the brain answers, then measure around the curve's knee."""
        self._record([0.0] * _FIRST_DARK)
        top = min(1.0, 2 * next((level for level in _LADDER if self._responds_at(level)), 1.0))
        for _ in range(_ROUNDS):
            self.measure_up_to(top)
            detector = self.detector("matched")
            wanted = min(1.0, 3 * detector.curve.knee if detector.found else 4 * top)
            if 0.4 <= wanted / top <= 1.6:
                break
            top = wanted

    def measure_up_to(self, top: float) -> None:
        """In random order, so that tiring is not taken for saturation."""
        self._top = top
        self._record(self._rng.permutation(np.repeat(top * _STEPS, _REPEATS)))

    def detector(self, read_out: ReadOut, seconds: float | None = None) -> Detector:
        """With `seconds`, for shorter patterns: it is fitted to the start of each trial."""
        flash = dataclasses.replace(self.flash, seconds=seconds or self.flash.seconds)
        light, found = self._harmonics(flash.seconds)
        light, found = light[light <= 2 * self._top], found[light <= 2 * self._top]  # glare has another shape
        strength = np.tanh(3 * light / self._top)
        weights, parts = reading.matched_filter(strength, found, reading.noise(light, found))
        rise = _rise(strength, parts.sum(axis=1))
        if read_out == "energy":  # which also works where the phase is not steady
            parts = reading.parts(found, None)
            rise = max(rise, _rise(strength, parts.sum(axis=1)))
        curve = fit_curve(light, parts.sum(axis=1))
        used = weights if read_out == "matched" else None
        return Detector(self._rig, flash, used, curve, rise > _SURE and curve.span > 0, light, parts)

    def _responds_at(self, level: float) -> bool:
        self._record([level] * _RUNG)
        light, found = self._harmonics(self.flash.seconds)
        power = _RUNG * np.abs(found[-_RUNG:].mean(axis=0)) ** 2
        return bool(np.sum(power / reading.noise(light, found)) > _RUNG_RESPONDS)

    def _record(self, levels: Iterable[float]) -> None:
        for level in map(float, levels):
            self._signals.append(self.flash.record(self._rig, self._stimulus(level), "calibration"))
            self._levels.append(level)

    def _harmonics(self, seconds: float) -> tuple[Floats, Phasors]:
        signals = np.array(self._signals)[:, : round(seconds * self._rig.fs)]
        return np.array(self._levels), reading.harmonics(signals, self._rig.fs, self.flash.hertz)


def calibrate(rig: Rig, flash: Flash, size: int) -> Calibration:
    """Through whatever object is in place."""
    calibration = Calibration(rig, flash, lambda level: flash.pattern(np.full((size, size), level)))
    calibration.find_range()
    return calibration


def _rise(strength: Floats, readings: Floats) -> float:
    """The slope of the readings on the strength, in standard errors."""
    from scipy.stats import linregress

    if not np.ptp(readings):
        return 0.0
    line = linregress(strength, readings)
    return float(line.slope / (line.stderr + 1e-12))
