"""From a trial's EEG to one number, by way of the flicker's harmonics."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.stimuli.base import Floats

Phasors = NDArray[np.complex128]
ReadOut = Literal["matched", "energy"]
HARMONICS = 4
_FLAT = 1e-12  # µV², so that a dead channel divides by something


def phasors(signals: Floats, fs: float, hertz: ArrayLike) -> Phasors:
    """(..., samples) -> (..., frequencies): the amplitude and phase at each."""
    times = np.arange(signals.shape[-1]) / fs
    waves = np.exp(-2j * np.pi * np.outer(times, np.asarray(hertz)))
    return np.asarray(signals @ waves * 2 / times.size, np.complex128)


def harmonics(signals: Floats, fs: float, hertz: float) -> Phasors:
    return phasors(signals, fs, hertz * np.arange(1, HARMONICS + 1))


def noise(light: Floats, found: Phasors) -> Floats:
    """Each harmonic's variance, in its real or its imaginary part, among trials of the same light."""
    groups = [found[light == level] for level in np.unique(light)]
    squares = np.sum([np.sum(np.abs(group - group.mean(axis=0)) ** 2, axis=0) for group in groups], axis=0)
    return squares / (2 * (len(light) - len(groups))) + _FLAT


def matched_filter(strength: Floats, found: Phasors, variance: Floats) -> tuple[Phasors, Floats]:
    """Weights for `parts`, scaled for a noise of 1, and each trial's parts under weights made without it.

    `strength` is how much of the full response each trial is thought to hold.
    """

    def weights(templates: Phasors) -> Phasors:
        size = np.sqrt(np.sum(np.abs(templates) ** 2 / variance, axis=-1, keepdims=True) + _FLAT)
        scaled: Phasors = templates.conj() / variance / size
        return scaled

    template = np.sum(shares := strength[:, None] * found, axis=0)
    return weights(template), parts(found, weights(template - shares))


def parts(found: Phasors, weights: Phasors | None) -> Floats:
    """What each harmonic adds to a reading. With no weights, its amplitude: their sum is the SSVEP energy."""
    return np.abs(found) if weights is None else (found * weights).real
