"""Keeps hazardous light off a real source, unless the operator has accepted the risk."""

import itertools
import math
from collections import deque

import numpy as np

from twin.errors import InputError
from twin.stimuli import Pictorial, Stimulus, Waveform
from twin.stimuli.hazard import CAVEAT, Hazard, Optics, grade
from twin.stimuli.viewing import Viewing, mean_level

_MOST_REMEMBERED = 10_000
_PAST_S, _AHEAD_S = 1.5, 0.5
_FEWEST_SWITCHES = 3


class FlashRisk(InputError):
    """A hazardous stimulus was not shown. `hazard` is its grade."""

    hazard: Hazard | None = None


class FlashGate:
    def __init__(self, optics: Optics) -> None:
        self._optics = optics
        self._passed: set[str] = set()
        self._switches: deque[tuple[float, Stimulus | None]] = deque()
        self._viewing = Viewing(optics)
        self._watched_until = -math.inf

    def check(self, stimulus: Stimulus) -> None:
        if (fingerprint := stimulus.fingerprint()) not in self._passed:
            _refuse_if_hazardous(grade(stimulus, self._optics), str(stimulus))
            if len(self._passed) >= _MOST_REMEMBERED:
                self._passed.clear()
            self._passed.add(fingerprint)

    def switch(self, stimulus: Stimulus | None, now: float) -> None:
        """The light is about to change to `stimulus`, or to dark.

        Steady light that is started and stopped in quick turns flickers too, so the turns are graded as one.
        """
        while len(self._switches) > 1 and self._switches[1][0] < now - _PAST_S:
            self._switches.popleft()
        recent = [stimulus, *(shown for _, shown in self._switches)]
        if any(isinstance(shown, Pictorial) for shown in recent):
            self._switch_pictures(stimulus, now)
        elif stimulus is not None and len(self._switches) >= _FEWEST_SWITCHES:
            hazard = grade(self._as_one([*self._switches, (now, stimulus)], now), self._optics)
            _refuse_if_hazardous(hazard, "light that is started and stopped in quick turns")
        self._switches.append((now, stimulus))

    def _switch_pictures(self, stimulus: Stimulus | None, now: float) -> None:
        """Only what is new since the last switch is measured, so a loop can switch at every frame."""
        for (onset, shown), (until, _) in itertools.pairwise([*self._switches, (now, stimulus)]):
            if shown is not None and until > self._watched_until:
                start_s = max(0.0, max(now - _PAST_S, self._watched_until) - onset)
                self._viewing.watch(shown, onset, start_s, until - onset)
        self._watched_until = now
        if stimulus is not None and self._switches:
            trial = self._viewing.fork()
            trial.watch(stimulus, now, 0.0, _AHEAD_S)
            _refuse_if_hazardous(trial.hazard(), "a run of pictures in quick turns")

    def _as_one(self, switches: list[tuple[float, Stimulus | None]], now: float) -> Waveform:
        """Each stimulus counts as its mean brightness while it is on: its own flicker is graded already."""
        rate = self._optics.rate
        light = np.zeros(round((_PAST_S + _AHEAD_S) * rate))
        for when, stimulus in switches:
            start = round((when - now + _PAST_S) * rate)
            light[max(0, start) :] = 0
            if stimulus is not None:
                frames = stimulus.frame_count(rate)
                light[max(0, start) : max(0, start + frames)] = mean_level(stimulus, rate)
        return Waveform(light, rate, hold=True)


def _refuse_if_hazardous(hazard: Hazard, what: str) -> None:
    if hazard.hazardous:
        refusal = FlashRisk(
            f"Flash hazard: {what} can cause a photosensitive seizure, and was not shown. It is graded "
            f"{hazard}. {CAVEAT} If the participant has given informed consent and someone stays with them, "
            "add --accept-flash-risk (in Python, accept_flash_risk=True)."
        )
        refusal.hazard = hazard
        raise refusal
