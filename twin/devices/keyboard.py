"""The keyboard, at which the virtual participant gives scripted answers, or else guesses."""

import itertools
from collections.abc import Generator

import numpy as np
import simpy
from pydantic import Field

from twin.devices.clock import VirtualClock
from twin.errors import InputError, suggest
from twin.inputs.settings import Names, Settings
from twin.rig import Question

_REACTION_SCATTER = 0.25  # of the logarithm


def reaction_time(median_s: float, rng: np.random.Generator) -> float:
    return median_s * rng.lognormal(0, _REACTION_SCATTER)


class KeyboardSettings(Settings):
    answers: Names = ()
    """Typed in turn, over and over."""
    reaction_s: float = Field(0.8, gt=0, le=600)


class Keyboard:
    def __init__(self, clock: VirtualClock, settings: KeyboardSettings, rng: np.random.Generator) -> None:
        self.typed: tuple[str, float] | None = None
        self._clock, self._rng, self._reaction_s = clock, rng, settings.reaction_s
        self._script = itertools.cycle(settings.answers)

    def ask(self, question: Question) -> None:
        self.typed = None
        self._clock.env.process(self._type(self._answer_to(question)))

    def _answer_to(self, question: Question) -> str:
        scripted, choices = next(self._script, None), question.choices
        if scripted is None:
            return choices[self._rng.integers(len(choices))] if choices else ""
        if choices and scripted not in choices:
            raise InputError(
                f"devices.keyboard.answers: {scripted!r:.60} is no answer to {question.text!r:.80}. "
                + suggest(scripted, choices)
            )
        return scripted

    def _type(self, text: str) -> Generator[simpy.Event, None, None]:
        yield self._clock.env.timeout(reaction_time(self._reaction_s, self._rng))
        self.typed = text, self._clock.now()
