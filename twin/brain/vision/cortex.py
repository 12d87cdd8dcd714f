"""The visual stages in order, a block at a time. With no picture in sight or in mind, none of them runs."""

import functools
import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

import jax
import numpy as np

from twin.brain.grid import Grid
from twin.brain.subject import Subject
from twin.brain.vision.batches import Recent, in_batches
from twin.brain.vision.changes import Change, changes
from twin.brain.vision.evoked import EVOKED_SOURCES, Event, Evoked
from twin.brain.vision.eye import Percept
from twin.brain.vision.front_end import BLANK, Tuning, tuning_of
from twin.brain.vision.mind import STATE, Memories, Mind, Thought, recalled
from twin.brain.vision.rhythms import AlphaBlocking, Rhythms
from twin.brain.vision.sources import scalp_patterns
from twin.stimuli.base import Floats

_FADED = 1e-4  # of the slow state


class Look(NamedTuple):
    """What is in view from the time `at`, in samples, until the next look. None is no picture."""

    at: float
    percept: Percept | None


class Awake(NamedTuple):
    """What one block hands to the next. Its first event is older than any wave."""

    events: tuple[Event, ...] = (Event(),)
    state: Floats = np.zeros(STATE)
    alpha: Floats | None = None


class Activity(NamedTuple):
    """Of one block."""

    sources: Floats  # (areas, samples), in microvolts at the best place on the scalp
    volts: Floats  # (channels, samples), to be added to the rest of the EEG
    units: Callable[[], Floats]  # (units, samples), worked out only for a probe
    after: Awake | None
    memories: Memories


def stirs(looks: Sequence[Look], thoughts: Sequence[Thought], memories: Memories) -> bool:
    """Whether a block has anything to wake the cortex."""
    return bool(looks) or any(
        not one.learning and recalled(memories, one.name) is not None for one in thoughts
    )


class Cortex:
    """For one seating, which began at sample `first`."""

    def __init__(self, subject: Subject, grid: Grid, key: tuple[int, int], first: int = 0) -> None:
        self._grid, self._first = grid, first
        self._changes = Recent(functools.partial(_compared, jax.device_put(tuning_of(subject))))
        self._evoked, self._mind = Evoked(subject, grid), Mind(subject, grid)
        self._rhythms, self._patterns = Rhythms(subject, grid, key), scalp_patterns(subject)
        self._blocking = AlphaBlocking(subject, grid, self._patterns[:, EVOKED_SOURCES:])

    def _events(self, before: Awake, looks: Sequence[Look], start: int) -> tuple[Event, ...]:
        """Those of earlier blocks, and one for each look in this one that differs from the last."""
        events = list(before.events)
        seen = [Look(events[-1].at, events[-1].percept), *(looks or [Look(start, None)])]
        seen = [
            next(same) for _, same in itertools.groupby(seen, lambda look: look.percept and look.percept.key)
        ]
        pairs = list(itertools.pairwise(look.percept for look in seen))
        keys = [(old and old.key, new and new.key) for old, new in pairs]
        for look, change in zip(seen[1:], self._changes.of(keys, pairs), strict=True):
            events.append(self._evoked.event(events[-1], look.at, look.percept, change))
        return tuple(events)

    def step(
        self,
        before: Awake,
        memories: Memories,
        block: int,
        senses: tuple[Sequence[Look], Sequence[Thought]],
        gain: Floats,
        ongoing: np.ndarray,
    ) -> Activity:
        """`gain` is attention's, for each sample, and `ongoing` is the block's background."""
        start = self._first + block * self._grid.block
        events = self._events(before, senses[0], start)
        state, memories = self._mind.follow(before.state, memories, events, senses[1], start)
        sources = np.vstack([gain * self._evoked.sources(events, start), self._rhythms.sources(block, state)])
        lost, alpha = self._blocking.lost(ongoing, state[0], before.alpha)
        spent = sum(event.at <= start + self._grid.block - self._evoked.reach for event in events)
        after = Awake(events[spent - 1 :], state[:, -1], alpha)
        is_over = spent == len(events) and events[-1].percept is None and state[0, -1] < _FADED
        volts = 1e-6 * self._patterns @ sources - lost
        return Activity(
            sources,
            volts,
            lambda: gain * self._evoked.units(events, start),
            None if is_over else after,
            memories,
        )


def _compared(
    tuning: Tuning, pairs: Mapping[Hashable, tuple[Percept | None, Percept | None]]
) -> list[Change]:
    maps = [tuple(one.maps if one else BLANK for one in pair) for pair in pairs.values()]
    return in_batches(changes, tuning, maps)
