"""Hadamard patterns of zeros and ones, and pictures from their buckets (thesis Eqs. 2.2 to 2.4)."""

import functools

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.stimuli.base import Floats

Mask = NDArray[np.bool_]
SIZES = (4, 8, 16)
_LOST_IN_ROUNDING = 1e-9


def checked_size(size: int) -> int:
    if size not in SIZES:
        raise InputError(f"size must be 4, 8 or 16 pixels on a side, not {size!r:.60}.")
    return int(size)


@functools.cache
def hadamard(size: int) -> Mask:
    """(patterns, pixels): Eq. 2.2, with -1 as dark."""
    from scipy.linalg import hadamard as signs

    patterns: Mask = signs(size) > 0
    patterns.flags.writeable = False
    return patterns


def in_column(stripe: Mask, column: int) -> Mask:
    """A square pattern that is dark but for one column."""
    pattern = np.zeros((stripe.size, stripe.size), bool)
    pattern[:, column] = stripe
    return pattern


def lit(pattern: Mask, level: float = 1.0) -> Floats:
    """The level of each tile."""
    return level * pattern.astype(np.float64)


def solved(patterns: Mask, buckets: Floats, ridge: float = 0.0) -> Floats:
    """Eq. 2.4, with `ridge` on the diagonal of H Hᵀ. With too few patterns, the least light that fits."""
    shown = patterns.astype(np.float64)
    if ridge > _LOST_IN_ROUNDING:
        gram = shown.T @ shown + ridge * np.eye(shown.shape[1])
        return np.linalg.solve(gram, shown.T @ buckets).astype(np.float64)
    return np.linalg.lstsq(shown, buckets, rcond=None)[0].astype(np.float64)


def white(light: Floats) -> float:
    """A lit pixel's light: the mean weighted by light, so that one wild pixel does not dim the rest."""
    light = np.clip(light, 0, None)
    return float(np.sum(light**2) / light.sum()) if light.any() else 1.0


def shaded(light: Floats) -> Floats:
    """Light in any unit as a picture in 0..1."""
    return np.clip(light / white(light), 0, 1)
