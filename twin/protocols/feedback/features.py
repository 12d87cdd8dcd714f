"""From filtered EEG to 20 numbers a window: ICA, the best 3 Hz bands, and PCA (section 2.4)."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.protocols.feedback.components import Components, find_components
from twin.protocols.feedback.listening import BAND_HZ, Heard, Signal
from twin.protocols.feedback.recording import WINDOW_S, Indices, Recording
from twin.stimuli.base import Floats

FEATURES = 20
WIDTH_HZ = 3
LOW_EDGES_HZ = np.arange(BAND_HZ[0], BAND_HZ[1] - WIDTH_HZ + 1)
STEP_S = 0.5
"""Between the windows that the mapper reads."""
_CHOSEN, _BANDS_EACH = 36, 3


@dataclass(frozen=True, eq=False)
class Features:
    """Chosen band k is `LOW_EDGES_HZ[bands[k]]` and up, in row `sources[k]` of `unmixing`."""

    fs: float
    frame_hz: float
    unmixing: Floats
    sources: Indices
    bands: Indices
    mean: Floats
    projection: Floats

    def __call__(self, signal: Signal, ends: Indices) -> Floats:
        """(windows, features), for the windows that end before these samples."""
        powers = band_powers(self.unmixing @ signal, ends, self.fs, self.frame_hz)
        return (powers[:, self.sources, self.bands] - self.mean) @ self.projection

    def sequences(self, heard: Heard, ends: Indices, length: int) -> Floats:
        """(ends, length, features), oldest first. A window that is damaged, or not yet there, is zeros."""
        every = np.asarray(ends)[:, None] - round(STEP_S * self.fs) * np.arange(length)[::-1]
        unique, places = np.unique(every, return_inverse=True)
        starts, spoilt = unique - round(WINDOW_S * self.fs), np.cumsum(np.append(0, heard.damaged))
        sound = (starts >= 0) & (spoilt[unique.clip(0)] == spoilt[starts.clip(0)])
        values = np.zeros((unique.size, self.projection.shape[1]))
        if sound.any():
            values[sound] = self(heard.signal, unique[sound])
        return values[places.reshape(every.shape)]


@dataclass(frozen=True, eq=False)
class Scored:
    """`scores` is (components of the brain, bands): the threshold classifiers' accuracy, over all pairs."""

    components: Components
    scores: Floats
    features: Features

    @property
    def chosen(self) -> tuple[Indices, Indices]:
        return best_bands(self.scores)


def components_of(recording: Recording, most: int, by_spectra: bool = True) -> Components:
    sound = recording.heard.signal[:, ~recording.heard.damaged]
    return find_components(sound, recording.fs, most, by_spectra=by_spectra)


def fit_features(recordings: Sequence[Recording], names: Sequence[str], components: Components) -> Scored:
    unmixing, fs, frame_hz = components.of_the_brain, recordings[0].fs, recordings[0].frame_hz
    windows = [recording.windows(names) for recording in recordings]
    powers = np.concatenate(
        [
            band_powers(unmixing @ r.heard.signal, ends, fs, frame_hz)
            for r, (ends, _) in zip(recordings, windows, strict=True)
        ]
    )
    labels = np.concatenate([labels for _, labels in windows])
    scores = (
        threshold_accuracies(powers.reshape(len(powers), -1), labels).mean(axis=0).reshape(powers.shape[1:])
    )
    sources, bands = best_bands(scores)
    chosen = powers[:, sources, bands]
    # Weighted by merit, so that the principal axes that are dropped hold the least of it.
    weights = (scores[sources, bands] - 0.5) / (chosen.std(axis=0) + 1e-9)
    used, rows = np.unique(sources, return_inverse=True)
    features = Features(
        fs, frame_hz, unmixing[used], rows, bands, chosen.mean(axis=0), _principal_axes(chosen, weights)
    )
    return Scored(components, scores, features)


def band_powers(sources: Floats, ends: Indices, fs: float, frame_hz: float) -> Floats:
    """(windows, sources, bands): the logarithm of the mean power in each sliding band.

    Each frame of a clip evokes a response, which makes lines at `frame_hz` and its multiples. They are taken
    out: they tell how much the picture moves, with no help from a rhythm, and are gone in imagery.
    """
    from scipy.fft import rfft

    (taper, means), lines, powers = _spectral_tools(fs), _lines(fs, frame_hz), []
    for own in np.lib.stride_tricks.sliding_window_view(sources, taper.size, axis=1):
        windows = own[ends - taper.size]
        ongoing = windows - windows @ lines @ lines.T
        powers.append(np.abs(rfft(ongoing * taper)[:, : len(means)]) ** 2 @ means)
    return np.log(np.stack(powers, axis=1) + 1e-12)


def threshold_accuracies(values: Floats, labels: Indices) -> Floats:
    """(pairs, columns): the balanced accuracy of the best single threshold on each column."""
    order = np.argsort(values, axis=0)
    ranked, between = labels[order], np.diff(np.take_along_axis(values, order, axis=0), axis=0) > 0
    below = [np.cumsum(ranked == label, axis=0)[:-1] / np.sum(labels == label) for label in np.unique(labels)]
    return np.array(
        [0.5 + (np.abs(a - b) * between).max(axis=0) / 2 for a, b in itertools.combinations(below, 2)]
    )


def best_bands(scores: Floats) -> tuple[Indices, Indices]:
    """The best components, and in each its best bands that do not overlap. Few components give more each."""
    each = max(_BANDS_EACH, -(-_CHOSEN // len(scores)))
    picks = [_apart(row)[:each] for row in scores]
    merit = [row[own].mean() for row, own in zip(scores, picks, strict=True)]
    best = np.argsort(merit)[::-1][: -(-_CHOSEN // each)]
    sources, bands = np.array([(source, band) for source in best for band in picks[source]], np.intp).T
    return sources, bands


def _apart(scores: Floats) -> list[int]:
    picked: list[int] = []
    for band in np.argsort(-scores).tolist():
        if all(abs(band - other) >= WIDTH_HZ for other in picked):
            picked.append(band)
    return picked


def _principal_axes(values: Floats, weights: Floats) -> Floats:
    """Scaled so that the features have a mean variance of one."""
    from sklearn.decomposition import PCA

    pca = PCA(min(FEATURES, *values.shape), svd_solver="full").fit(values * weights)
    return weights[:, None] * pca.components_.T / np.sqrt(pca.explained_variance_.mean() + 1e-24)


@functools.cache
def _lines(fs: float, frame_hz: float) -> Floats:
    """(samples, waves): orthonormal sines at the multiples of `frame_hz`, which may swell or fade."""
    times = np.arange(round(WINDOW_S * fs))[:, None] / fs
    phases = 2 * np.pi * np.arange(frame_hz, BAND_HZ[1], frame_hz) * times
    steady = np.hstack([np.sin(phases), np.cos(phases)])
    return np.linalg.qr(np.hstack([steady, steady * times]))[0]


@functools.cache
def _spectral_tools(fs: float) -> tuple[Floats, NDArray[np.float64]]:
    """A taper that keeps most of the window at full weight, and the matrix from bins to bands."""
    from scipy.signal.windows import tukey

    count = round(WINDOW_S * fs)
    hertz = np.fft.rfftfreq(count, 1 / fs)
    hertz = hertz[hertz < BAND_HZ[1], None] + 0.01  # a bin on an edge belongs to the band above
    inside = (hertz >= LOW_EDGES_HZ) & (hertz < LOW_EDGES_HZ + WIDTH_HZ)
    return tukey(count, 0.3), inside / inside.sum(axis=0) / count
