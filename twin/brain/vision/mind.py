"""The slow state that seconds of seeing build up, and its memory and imagery."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.brain.grid import Grid
from twin.brain.subject import Subject
from twin.brain.vision.anatomy import RHYTHMS
from twin.brain.vision.changes import MOVEMENTS
from twin.brain.vision.evoked import MOTION_S, Event, holding
from twin.brain.vision.wiring import wired
from twin.stimuli.base import Floats

STATE = 1 + len(RHYTHMS)
"""A state is how much is seen, from 0 to 1, and then what is seen: one number for each rhythm."""
_SETTLING_S = 1.0
_FORM, _MOVEMENT = 0.8, 0.6
_LINGERING = 0.1  # the weight in a memory of what has just been seen, against what is in view
_LEAST_SEEN_S = 0.02  # a name that was tied to less than this stays unknown
_FEEDBACK = 0.5  # the share of imagery's weakness that a picture in full agreement makes good

Memories = Mapping[str, Floats]
"""For each name, the state summed over the seconds in which it was given."""


class Thought(NamedTuple):
    """From sample `start` until `end`, a name is being learnt, or else imagined."""

    start: float
    end: float
    name: str
    learning: bool


def recalled(memories: Memories, name: str) -> Floats | None:
    total = memories.get(name)
    return None if total is None or total[0] < _LEAST_SEEN_S else total / total[0]


class Mind:
    def __init__(self, subject: Subject, grid: Grid) -> None:
        self._subject, self._grid = subject, grid
        self._by_movement = (
            _MOVEMENT * subject.motion_gain * wired(subject, "motion", len(MOVEMENTS), STATE - 1)
        )

    def follow(
        self,
        last: Floats,
        memories: Memories,
        events: Sequence[Event],
        thoughts: Sequence[Thought],
        start: int,
    ) -> tuple[Floats, Memories]:
        """The (STATE, samples) of the block that begins at `start`, and the memories after it."""
        samples = start + np.arange(self._grid.block, dtype=np.float64)
        drive, states = self._seen(events, samples), [last[:, None]]
        edges = np.searchsorted(samples, [(one.start - 1e-4, one.end - 1e-4) for one in thoughts]).tolist()
        done = 0
        for thought, (first, end) in zip(thoughts, edges, strict=True):
            part = drive[:, first:end]
            if not thought.learning and (memory := recalled(memories, thought.name)) is not None:
                part[...] = self._imagined(memory, part)
            if end > done:
                states.append(self._settled(drive[:, done:end], states[-1][:, -1]))
            if thought.learning and end > first:
                seen = (part + _LINGERING * states[-1][:, first - done :]).sum(axis=1) / self._grid.fs
                memories = {**memories, thought.name: memories.get(thought.name, 0.0) + seen}
            done = end
        if done < samples.size:
            states.append(self._settled(drive[:, done:], states[-1][:, -1]))
        return np.hstack(states[1:]), memories

    def _seen(self, events: Sequence[Event], samples: Floats) -> Floats:
        form = np.zeros((len(events), STATE))
        for row, event in zip(form, events, strict=True):
            if event.percept is not None:
                row[0], row[1:] = event.percept.meaning.presence, _FORM * event.percept.meaning.gist
        held = holding(events, samples)
        moving = samples - np.array([event.at for event in events])[held] < MOTION_S * self._grid.fs
        drive = form[held].T
        drive[1:] += (np.array([event.movements for event in events]) @ self._by_movement)[held].T * moving
        return drive

    def _imagined(self, memory: Floats, seen: Floats) -> Floats:
        """Attention turns inward, so the screen counts for less, but a like picture helps the image along."""
        imagery, sizes = self._subject.imagery, np.linalg.norm(seen[1:], axis=0) * np.linalg.norm(memory[1:])
        agreement = np.maximum(memory[1:] @ seen[1:], 0) / (sizes + 1e-9) * seen[0]
        strength = imagery * (1 + _FEEDBACK * agreement * (1 - imagery) / max(imagery, 0.5))
        content = strength * memory[1:, None] + (1 - imagery) * (1 - self._subject.distraction) * seen[1:]
        return np.vstack([np.maximum(seen[0], min(1, 2 * imagery)), content])

    def _settled(self, drive: Floats, last: Floats) -> Floats:
        from scipy.signal import lfilter

        keep = np.exp(-1 / (_SETTLING_S * self._grid.fs))
        return lfilter([1 - keep], [1, -keep], drive, zi=keep * last[:, None])[0]
