"""The virtual person's judgement of brightness, from the light that reached their eye."""

import copy
from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from twin.brain import Subject
from twin.brain.adaptation import share_seen
from twin.brain.gaze import field_weights
from twin.devices.emission import Emission, Glow
from twin.devices.faults import Schedule, covered
from twin.devices.keyboard import reaction_time
from twin.inputs.settings import Settings
from twin.rig.instructions import TOP_RATING
from twin.rig.ratings import By, Rating

_REMEMBERED_S = 4.0
_GLANCE_S = 1 / 120


class RatingSettings(Settings):
    """The `[devices.rating]` table."""

    exponent: float = Field(0.5, ge=0.1, le=2)
    """Brightness grows as this power of the light."""
    top_level: float = Field(1.0, gt=0, le=100)
    """The light that is called 15."""
    noise: float = Field(1.0, ge=0, le=15)
    """The standard deviation of a judgement, in steps of the scale."""
    carry_over: float = Field(0.1, ge=0, le=0.9)
    """How far a judgement is drawn towards the one before."""
    lapses: float = Field(0.01, ge=0, le=1)
    """The share of answers that are guesses."""
    reaction_s: float = Field(1.0, gt=0, le=600)
    unclear: float = Field(0.02, ge=0, le=1)
    """The share of spoken answers that cannot be made out."""


def brightness(
    glow: Glow | None, now: float, subject: Subject, gaze_deg: tuple[float, float], away: Sequence[Schedule]
) -> float | None:
    """How bright a glow's last seconds looked, as a level of steady light; None behind a blindfold.

    It is the mean plus the standard deviation, so that a square wave looks as bright as its flashes.
    """
    seen = float(share_seen(subject))
    if seen == 0:
        return None
    if glow is None or (end := min(glow.end, now)) <= glow.onset:
        return 0.0
    start, alone = max(glow.onset, end - _REMEMBERED_S), Emission()
    edges = np.linspace(start, end, 2 + int((end - start) / _GLANCE_S - 1e-6))
    alone.add(copy.copy(glow))
    exposure = alone.exposure(
        edges, lambda regions: field_weights(regions, gaze_deg, float(subject.focus_deg))
    )
    light = exposure / np.diff(edges) * ~covered(away, edges[1:])
    return seen * max(0.0, float(light.mean() + light.std()))


class VirtualRater:
    """`look` gives the brightness of the last light."""

    def __init__(
        self, look: Callable[[], float | None], settings: RatingSettings, rng: np.random.Generator
    ) -> None:
        self._look, self._settings, self._rng = look, settings, rng
        self._before: int | None = None
        self._due = 0.0
        self._coming: Rating | None = None
        self._final: list[Rating] = []

    def begin(self, by: By, seconds: float, now: float) -> None:
        value = self._judge(self._look())
        delay_s = reaction_time(self._settings.reaction_s, self._rng)
        mumbled = self._rng.random() < self._settings.unclear
        if by == "key":
            self._coming = final = Rating(value, delay_s, by, str(value))
        else:
            self._coming, lost = Rating(None, seconds, by, pending=True), mumbled or delay_s > seconds
            final = Rating(None, seconds, by) if lost else Rating(value, seconds, by, str(value))
        self._due = now + final.seconds
        self._final.append(final)

    def rating(self, now: float) -> Rating | None:
        return self._coming if now >= self._due - 1e-9 else None

    def settled(self, ratings: list[Rating]) -> list[Rating]:
        return self._final[: len(ratings)]

    def close(self) -> None:
        """There is no device to let go of."""

    def _judge(self, level: float | None) -> int:
        settings = self._settings
        guess, lapse, error = self._rng.integers(TOP_RATING + 1), self._rng.random(), self._rng.normal()
        if level is None or lapse < settings.lapses:
            self._before = int(guess)
            return self._before
        felt = TOP_RATING * (level / settings.top_level) ** settings.exponent
        if self._before is not None:
            felt += settings.carry_over * (self._before - felt)
        self._before = int(np.clip(np.rint(felt + settings.noise * error), 0, TOP_RATING))
        return self._before
