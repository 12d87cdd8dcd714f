"""The three categories that are drawn shape by shape: faces, mechanisms and fast self-motion."""

import math
from typing import NamedTuple

import numpy as np

from twin.protocols.feedback.canvas import Canvas, Colour, Frames, between, shade, turned
from twin.stimuli.base import Floats

_TOOTH = 0.035  # of a gear's radius, for each tooth
_NEAREST, _FARTHEST = 0.35, 9.0  # what is drawn of the track, in heights of the eye


class _Person(NamedTuple):
    skin: Colour
    hair: Colour
    iris: Colour
    shirt: Colour
    width: float
    hair_length: float
    eyes_apart: float


def faces(rng: np.random.Generator, times: Floats, side: int) -> Frames:
    """A head that sways, blinks, and passes from one expression to another."""
    person = _Person(
        between(rng, (245, 205, 175), (150, 100, 70), 4),
        between(rng, (20, 15, 15), (130, 85, 40), 6),
        between(rng, (45, 25, 15), (45, 80, 110)),
        between(rng, (40, 60, 120), (130, 50, 50), 25),
        *rng.uniform((0.46, 0.35, 0.2), (0.56, 0.85, 0.25)).tolist(),
    )
    wall, zoom = between(rng, (95, 105, 125), (150, 150, 155), 8), rng.uniform(0.95, 1.1)
    rates, phases = rng.uniform(0.5, 1.3, (4, 1)), rng.uniform(0, 2 * np.pi, (4, 1))
    blinking = (times + rng.uniform(0, 3)) % rng.uniform(2.5, 4) < 0.15
    frames = []
    for (sway, nod, smile, gape), shut in zip(
        np.sin(rates * times + phases).T.tolist(), blinking, strict=True
    ):
        canvas = Canvas(side, wall, shift=0.06 * sway + 0.03j * nod, turn=zoom * turned(0.08 * sway))
        _head(canvas, person)
        _expression(canvas, person, smile, max(0, gape), shut)
        frames.append(canvas.pixels())
    return np.stack(frames)


def _head(canvas: Canvas, person: _Person) -> None:
    canvas.oval((person.hair_length - 0.86) * 1j, person.width + 0.1, person.hair_length + 0.02, person.hair)
    canvas.oval(1.2j, 0.9, 0.45, person.shirt)
    canvas.oval(0.65j, 0.22, 0.28, shade(person.skin, 0.8))
    canvas.oval(0.04j, person.width, 0.66, person.skin)
    canvas.oval(-0.62j, 0.85 * person.width, 0.2, person.hair)
    canvas.polygon([-0.02j, -0.08 + 0.2j, 0.08 + 0.2j], shade(person.skin, 0.78))


def _expression(canvas: Canvas, person: _Person, smile: float, gape: float, shut: bool) -> None:
    for hand in (-1, 1):
        eye = hand * person.eyes_apart - 0.08j
        canvas.oval(eye, 0.12, 0.015 if shut else 0.07, person.hair if shut else (240, 238, 232))
        if not shut:
            canvas.disc(eye, 0.058, person.iris)
        brow = eye - (0.15 + 0.04 * gape) * 1j
        tilt = 0.12 + 0.03j * hand * smile
        canvas.line([brow - tilt, brow + tilt], 0.05, person.hair)
    arc = [(k / 3, 1 - (k / 3) ** 2) for k in range(-3, 4)]
    upper = [0.2 * x + (0.39 + 0.07 * smile * (bulge - 0.5)) * 1j for x, bulge in arc]
    lower = [
        point + (0.035 + (0.03 + 0.09 * gape) * bulge) * 1j
        for point, (_, bulge) in zip(upper, arc, strict=True)
    ]
    canvas.polygon(upper + lower[::-1], (135, 35, 45))


