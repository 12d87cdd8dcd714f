"""What is believed before any light: that the object is made of strokes and patches, anywhere in the frame.

The prior is the chance that a pixel is lit, given seven neighbours above it and to its left. It is counted
from random scribbles. It has seen no digit or letter, and is the same at every place.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from twin.protocols.ghost.hadamard import Mask
from twin.stimuli.base import Floats

NEIGHBOURS = ((0, 0), (0, -1), (-1, 0), (-1, -1), (-1, 1), (0, -2), (-2, 0), (-1, 2))
"""(down, right). A pixel's code has a bit for each, and bit 0 is the pixel itself."""
CODES = 2 ** len(NEIGHBOURS)
_SIDE, _SCRIBBLES = 16, 1000
_PATCHES, _NEGATIVES = 0.1, 0.03  # shares of the scribbles


@functools.cache
def log_chances() -> Floats:
    """For each code, the log of the chance of its bit 0 given its other bits."""
    rng = np.random.default_rng(0)
    seen = codes(np.array([scribble(rng) for _ in range(_SCRIBBLES)]))
    counts = np.bincount(seen.ravel(), minlength=CODES).reshape(-1, 2) + 1.0
    return np.log(counts / counts.sum(axis=1, keepdims=True)).ravel()


def codes(pictures: Mask) -> NDArray[np.intp]:
    """(pictures, size, size) in and out. Beyond the frame it is dark."""
    size = pictures.shape[-1]
    padded = np.pad(pictures, ((0, 0), (2, 2), (2, 2))).astype(np.intp)
    moved = (padded[:, 2 + down :, 2 + right :][:, :size, :size] for down, right in NEIGHBOURS)
    return np.sum([plane << bit for bit, plane in enumerate(moved)], axis=0)


def draw(count: int, size: int, rng: np.random.Generator) -> Mask:
    """(count, size, size): pictures from the prior."""
    padded, lit = np.zeros((count, size + 4, size + 4), np.intp), np.exp(log_chances())
    for row, column in np.ndindex(size, size):
        around = (padded[:, row + 2 + down, column + 2 + right] for down, right in NEIGHBOURS)
        code = sum(pixel << bit for bit, pixel in enumerate(around))
        padded[:, row + 2, column + 2] = rng.random(count) < lit[code + 1]
    return padded[:, 2:-2, 2:-2] > 0


def scribble(rng: np.random.Generator) -> Mask:
    """One to three random curves, one to three pixels wide. A few are thick patches, and a few negatives."""
    along = np.linspace(0, 1, 24)[:, None]
    radius = rng.uniform(1.5, 4) if rng.random() < _PATCHES else rng.uniform(0.55, 1.3)
    start, pull, end = rng.uniform(1, _SIDE - 2, (3, rng.integers(1, 4), 1, 2))
    points = ((1 - along) ** 2 * start + 2 * along * (1 - along) * pull + along**2 * end).reshape(-1, 2)
    down, right = (np.arange(_SIDE) - points.T[..., None]) ** 2
    lit: Mask = (down[:, :, None] + right[:, None, :] < radius**2).any(axis=0)
    return ~lit if rng.random() < _NEGATIVES else lit
