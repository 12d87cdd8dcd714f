"""The two categories that are made pixel by pixel: abstract shapes and waterfalls."""

import colorsys

import numpy as np
from numpy.typing import NDArray

from twin.protocols.feedback.canvas import Frames, between
from twin.stimuli.base import Floats

_TILE = 128


def shapes(rng: np.random.Generator, times: Floats, side: int) -> Frames:
    """Nested stars, polygons or spirals in vivid colours, which turn and flow out of the middle."""
    x, y = _grid(side)
    place = x - rng.uniform(-0.08, 0.08) + 1j * (y - rng.uniform(-0.08, 0.08))
    angle, corners = np.angle(place), rng.integers(3, 9)
    rings = rng.uniform(1.6, 2.6) * np.abs(place) ** 0.7 + rng.choice([0, 0, 1, -1]) * angle / (2 * np.pi)
    spin, flow, depth = rng.uniform(-0.35, 0.35), rng.uniform(0.15, 0.4), rng.uniform(0.08, 0.22)
    t = times.astype(np.float32)[:, None, None]
    lobes = np.cos(np.float32(corners) * (angle.astype(np.float32) - spin * t))
    cycles = rings.astype(np.float32) + depth * lobes - flow * t + rng.random()
    hue = rng.uniform(0.65, 0.95)
    dark, bright = (
        colorsys.hsv_to_rgb(hue, 0.9, 0.4),
        colorsys.hsv_to_rgb((hue + rng.uniform(0.1, 0.3)) % 1, 0.75, 0.95),
    )
    mix = (0.5 + 1.2 * np.cos(np.linspace(0, 2 * np.pi, 256, endpoint=False))).clip(0, 1)[:, None]
    palette = (255 * (mix * bright + (1 - mix) * dark)).astype(np.uint8)
    return palette.take((256 * cycles).astype(np.int32) & 255, axis=0)


def waterfalls(rng: np.random.Generator, times: Floats, side: int) -> Frames:
    """Streaks of water that fall from a lip, between mossy rocks, into a misty pool."""
    x, y = _grid(side)
    lip, pool, rough = rng.uniform(-0.8, -0.55), rng.uniform(0.5, 0.7), _sampled(_noise(rng, 4, 4), side)
    half_width = rng.uniform(0.2, 0.4) + rng.uniform(0.03, 0.12) * (y - lip) + 0.025 * rough
    aside = x - rng.uniform(-0.15, 0.15)
    fall = _soft(half_width - np.abs(aside)) * _soft(y - lip) * _soft(pool - y)
    mist = np.exp(-((aside / 0.6) ** 2) - ((y - pool) / 0.14) ** 2)

    moss = _soft(0.08 * _sampled(_noise(rng, 7, 7), side) + rng.uniform(-0.02, 0.08))[..., None]
    land = moss * between(rng, (30, 75, 30), (70, 115, 40)) + (1 - moss) * between(
        rng, (50, 48, 45), (95, 80, 60)
    )
    scene = land * (1 + 0.2 * rough[..., None])
    for cover, colour in (
        (_soft(lip - y - 0.5 * aside**2 + 0.03 * rough), between(rng, (130, 175, 225), (195, 205, 215))),
        (_soft(y - pool), between(rng, (25, 85, 105), (50, 125, 130))),
        (fall, between(rng, (175, 205, 225), (205, 215, 220), 4)),
        (mist, (228, 236, 240)),
    ):
        scene += cover[..., None] * (np.array(colour) - scene)

    streaks, speed = _noise(rng, 9, 1.2), rng.uniform(0.25, 0.45) * _TILE
    lines = np.arange(side) * _TILE // side
    rows = (lines[None] - speed * times[:, None]).astype(int) % _TILE
    moving = streaks[:, lines][rows] * (26 * fall * (1 - mist) + 7 * _soft(y - pool)).astype(np.float32)
    return (scene.astype(np.int16) + moving.astype(np.int16)[..., None]).clip(0, 255).astype(np.uint8)


def _grid(side: int) -> tuple[Floats, Floats]:
    line = (np.arange(side) + 0.5) * 2 / side - 1
    return line[None, :], line[:, None]


def _soft(inside: Floats) -> Floats:
    return (0.5 + inside / 0.06).clip(0, 1)


def _noise(rng: np.random.Generator, down: float, across: float) -> NDArray[np.float32]:
    """A seamless tile of unit variance, smooth over so many of its pixels."""
    from scipy.ndimage import fourier_gaussian

    spectrum = np.fft.rfft2(rng.standard_normal((_TILE, _TILE)))
    tile = np.fft.irfft2(fourier_gaussian(spectrum, (down, across), _TILE))
    return (tile / tile.std()).astype(np.float32)


def _sampled(tile: NDArray[np.float32], side: int) -> Floats:
    lines = np.arange(side) * _TILE // side
    return tile[np.ix_(lines, lines)].astype(np.float64)
