"""The pictures that the VEP Booster's generator learns from (Luo et al., 2024, appendix A.1)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Greys = NDArray[np.floating]
SIDE, LATENTS = 64, 100
_DRAWN_SIDE = 1024


def training_set() -> Greys:
    """(180, 64, 64) in 0..1: 60 steps from black to white, 60 stripes (half upright) and 60 checkerboards."""
    upright = stripes(range(2, 32))
    parts = [steps(60), upright, upright.swapaxes(1, 2), checks(np.linspace(2, 31.5, 60).tolist())]
    return np.concatenate(parts)


def by_kind(bars: Sequence[float]) -> Greys:
    """(4, len(bars), 64, 64): a thinner set, in which neighbours along either axis are alike."""
    upright = stripes(bars)
    return np.stack([steps(len(bars)), upright, checks(bars), upright.swapaxes(1, 2)])


def steps(count: int) -> Greys:
    return np.linspace(0, 1, count, dtype=np.float32)[:, None, None] * np.ones((SIDE, SIDE), np.float32)


def stripes(bars: Sequence[float]) -> Greys:
    """Upright, with so many bars across."""
    return (1 + _profiles(bars)[:, None, :].repeat(SIDE, axis=1)) / 2


def checks(bars: Sequence[float]) -> Greys:
    profiles = _profiles(bars)
    return (1 + profiles[:, None, :] * profiles[:, :, None]) / 2


def _profiles(bars: Sequence[float]) -> Greys:
    """Square waves of ±1, drawn at the paper's 1,024 pixels and shrunk by area."""
    bar = np.floor(np.outer(bars, np.arange(_DRAWN_SIDE) + 0.5) / _DRAWN_SIDE)
    return (1 - 2 * (bar % 2)).reshape(len(bars), SIDE, -1).mean(axis=2).astype(np.float32)
