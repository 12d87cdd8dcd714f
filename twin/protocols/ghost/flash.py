"""How each pattern or level is flickered, and the EEG that it gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.inputs.numbers import number
from twin.protocols.common.spectra import check_readable
from twin.protocols.common.trials import microvolts, occipital, present_intact
from twin.protocols.ghost.read_out import HARMONICS
from twin.rig import Rig
from twin.stimuli import Pattern, Stimulus, Waveform
from twin.stimuli.base import Floats

DUTY = 0.25
"""The thesis has 0.5. That has no even harmonics, and at 6 Hz the second lies nearest the resonance."""


@dataclass(frozen=True)
class Flash:
    """A square wave from darkness (thesis Eq. 2.1), and then a dark pause."""

    hertz: float = 6.0
    seconds: float = 2.0
    duty: float = DUTY
    pause_s: float = 0.5
    channel: str | None = None

    @property
    def period_s(self) -> float:
        return self.seconds + self.pause_s

    def check(self, rig: Rig) -> None:
        """Refuse bad settings before any light."""
        number("seconds", self.seconds, 1 / number("hertz", self.hertz, 1), 120)
        number("duty", self.duty, 0.01, 0.99)
        number("pause_s", self.pause_s, 0, 60)
        occipital(rig.channels, self.channel)
        check_readable(rig, HARMONICS * self.hertz)
        self.pattern([[1]]).check_rate(rig.light_rate, "This rig's light")

    def pattern(self, tiles: ArrayLike) -> Pattern:
        return Pattern(tiles, self.hertz, self.seconds, duty=self.duty)

    def uniform(self, level: float, rate: float) -> Waveform:
        """The same flicker with no pattern, for a light that updates `rate` times a second."""
        swing = self.pattern([[1]]).swing(rate, 0, int(np.ceil(self.seconds * rate - 1e-6)))
        return Waveform(level * swing, rate, hold=True)

    def record(self, rig: Rig, stimulus: Stimulus, label: str) -> Floats:
        """Microvolts at one channel."""
        trial = present_intact(rig, stimulus, label=label)
        rig.wait(self.pause_s)
        return microvolts(trial, occipital(rig.channels, self.channel))[: round(self.seconds * rig.fs)]
