"""The visual sources: where each lies, and the waves or the rhythm that it makes.

Directions are from the centre of the head, as (right, front, up). Sources come in pairs, the left first.
"""

from typing import NamedTuple

import numpy as np

Direction = tuple[float, float, float]


class Area(NamedTuple):
    """`tilt` is added to the outward direction of its dipole. Without one, the folds of the cortex decide."""

    name: str
    direction: Direction
    tilt: Direction | None = None


class Rhythm(NamedTuple):
    area: Area
    hertz: float  # for a person whose alpha is at 10 Hz
    width_hz: float
    strength: float


def _pair(name: str, direction: Direction, tilt: Direction | None = None) -> list[Area]:
    mirrored = None if tilt is None else (-tilt[0], tilt[1], tilt[2])
    left = Area(f"{name} left", (-direction[0], direction[1], direction[2]), mirrored)
    return [left, Area(f"{name} right", direction, tilt)]


# A wave is a sum of bumps: (latency in s, standard deviation in s, height).
WAVES = (
    ((0.075, 0.011, 0.55), (0.108, 0.015, -1.0)),  # C1 and C2 of the pattern-onset response
    ((0.160, 0.028, 1.0), (0.270, 0.045, -0.5)),  # C3
    ((0.135, 0.022, -1.0), (0.230, 0.040, 0.6)),  # colour
    ((0.170, 0.025, -1.0), (0.250, 0.040, 0.6)),  # the N2 of motion onset
    *(
        ((latency, width, 1.0), (latency + 2.2 * width, 1.5 * width, -0.35))
        for latency, width in [
            (0.095, 0.013),
            (0.125, 0.016),
            (0.165, 0.020),
            (0.215, 0.026),
            (0.275, 0.032),
            (0.350, 0.040),
            (0.440, 0.045),
        ]
    ),
)
STRIATE, EXTRASTRIATE, COLOUR, MOTION, FIRST_OBJECT_WAVE = range(5)
WAVES_END_S = 0.8

EARLY = (
    *_pair("V1 lower field", (0.15, -1.0, 0.15), (-0.2, 0.0, 0.6)),
    *_pair("V1 upper field", (0.15, -1.0, -0.05), (-0.2, 0.0, -0.6)),
    *_pair("V2-V3", (0.3, -0.95, 0.15), (0.0, -0.3, 0.0)),
    *_pair("V4", (0.35, -0.9, -0.15), (0.0, -0.4, 0.0)),
    *_pair("MT", (0.75, -0.65, 0.1), (0.0, -0.3, 0.0)),
)
EARLY_WAVES = np.repeat([STRIATE, STRIATE, EXTRASTRIATE, COLOUR, MOTION], 2)

_LOBES: dict[str, tuple[int, list[Direction]]] = {  # each lobe's first wave, and its sources on the right
    "occipital": (0, [(0.2, -0.95, 0.35), (0.45, -0.85, 0.0), (0.2, -0.95, -0.2), (0.55, -0.75, 0.3)]),
    "temporal": (2, [(0.7, -0.65, -0.25), (0.88, -0.45, 0.0), (0.92, -0.2, -0.25), (0.97, 0.05, -0.1)]),
    "parietal": (3, [(0.2, -0.75, 0.65), (0.55, -0.55, 0.62), (0.25, -0.4, 0.88), (0.8, -0.35, 0.45)]),
}
OBJECTS = tuple(
    area
    for lobe, (_, directions) in _LOBES.items()
    for number, direction in enumerate(directions, 1)
    for area in _pair(f"{lobe} {number}", direction)
)
OBJECT_WAVES = np.array([first + np.arange(4) for first, places in _LOBES.values() for _ in 2 * places])
"""(object sources, 4): the waves that each one mixes, counted from `FIRST_OBJECT_WAVE`."""

RHYTHMS = tuple(
    Rhythm(area, hertz, width_hz, strength)
    for name, direction, hertz, width_hz, strength in [
        ("frontal theta", (0.25, 0.55, 0.8), 6.0, 1.0, 1.2),
        ("temporal theta", (0.9, -0.4, -0.15), 6.5, 1.0, 1.2),
        ("occipital alpha", (0.4, -0.88, 0.2), 10.0, 1.0, 0.9),
        ("parietal alpha", (0.35, -0.55, 0.75), 11.0, 1.2, 0.9),
        ("lateral occipital beta", (0.72, -0.66, 0.15), 17.0, 1.6, 0.7),
        ("central beta", (0.6, -0.05, 0.8), 22.0, 2.0, 0.7),
    ]
    for area in _pair(name, direction)
)
AREAS = (*EARLY, *OBJECTS, *(rhythm.area for rhythm in RHYTHMS))
