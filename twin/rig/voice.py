"""Spoken ratings on a real rig: recorded as they are given, and transcribed afterwards."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from twin.inputs.progress import steps
from twin.inputs.settings import Settings
from twin.rig.journal import Observer
from twin.rig.ratings import LONGEST_WINDOW_S, By, Rater, Rating

if TYPE_CHECKING:
    from twin.learn.speech import Heard

Sound = NDArray[np.float32]
Transcriber = Callable[[Sound, float], "Heard"]

LEAD_IN_S = 0.3
"""A quick answer begins as the light goes out, which is before its trial's last sample has arrived."""
KEPT_S = LONGEST_WINDOW_S + 5


class SpeechSettings(Settings):
    """The `[speech]` table of a rig file. What is left out is as in `twin.learn.speech`."""

    model: str | None = Field(None, min_length=1)
    confidence: float | None = Field(None, ge=0, le=1)

    def transcriber(self) -> Transcriber:
        from twin.learn.speech import Listener

        return Listener(**self.model_dump(exclude_none=True), key="speech.model")


class Microphone(Protocol):
    """It listens from the moment that it is opened, and holds the last `KEPT_S` seconds."""

    name: str
    fs: float

    def between(self, start: float, end: float) -> Sound | None:
        """One channel in -1..1, between these readings of the clock; None until it has all arrived."""

    def close(self) -> None: ...


class RecordingRater:
    """Hands each spoken answer to the observers. Without a `transcriber`, the operator types it as well."""

    def __init__(
        self,
        typed: Rater,
        microphone: Microphone,
        transcriber: Transcriber | None,
        observers: Sequence[Observer],
    ) -> None:
        self._typed, self._microphone, self._transcriber = typed, microphone, transcriber
        self._observers = observers
        self._waiting: dict[int, Sound] = {}
        self._count, self._seconds = 0, 0.0
        self._window: tuple[float, float] | None = None
        self._is_typed = True

    def begin(self, by: By, seconds: float, now: float) -> None:
        self._window = (now - LEAD_IN_S, now + seconds) if by == "voice" else None
        self._seconds, self._is_typed = seconds, by == "key" or self._transcriber is None
        if self._is_typed:
            self._typed.begin(by, seconds, now)

    def rating(self, now: float) -> Rating | None:
        if self._window is not None:
            if (sound := self._microphone.between(*self._window)) is None:
                return None
            self._keep(sound)
        spoken = Rating(None, self._seconds, "voice", pending=True)
        rating = self._typed.rating(now) if self._is_typed else spoken
        self._count += rating is not None
        return rating

    def settled(self, ratings: list[Rating]) -> list[Rating]:
        if self._transcriber is None or not self._waiting:
            return ratings
        for place in steps(list(self._waiting), "Transcribing ratings"):
            value, text = self._transcriber(self._waiting[place], self._microphone.fs)
            ratings[place] = dataclasses.replace(ratings[place], value=value, heard=text, pending=False)
        self._waiting.clear()
        return ratings

    def close(self) -> None:
        self._microphone.close()

    def _keep(self, sound: Sound) -> None:
        self._window = None
        if not self._is_typed:
            self._waiting[self._count] = sound
        for observer in self._observers:
            observer.sound(f"rating-{self._count + 1:04d}", sound, self._microphone.fs)
