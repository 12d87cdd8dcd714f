"""The brain in closed loop: evaluated a block at a time, and only when samples are asked for."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.brain import chain
from twin.brain.background import SPAN
from twin.brain.grid import Grid
from twin.brain.stepping import AT_ONCE, Carried, Stepper
from twin.brain.subject import Subject
from twin.brain.vision.anatomy import AREAS
from twin.brain.vision.changes import UNITS
from twin.brain.vision.cortex import Activity, Awake, Cortex, Look, stirs
from twin.brain.vision.mind import Memories, Thought
from twin.brain.vision.sources import NAMES

Tap = Literal["eeg", "sources", "units"]


class Sensed(NamedTuple):
    """One block of light at `grid.light_rate`, of how busy the mind is at `fs`, and of pictures and names."""

    light: NDArray[np.floating]
    busy: NDArray[np.floating]
    looks: Sequence[Look] = ()
    thoughts: Sequence[Thought] = ()


Senses = Callable[[int], Sensed]
"""For the block that begins at a sample."""


class _Draft(NamedTuple):
    tap: Tap
    samples: NDArray[np.floating]
    response: Carried
    vision: Activity | None


class Stream:
    """One person's EEG from sample `first` on.

    A block is computed over the light scheduled so far. If that changes before the block is used up, it is
    computed again from the same state; the chain is causal, so the samples already read come out the same.
    """

    def __init__(
        self,
        subject: Subject,
        grid: Grid,
        senses: Senses,
        seed: int,
        row: int = 0,
        first: int = 0,
        memories: Memories | None = None,
    ) -> None:
        self.position = first
        self._memories: Memories = memories or {}
        self._brain, self._grid, self._senses = chain.prepare(subject, grid), grid, senses
        self._seed, self._rows, self._first = np.uint32(seed), np.array([row], np.uint32), first
        self._sizes = {"eeg": len(subject.channels), "sources": len(NAMES), "units": len(UNITS)}
        self._cortex = functools.cache(functools.partial(Cortex, subject, grid, (seed, row), first))
        self._awake: Awake | None = None
        self._block = 0
        self._draft: _Draft | None = None
        self._span = -1

    @property
    def memories(self) -> Memories:
        """The names learnt so far, those of the block that is being read included."""
        return self._draft.vision.memories if self._draft and self._draft.vision else self._memories

    def revise(self) -> None:
        """What the senses will bring has changed."""
        self._draft = None

    def read(self, count: int, tap: Tap = "eeg") -> NDArray[np.float32]:
        """The next (channels, count) samples in volts, or else those of the sources or of the units."""
        samples, done, block = np.empty((self._sizes[tap], count), np.float32), 0, self._grid.block
        drafts = self._drafts(tap, self.position + count)
        while done < count:
            if self._draft is None or self._draft.tap != tap:
                self._draft = next(drafts)
            offset = self.position - self._first - self._block * block
            length = min(count - done, block - offset)
            samples[:, done : done + length] = self._draft.samples[:, offset : offset + length]
            done, self.position = done + length, self.position + length
            if offset + length == block:
                self._accept(self._draft)
        return samples

    def _accept(self, draft: _Draft) -> None:
        self._response, self._draft, self._block = draft.response, None, self._block + 1
        if draft.vision:
            self._awake, self._memories = draft.vision.after, draft.vision.memories

    def _drafts(self, tap: Tap, end: int) -> Iterator[_Draft]:
        """The blocks up to sample `end`. Each must be accepted before the next is taken."""
        block = self._grid.block
        while True:
            start = self._first + self._block * block
            count = min(AT_ONCE, math.ceil((end - start) / block))
            senses = [Sensed(*self._senses(start + index * block)) for index in range(count)]
            if self._span < 0:
                self._begin(senses[0].light[:1].astype(np.float32))
            steps = self._stepper.steps(self._response, [one[:2] for one in senses], scalp=tap == "eeg")
            for sensed, (state, response) in zip(senses, steps, strict=True):
                yield self._completed(tap, sensed, state, response)

    def _begin(self, light: NDArray[np.float32]) -> None:
        adapted, self._resting = chain.begin(self._brain, self._grid, self._seed, self._rows, light)
        self._stepper = Stepper(self._brain, self._grid, adapted)
        self._response = self._stepper.first

    def _completed(self, tap: Tap, sensed: Sensed, state: Carried, response: np.ndarray) -> _Draft:
        grid, ongoing = self._grid, self._background()
        vision = self._see(sensed, sensed.busy.astype(np.float32), ongoing)
        if tap == "eeg":
            samples = response + ongoing
            samples = samples + vision.volts if vision else samples
        elif tap == "sources":
            areas = vision.sources if vision else np.zeros((len(AREAS), grid.block))
            samples = np.vstack([response, areas])
        else:
            samples = vision.units() if vision else np.zeros((len(UNITS), grid.block))
        return _Draft(tap, samples, state, vision)

    def _background(self) -> NDArray[np.float32]:
        span, part = divmod(self._block, SPAN)
        if span > self._span:
            self._resting, ongoing = chain.rest(self._brain, self._grid, self._resting)
            self._ongoing, self._span = np.asarray(ongoing)[0], span
        return self._ongoing[:, part * self._grid.block : (part + 1) * self._grid.block]

    def _see(self, sensed: Sensed, busy: np.ndarray, ongoing: np.ndarray) -> Activity | None:
        if self._awake is None and not stirs(sensed.looks, sensed.thoughts, self._memories):
            return None
        gain = np.asarray(
            chain.gain(self._brain.subject, self._grid, np.uint32(self._response.block), busy), np.float64
        )
        senses = sensed.looks, sensed.thoughts
        before = self._awake or Awake()
        return self._cortex().step(before, self._memories, self._block, senses, gain, ongoing)
