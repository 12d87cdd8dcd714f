"""Induced rhythms, whose power follows the slow state, and the blocking of the resting alpha."""

import functools

import numpy as np

from twin.brain.grid import Grid
from twin.brain.subject import Subject
from twin.brain.vision.anatomy import RHYTHMS
from twin.stimuli.base import Floats

_NOISE, _WANDER = 0x7101, 0x7102
_SINES = 8  # in each wander of power
_RESTLESS, _RESTLESS_S, _DRIFT_S = 0.2, 3.0, 300.0  # the quick wander's size, and both time constants
_ALPHA_BLOCKING = 0.5  # of the amplitude, where the rhythm's sources are nearest
_ALPHA_Q = 2.0


class Rhythms:
    """For one seating. `key` gives it its own noise and its own drift."""

    def __init__(self, subject: Subject, grid: Grid, key: tuple[int, int]) -> None:
        self._subject, self._grid, self._key = subject, grid, key
        hertz = np.fft.rfftfreq(2 * grid.block, 1 / grid.fs)
        centre, width, strength = np.array([rhythm[1:] for rhythm in RHYTHMS]).T[..., None]
        bands = np.exp(-0.25 * ((hertz - centre * subject.alpha_hz / 10) / width) ** 2)[:, hertz < 48]
        rms_uv = subject.rhythm_uv * strength
        self._bands = rms_uv * grid.block * bands / np.linalg.norm(bands, axis=1, keepdims=True)
        self._piece = functools.lru_cache(maxsize=2)(self._draw)
        rng = np.random.default_rng([_WANDER, *key])
        self._speeds = rng.standard_normal((len(RHYTHMS), 2, _SINES)) / [[_RESTLESS_S], [_DRIFT_S]]
        self._phases = rng.uniform(0, 2 * np.pi, self._speeds.shape)

    def sources(self, block: int, state: Floats) -> Floats:
        """(rhythms, samples) in the seating's block of this number."""
        samples = self._grid.block
        noise = self._piece(block)[:, samples:] + self._piece(block + 1)[:, :samples]
        before, after = self._wander(block), self._wander(block + 1)
        wander = before + (after - before) * np.arange(samples) / samples
        return noise * state[0] * np.exp((self._subject.rhythm_depth * state[1:] + wander) / 2)

    def _draw(self, block: int) -> Floats:
        """Two blocks of noise, under a window whose overlapping squares sum to 1."""
        samples = 2 * self._grid.block
        real, imaginary = np.random.default_rng([_NOISE, *self._key, block]).normal(
            size=(2, *self._bands.shape)
        )
        window = np.sin(np.pi * (np.arange(samples) + 0.5) / samples)
        return np.fft.irfft(self._bands * (real + 1j * imaginary), samples) * window

    def _wander(self, block: int) -> Floats:
        """Of the logarithm of power, (rhythms, 1)."""
        sines = np.sin(self._speeds * block * self._grid.block_s + self._phases).sum(axis=-1)
        return np.sqrt(2 / _SINES) * sines @ np.array([[_RESTLESS], [float(self._subject.rhythm_drift)]])


class AlphaBlocking:
    """Seeing takes away part of the background's alpha, mostly at the back of the head."""

    def __init__(self, subject: Subject, grid: Grid, patterns: Floats) -> None:
        from scipy.signal import iirpeak

        alpha = [row for row, rhythm in enumerate(RHYTHMS) if "alpha" in rhythm.area.name]
        self._share = _ALPHA_BLOCKING * np.minimum(np.linalg.norm(patterns[:, alpha], axis=1), 1)[:, None]
        self._filter = iirpeak(float(subject.alpha_hz), _ALPHA_Q, grid.fs)

    def lost(self, ongoing: np.ndarray, seeing: Floats, past: Floats | None) -> tuple[Floats, Floats]:
        """What the (channels, samples) lose, and the filter's state after them."""
        from scipy.signal import lfilter

        alpha, past = lfilter(
            *self._filter, ongoing, zi=np.zeros((len(ongoing), 2)) if past is None else past
        )
        return self._share * seeing * alpha, past
