"""Separates sources by their spectra, which is what is left to go by when they are nearly Gaussian.

FastICA finds blinks and muscle, since they are spiky. Among Gaussian sources every rotation is as good to
it as any other, so it leaves ongoing rhythms mixed. Second-order separation settles that rotation.
"""

import numpy as np
from numpy.typing import NDArray

from twin.protocols.feedback.listening import BAND_HZ
from twin.stimuli.base import Floats

_BAND_WIDTH_HZ, _SHRINKAGE = 2.0, 1e-3
_ITERATIONS, _SETTLED, _LONGEST_STEP = 150, 1e-3, 0.5


def separating_rotation(sources: NDArray[np.floating], fs: float) -> Floats:
    """(sources, sources): its rows are uncorrelated in every band at once, as far as they can be."""
    return jointly_diagonalising(_band_covariances(sources, fs))


def jointly_diagonalising(covariances: Floats) -> Floats:
    """Pham's (2001) criterion, by Newton steps that take each pair of rows on its own."""
    identity = rotation = np.eye(covariances.shape[1])
    for _ in range(_ITERATIONS):
        rotated = rotation @ covariances @ rotation.T
        powers = np.einsum("kii->ki", rotated)
        slope = (rotated / powers[:, :, None]).mean(axis=0) - identity
        curvature = (1 / powers).T @ powers / len(powers)
        step = (slope * curvature.T - slope.T) / np.maximum(curvature * curvature.T - 1, 1e-2)
        if (size := np.linalg.norm(step, 2)) < _SETTLED:
            break
        rotation = (identity - step * min(1, _LONGEST_STEP / size)) @ rotation
        rotation /= np.linalg.norm(rotation, axis=1, keepdims=True)
    return rotation


def _band_covariances(sources: NDArray[np.floating], fs: float) -> Floats:
    from scipy.fft import next_fast_len, rfft

    count = next_fast_len(sources.shape[1], real=True)
    edges = np.round(np.arange(BAND_HZ[0], BAND_HZ[1] + 0.1, _BAND_WIDTH_HZ) * count / fs).astype(int)
    bands = np.split(rfft(sources, count), edges, axis=1)[1:-1]
    found = np.array([(band @ band.conj().T).real for band in bands], np.float64)
    found /= np.trace(found, axis1=1, axis2=2)[:, None, None] / len(sources)
    return found + _SHRINKAGE * np.eye(len(sources))
