"""What reaches the brain: the emitted light as the eye weighs it, the pictures, and what the mind is on."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twin.brain.gaze import field_weights
from twin.brain.grid import Grid
from twin.brain.stream import Sensed
from twin.brain.vision.eye import Eye
from twin.brain.vision.mind import Thought
from twin.devices.emission import Emission
from twin.devices.faults import Schedule, covered
from twin.rig import Arithmetic, Imagine, Instruction, LookAt, Remember
from twin.stimuli.base import Floats
from twin.virtual.glances import Glance, excess_exposure, glances_at, looks

REACTION_S = 0.25
"""From an instruction until the eyes and the mind have followed it."""
_RISE_CONSTANTS = math.log(9)  # time constants in a 10 to 90 % rise
_SETTLED_CONSTANTS = 20

_weights = functools.lru_cache(maxsize=512)(field_weights)


class Pose(NamedTuple):
    since: float
    gaze_deg: tuple[float, float]
    busy: bool
    name: str = ""  # which is being imagined if the mind is busy, and otherwise learnt


class Senses:
    """For a brain that is stepped at `true_fs`, and whose person sat down at sample `first`.

    During the episodes of `away`, none of the light is seen. Without an `eye`, a picture is its mean light.
    """

    def __init__(
        self,
        emission: Emission,
        grid: Grid,
        true_fs: float,
        focus_deg: float,
        first: int = 0,
        away: Sequence[Schedule] = (),
        eye: Eye | None = None,
    ) -> None:
        self._emission, self._grid, self._fs, self._focus_deg = emission, grid, true_fs, focus_deg
        self._first, self._away, self._eye = first, away, eye
        self._poses = [Pose(-math.inf, (0.0, 0.0), busy=False)]
        self._changes = 0

    @property
    def version(self) -> int:
        return self._emission.version + self._changes

    def follow(self, instruction: Instruction, now: float) -> None:
        busy = isinstance(instruction, Arithmetic | Imagine)
        what = instruction.what if isinstance(instruction, Imagine | Remember) else ""
        name = " ".join(str(what).casefold().split())
        if isinstance(instruction, LookAt):
            gaze = instruction.target.x_deg, instruction.target.y_deg
        else:
            gaze = self._poses[-1].gaze_deg if busy or name else (0.0, 0.0)
        self._poses.append(Pose(now + REACTION_S, gaze, busy, name))
        self._changes += 1

    def __call__(self, sample: int) -> Sensed:
        """The block that begins at this sample. Blocks before it will not be asked for again."""
        grid, rate = self._grid, self._fs * self._grid.up
        constant = self._emission.rise_s / _RISE_CONSTANTS * rate  # in light samples
        run_up = min(math.ceil(_SETTLED_CONSTANTS * constant), (sample - self._first) * grid.up)
        edges = (sample * grid.up + np.arange(-run_up, grid.light_block + 1) - 0.5) / rate
        edges[0] = max(edges[0], self._first / self._fs)
        self._forget_before(edges[0])
        end = (sample + grid.block) / self._fs
        glances = self._glances(edges[0], end)
        exposure = self._exposure(edges)
        if glances:
            exposure += excess_exposure(glances, edges)
        light = _lagging(exposure / (edges[1:] - edges[:-1]), constant)[run_up:]
        if self._away:
            light = light * ~covered(self._away, edges[run_up + 1 :])
        busy = self._busy(sample)
        thoughts = [
            Thought(pose.since * self._fs, until * self._fs, pose.name, learning=not pose.busy)
            for pose, until in self._spans()
            if pose.name
        ]
        return Sensed(light, busy, looks(glances, self._away, sample / self._fs, end, self._fs), thoughts)

    def _spans(self) -> Iterator[tuple[Pose, float]]:
        return zip(self._poses, [pose.since for pose in self._poses[1:]] + [math.inf], strict=True)

    def _glances(self, start: float, end: float) -> list[Glance]:
        sights = [
            (sight, pose.gaze_deg)
            for pose, until in self._spans()
            if max(start, pose.since) < min(end, until)
            for sight in self._emission.sights(max(start, pose.since), min(end, until))
        ]
        return glances_at(sights, self._eye) if sights and self._eye else []

    def _exposure(self, edges: Floats) -> Floats:
        total = np.zeros(edges.size - 1)
        for pose, until in self._spans():
            if pose.since < min(until, edges[-1]):
                weigh = functools.partial(_weights, gaze_deg=pose.gaze_deg, focus_deg=self._focus_deg)
                held = edges.clip(pose.since, until) if len(self._poses) > 1 else edges
                total += self._emission.exposure(held, weigh)
        return total

    def _busy(self, sample: int) -> Floats:
        if len(self._poses) == 1:
            return np.full(self._grid.block, float(self._poses[0].busy))
        times = (sample + np.arange(self._grid.block)) / self._fs
        current = np.searchsorted([pose.since for pose in self._poses], times, side="right") - 1
        return np.array([pose.busy for pose in self._poses], np.float64)[current]

    def _forget_before(self, when: float) -> None:
        self._emission.forget_before(when)
        past = sum(1 for _ in itertools.takewhile(lambda pose: pose.since <= when, self._poses[1:]))
        del self._poses[:past]


def _lagging(light: Floats, constant: float) -> Floats:
    """A first-order lag of `constant` samples on average, settled on the first sample."""
    if constant == 0:
        return light
    keep = constant / (1 + constant)
    taps = (1 - keep) * keep ** np.arange(math.ceil(_SETTLED_CONSTANTS * (1 + constant)))
    return light[0] + np.convolve(light - light[0], taps)[: light.size]
