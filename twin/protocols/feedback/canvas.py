"""Smooth shapes on a square that runs from -1 to 1, with y pointing down."""

import cmath
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Colour = tuple[int, ...]
Frames = NDArray[np.uint8]
"""(frames, side, side, 3), sRGB."""
_FINER = 2  # drawn this much larger, since Pillow does not smooth edges


class Canvas:
    """A point is the complex number x + iy, so that turning is a product."""

    def __init__(self, side: int, ground: Colour, *, shift: complex = 0, turn: complex = 1) -> None:
        self._image = Image.new("RGB", (_FINER * side, _FINER * side), ground)
        self._pen, self._unit = ImageDraw.Draw(self._image), _FINER * side / 2
        self._origin, self._turn = (shift + 1 + 1j) * self._unit, turn * self._unit

    def polygon(self, points: Iterable[complex], colour: Colour) -> None:
        self._pen.polygon(self._placed(points), colour)

    def line(self, points: Iterable[complex], width: float, colour: Colour) -> None:
        self._pen.line(self._placed(points), colour, max(1, round(width * abs(self._turn))))

    def oval(self, centre: complex, across: float, down: float, colour: Colour) -> None:
        """Of these radii. Its axes stay upright."""
        [(x, y)], scale = self._placed([centre]), abs(self._turn)
        self._pen.ellipse(
            (x - across * scale, y - down * scale, x + across * scale, y + down * scale), colour
        )

    def disc(self, centre: complex, radius: float, colour: Colour) -> None:
        self.oval(centre, radius, radius, colour)

    def pixels(self) -> NDArray[np.uint8]:
        return np.asarray(self._image.reduce(_FINER))

    def _placed(self, points: Iterable[complex]) -> list[tuple[float, float]]:
        return [(place.real, place.imag) for place in (self._origin + self._turn * p for p in points)]


def turned(radians: float) -> complex:
    return cmath.rect(1, radians)


def between(rng: np.random.Generator, one: Colour, other: Colour, spread: float = 10) -> Colour:
    """A colour somewhere on the way from one to the other, and a little off it."""
    mixed = np.add(one, rng.random() * np.subtract(other, one)) + rng.normal(0, spread, 3)
    return tuple(mixed.clip(0, 255).astype(int).tolist())


def shade(colour: Colour, factor: float) -> Colour:
    return tuple(min(255, int(factor * value)) for value in colour)
