"""From the pictures that a screen showed to what was in view, and when."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.brain.vision.cortex import Look
from twin.brain.vision.eye import Eye, Percept, View
from twin.brain.vision.retina import Placement
from twin.devices.faults import Schedule, covered
from twin.devices.reel import Sight
from twin.stimuli.base import Floats

_INSTANT_S = 1e-7  # a shorter gap between two pictures is only rounding


class Glance(NamedTuple):
    """One picture, under one point of gaze."""

    onset: float
    end: float
    percept: Percept


def glances_at(sights: Sequence[tuple[Sight, tuple[float, float]]], eye: Eye) -> list[Glance]:
    """For sights in order of time, each with its point of gaze. The background alone is left out."""
    shown = [(sight, gaze_deg) for sight, gaze_deg in sights if sight.pixels is not None]
    views = {(sight.reel, sight.index, gaze_deg): _view(sight, gaze_deg) for sight, gaze_deg in shown}
    percepts = dict(zip(views, eye.see(list(views.values())), strict=True))
    return [Glance(one.onset, one.end, percepts[one.reel, one.index, gaze_deg]) for one, gaze_deg in shown]


def excess_exposure(glances: Sequence[Glance], edges: Floats) -> Floats | float:
    """What to add to an exposure that counts each picture as its mean, so that it follows the gaze."""
    if not glances:
        return 0.0
    times = np.array([(glance.onset, glance.end) for glance in glances])
    gained = np.diff(times) * [[0.0, glance.percept.excess_light] for glance in glances]
    return np.diff(np.interp(edges, np.maximum.accumulate(times.ravel()), np.cumsum(gained)))


def looks(
    glances: Sequence[Glance], away: Sequence[Schedule], start: float, end: float, fs: float
) -> list[Look]:
    """What is in view at `start`, and after each change until `end`. It is empty if nothing ever is."""
    if not glances:
        return []
    times = [start, end, *(time for glance in glances for time in (glance.onset, glance.end))]
    for one in away:
        begins = one.starts(start, end)
        times += [*begins, *(begins + one.fault.duration_s)]
    edges = np.unique(np.clip(times, start, end))
    onsets = edges[:-1][np.diff(edges) > _INSTANT_S]
    probes = onsets + _INSTANT_S / 2
    latest = np.searchsorted([glance.onset for glance in glances], probes) - 1
    in_view = (latest >= 0) & (probes < np.array([glance.end for glance in glances])[latest])
    in_view &= ~covered(away, probes)
    found = zip(onsets.tolist(), latest.tolist(), in_view.tolist(), strict=True)
    return [Look(at * fs, glances[index].percept if seen else None) for at, index, seen in found]


def _view(sight: Sight, gaze_deg: tuple[float, float]) -> View:
    stimulus = sight.stimulus
    light = functools.partial(stimulus.light, sight.index, sight.reel.curve)
    place = Placement(sight.region, gaze_deg, stimulus.sharp)
    return View(stimulus.pictures[sight.index], light, sight.background, place)
