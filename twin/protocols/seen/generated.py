"""Made-up objects in any number of categories, for when the user brings no pictures.

A category has an outline, a size, a texture and three colours. Its pictures vary these a little, and differ
in pose and place.
"""

import colorsys
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats

_HUES = (
    "red",
    "orange",
    "yellow",
    "lime",
    "green",
    "mint",
    "cyan",
    "azure",
    "blue",
    "violet",
    "pink",
    "rose",
)
_OUTLINES = ("oval", "trefoil", "cross", "star", "flower")
_TEXTURES = ("plain", "striped", "spotted", "ringed")


class _Kind(NamedTuple):
    hue: float
    colours: Floats  # of the body, its marks and the backdrop
    radius: float
    lobes: int
    depth: float
    stretch: float
    texture: str
    cycles: float
    turn: float

    @property
    def name(self) -> str:
        return f"{_HUES[round(12 * self.hue) % 12]} {self.texture} {_OUTLINES[self.lobes - 2]}"


def generated_objects(
    categories: int, each: int, size: int, seed: int = 0
) -> tuple[NDArray[np.uint8], NDArray[np.intp], tuple[str, ...]]:
    """Pictures (categories * each, size, size, 3), their labels, and the categories' names."""
    pixels, names = np.empty((categories, each, size, size, 3), np.uint8), []
    met: Counter[str] = Counter()
    for label in range(categories):
        rng = np.random.default_rng([seed, label])
        kind = _kind(rng)
        met[kind.name] += 1
        names.append(kind.name if met[kind.name] == 1 else f"{kind.name} {met[kind.name]}")
        for index in range(each):
            pixels[label, index] = np.rint(255 * _picture(kind, size, rng))
    return pixels.reshape(-1, size, size, 3), np.arange(categories).repeat(each), tuple(names)


def _kind(rng: np.random.Generator) -> _Kind:
    hues, (body, marks) = rng.uniform(size=3), rng.permutation([rng.uniform(0.75, 1), rng.uniform(0.1, 0.35)])
    shades = zip(hues, rng.uniform(0.1, (0.8, 0.5, 0.25)), (body, marks, rng.uniform(0.4, 0.65)), strict=True)
    return _Kind(
        hue=hues[0],
        colours=np.array([colorsys.hsv_to_rgb(*shade) for shade in shades]),
        radius=rng.uniform(0.45, 0.95),
        lobes=int(rng.integers(2, 7)),
        depth=rng.uniform(0.1, 0.45),
        stretch=np.exp(rng.uniform(-0.35, 0.35)),
        texture=_TEXTURES[rng.integers(len(_TEXTURES))],
        cycles=np.exp(rng.uniform(0, 1.6)),
        turn=rng.uniform(0, np.pi),
    )


def _picture(kind: _Kind, size: int, rng: np.random.Generator) -> Floats:
    down, across = np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j]
    radius = kind.radius * rng.uniform(0.9, 1.1)
    place = (across + 1j * down - complex(*rng.uniform(-0.12, 0.12, 2))) / radius
    place *= np.exp(1j * (kind.turn + rng.normal(0, 0.2)))
    place = place.real * kind.stretch + 1j * place.imag / kind.stretch
    outline = 1 + kind.depth * np.cos(kind.lobes * np.angle(place))
    inside = np.clip(0.5 + (outline - np.abs(place)) * radius * size / 2, 0, 1)[..., None]

    marks = np.clip(0.5 + 2 * _texture(kind, place * radius), 0, 1)[..., None]
    body, trim, backdrop = np.clip(kind.colours + rng.normal(0, 0.025, (3, 3)), 0, 1)
    return backdrop + inside * (body + marks * (trim - body) - backdrop)


def _texture(kind: _Kind, place: NDArray[np.complex128]) -> Floats:
    phase = 2 * np.pi * kind.cycles * place
    if kind.texture == "striped":
        return np.cos(phase.real)
    if kind.texture == "spotted":
        return np.cos(phase.real) + np.cos(phase.imag) - 0.7
    return np.cos(np.abs(phase)) if kind.texture == "ringed" else np.full(place.shape, -1.0)