def mechanisms(rng: np.random.Generator, times: Floats, side: int) -> Frames:
    """A train of gears drives a piston, and balls roll down a ramp above it."""
    board, frame = (
        between(rng, (200, 175, 125), (225, 215, 185), 5),
        between(rng, (60, 45, 35), (70, 70, 80), 5),
    )
    teeth = [int(rng.integers(*span)) for span in ((7, 10), (12, 15), (7, 10))]
    radii = [_TOOTH * count for count in teeth]
    middle = complex(rng.uniform(-0.1, 0.1), rng.uniform(0.1, 0.25))
    directions = turned(math.pi + rng.uniform(-0.5, 0.5)), 0, turned(rng.uniform(-0.5, 0.5))
    axles = [middle + way * (radii[1] + radius) for way, radius in zip(directions, radii, strict=True)]
    metals = [between(rng, (65, 75, 90), (150, 95, 30), 6) for _ in teeth]
    outlines = [_gear(count) for count in teeth]
    pace, slope = rng.uniform(5, 10) * rng.choice([-1, 1]), rng.uniform(0.08, 0.16) * rng.choice([-1, 1])
    ball, roll = between(rng, (200, 35, 30), (30, 70, 190), 8), math.copysign(rng.uniform(0.4, 0.8), slope)
    frames = []
    for t in times.tolist():
        canvas = Canvas(side, board)
        canvas.line([-1 - (0.58 + slope) * 1j, 1 - (0.58 - slope) * 1j], 0.07, frame)
        canvas.line([-1 + 0.9j, 1 + 0.9j], 0.07, frame)
        for x in ((roll * t + 0.8 * k) % 2.4 - 1.2 for k in range(3)):
            canvas.disc(complex(x, slope * x - 0.71), 0.1, ball)
        turns = [turned((-1) ** k * pace * t / count) for k, count in enumerate(teeth)]
        for axle, radius, outline, metal, turn in zip(axles, radii, outlines, metals, turns, strict=True):
            canvas.polygon([axle + turn * point for point in outline], metal)
            for hole in (1, 1j, -1, -1j):
                canvas.disc(axle + 0.52 * radius * turn * hole, 0.19 * radius, board)
        pin = middle + 0.25 * turns[1]
        piston = pin.real + 0.5 + 0.8j
        canvas.line([pin, piston], 0.06, frame)
        canvas.line([piston - 0.16, piston + 0.16], 0.16, ball)
        frames.append(canvas.pixels())
    return np.stack(frames)


def _gear(teeth: int) -> list[complex]:
    heights = (-0.05, 0.05, 0.05, -0.05)
    return [(_TOOTH * teeth + heights[k % 4]) * turned(math.pi * k / (2 * teeth)) for k in range(4 * teeth)]


def motion(rng: np.random.Generator, times: Floats, side: int) -> Frames:
    """A ride down a winding track between trees, seen by the rider, who leans into the bends."""
    sky, tree = between(rng, (85, 145, 225), (160, 195, 235), 5), between(rng, (30, 85, 45), (75, 105, 40), 6)
    ground, track = (
        between(rng, (85, 140, 60), (175, 155, 95), 6),
        between(rng, (85, 85, 92), (125, 110, 95), 4),
    )
    speed, weave, phase, horizon = rng.uniform((3, 0.8, 0, -0.25), (4.2, 1.6, 2 * np.pi, -0.05)).tolist()
    trees = rng.uniform((0, 1.5, 1.3), (_FARTHEST, 3.5, 2.2), (8, 3)).tolist()
    frames = []
    for t in times.tolist():
        lean = math.sin(weave * t + phase)
        canvas = Canvas(side, sky, shift=(horizon + 0.02 * math.sin(9 * t)) * 1j, turn=turned(-0.2 * lean))
        canvas.polygon([-3, 3, 3 + 3j, -3 + 3j], ground)
        _track(canvas, track, lean, speed * t)
        ahead = [
            ((start - speed * t) % _FARTHEST, (-1) ** k * out, tall)
            for k, (start, out, tall) in enumerate(trees)
        ]
        for depth, out, tall in sorted(ahead, reverse=True):
            foot, size = _seen(out, depth + _NEAREST, lean), 0.6 / (depth + _NEAREST)
            canvas.line([foot, foot - 0.5j * size], 0.16 * size, (75, 55, 40))
            crown = (-0.5 - 0.35j, 0.5 - 0.35j, -1j * (tall + 0.4))
            canvas.polygon([foot + size * point for point in crown], tree)
        frames.append(canvas.pixels())
    return np.stack(frames)


def _track(canvas: Canvas, colour: Colour, lean: float, travelled: float) -> None:
    depths = (_NEAREST, 0.7, 1.2, 2, 3.5, 6, 14)
    left, right = ([_seen(edge, depth, lean) for depth in depths] for edge in (-0.9, 0.9))
    canvas.polygon(left + right[::-1], colour)
    for k in range(4):
        near = (1.8 * k - travelled) % 7.2 - 0.5
        corners = ((-0.05, near), (0.05, near), (0.05, near + 0.8), (-0.05, near + 0.8))
        canvas.polygon([_seen(x, max(_NEAREST, depth), lean) for x, depth in corners], (225, 220, 190))


def _seen(aside: float, depth: float, lean: float) -> complex:
    """Where a point on the ground falls in the picture, with the horizon at zero."""
    return 0.6 * complex(aside + 0.04 * lean * depth**2, 1) / depth
