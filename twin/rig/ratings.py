"""Ratings of brightness, and the ways in which a rig comes by them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from twin.errors import InputError, suggest
from twin.inputs.numbers import number
from twin.rig.instructions import TOP_RATING, Question
from twin.rig.log import Log
from twin.rig.sources import Participant

By = Literal["key", "voice"]
LONGEST_WINDOW_S = 20.0
UNCLEAR = "?"
_NUMBERS = tuple(str(value) for value in range(TOP_RATING + 1))


@dataclass(frozen=True)
class Rating:
    """`value` is 0 to 15, or None for an answer that was unclear. `seconds` is how long it took to get.

    A spoken answer is `pending`, and has no value, until `rig.ratings()` has been called.
    `heard` is what was typed or transcribed.
    """

    value: int | None
    seconds: float
    by: By = "key"
    heard: str = ""
    pending: bool = False


class Rater(Protocol):
    def begin(self, by: By, seconds: float, now: float) -> None:
        """Ask for a rating of the last light. A spoken one is to come within `seconds`."""

    def rating(self, now: float) -> Rating | None:
        """The rating, once it has been given. It is asked for until then, and not again."""

    def settled(self, ratings: list[Rating]) -> list[Rating]:
        """All the run's ratings, with any recordings transcribed. This may take long."""

    def close(self) -> None: ...


class TypedRater:
    """The participant types the number, or says it for the operator to type."""

    def __init__(self, participant: Participant) -> None:
        self._participant = participant
        self._by: By = "key"
        self._asked = self._until = 0.0

    def begin(self, by: By, seconds: float, now: float) -> None:
        self._by, self._asked, self._until = by, now, now + (seconds if by == "voice" else 0.0)
        if by == "key":
            self._participant.ask(Question("How bright was that?", _NUMBERS))
        else:
            text = f"Say how bright that was. The operator types it, or {UNCLEAR} if it was unclear."
            self._participant.ask(Question(text, (*_NUMBERS, UNCLEAR)))

    def rating(self, now: float) -> Rating | None:
        if (answer := self._participant.answer()) is None or now < self._until:
            return None
        text, when = answer
        return Rating(None if text == UNCLEAR else int(text), when - self._asked, self._by, text)

    def settled(self, ratings: list[Rating]) -> list[Rating]:
        return ratings

    def close(self) -> None:
        """The participant's devices are closed with the rig."""


class Ratings:
    """A run's ratings. Without a `rater` of its own, a rig has them typed."""

    def __init__(self, rater: Rater | None, participant: Participant | None, log: Log) -> None:
        self._rater = rater or (TypedRater(participant) if participant else None)
        self._log = log
        self._given: list[Rating] = []

    def begin(self, by: object, seconds: float, now: float) -> None:
        if self._rater is None:
            raise InputError("This rig has no way to reach the participant, so it cannot take a rating.")
        self._rater.begin(_checked_way(by), number("seconds", seconds, high=LONGEST_WINDOW_S, above=0), now)

    def given(self, now: float) -> Rating | None:
        rating = self._rater.rating(now) if self._rater else None
        if rating is not None:
            self._given.append(rating)
            text = f"rating {'spoken' if rating.pending else rating.heard}"
            self._log.tell("response", now, text, question="brightness", seconds=rating.seconds)
        return rating

    def settled(self, warn: Callable[[str], None]) -> list[Rating]:
        before, self._given = self._given, self._rater.settled(list(self._given)) if self._rater else []
        waiting = [after for one, after in zip(before, self._given, strict=True) if one.pending]
        if unclear := sum(rating.value is None for rating in waiting):
            warn(f"{unclear} of {len(waiting)} spoken ratings were unclear, and have no value.")
        return list(self._given)

    def close(self) -> None:
        if self._rater is not None:
            self._rater.close()


def _checked_way(by: object) -> By:
    ways: tuple[By, ...] = ("key", "voice")
    for way in ways:
        if by == way:
            return way
    raise InputError(f"by: a rating cannot be given by {by!r:.60}. {suggest(str(by), ways)}")
