"""What a report needs to know of the light, gathered as the run goes, in bounded memory."""

import dataclasses
import math
from collections import deque

from twin.rig.journal import Event, Observer
from twin.stimuli import Pictorial, Stimulus
from twin.stimuli.hazard import LEVELS, Hazard, Optics, grade, worst
from twin.stimuli.viewing import Viewing, pieces_of

_EXAMPLES = 3
_PIECES_AT_ONCE = 2
_MOST_UNGRADED = 200  # grading waits for the end if it can, so as not to hold up a live experiment


class LightLog(Observer):
    """`examples` are the onsets of the first few stimuli that differ in light or label; `count` is of all.

    Set `optics` to those of the light source before the first stimulus.
    """

    def __init__(self) -> None:
        self.fs, self.channels = 0.0, tuple[str, ...]()
        self.optics = Optics()
        self.count = 0
        self.examples: list[Event] = []
        self._seen: set[str] = set()
        self._ungraded: list[Stimulus] = []
        self._worst: list[Hazard] = []
        self._pictures: _PictureLog | None = None

    def opened(self, fs: float, channels: tuple[str, ...]) -> None:
        self.fs, self.channels = fs, channels

    def event(self, event: Event) -> None:
        if event.kind == "trial":
            self._end_example(event.sample + event.count)
        if event.kind != "stimulus" or event.stimulus is None:
            return
        self._end_example(event.sample)
        self.count += 1
        fingerprint = event.details["fingerprint"]
        is_new = fingerprint not in self._seen
        if len(self.examples) < _EXAMPLES and (
            is_new or all(one.text != event.text for one in self.examples)
        ):
            self.examples.append(event)
        pictorial = isinstance(event.stimulus, Pictorial)
        if pictorial and self._pictures is None:
            self._pictures = _PictureLog(self.optics)
        if self._pictures is not None:
            self._pictures.begin(event.stimulus, event.time)
        if is_new and not (pictorial and len(self.examples) == _EXAMPLES):
            self._seen.add(fingerprint)
        if is_new and not pictorial:
            self._ungraded.append(event.stimulus)
        if len(self._ungraded) >= _MOST_UNGRADED:
            self._grade()

    def hazard(self) -> Hazard | None:
        """The worst grade of any stimulus so far, and of the pictures in turn; None if no light was shown."""
        self._grade()
        grades = self._worst + ([self._pictures.hazard()] if self._pictures else [])
        return worst(grades) if grades else None

    def _grade(self) -> None:
        while self._ungraded and worst(self._worst).level != LEVELS[-1]:
            self._worst = [worst([*self._worst, grade(self._ungraded.pop(0), self.optics)])]
        self._ungraded.clear()

    def _end_example(self, sample: int) -> None:
        """A stimulus that was stopped or replaced is shorter than its onset promised."""
        if self.examples and 0 < sample - (last := self.examples[-1]).sample < last.count:
            self.examples[-1] = dataclasses.replace(last, count=sample - last.sample)


class _PictureLog:
    """Grades pictures as they followed each other, a little at each onset, and then lets go of them."""

    def __init__(self, optics: Optics) -> None:
        self._viewing = Viewing(optics)
        self._showing: tuple[Stimulus, float] | None = None
        self._pieces: deque[tuple[Stimulus, float, float, float]] = deque()

    def begin(self, stimulus: Stimulus, onset: float) -> None:
        if self._showing is not None:
            self._pieces += self._pieces_showing(onset - self._showing[1])
        self._showing = stimulus, onset
        self._watch(max(_PIECES_AT_ONCE, len(self._pieces) - _MOST_UNGRADED))

    def hazard(self) -> Hazard:
        """The last stimulus counts in full."""
        self._watch(len(self._pieces))
        ending = self._viewing.fork()
        for piece in self._pieces_showing(math.inf):
            ending.watch(*piece)
        return worst([self._viewing.hazard(), ending.hazard()])

    def _pieces_showing(self, seconds: float) -> list[tuple[Stimulus, float, float, float]]:
        assert self._showing is not None
        return [(*self._showing, *piece) for piece in pieces_of(min(seconds, self._showing[0].seconds))]

    def _watch(self, pieces: int) -> None:
        for _ in range(min(pieces, len(self._pieces))):
            self._viewing.watch(*self._pieces.popleft())
