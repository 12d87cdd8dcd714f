"""The pre-check of appendix B, which picks the few pictures that a participant has time for."""

import itertools

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats
from twin.stimuli.pixels import Pixels

SHOWN = 5
_EDGE = 0.1  # Sobel's magnitude, where a step from black to white gives 0.7
_FLAT = 1 / 255


def features(pictures: Pixels) -> Floats:
    """(pictures, 5): standard deviation, edge count, fine Haar energy, mean frequency and skewness."""
    return np.array([_features(grey) for grey in pictures.mean(axis=3) / 255])


def most_diverse(pictures: Pixels) -> NDArray[np.intp]:
    """The five with the greatest sum of pairwise distances. Each feature is first given unit variance."""
    if len(pictures) <= SHOWN:
        return np.arange(len(pictures))
    found = features(pictures)
    found /= np.where(found.std(axis=0) > 1e-9, found.std(axis=0), np.inf)
    return farthest_five(np.linalg.norm(found[:, None] - found, axis=2))


def farthest_five(distances: Floats) -> NDArray[np.intp]:
    """Tries every five: each pair, with all the triples that come after it at once."""
    triples = np.array(list(itertools.combinations(range(len(distances)), 3))).T
    within = distances[triples, np.roll(triples, 1, axis=0)].sum(axis=0)
    to_triple = distances[:, triples].sum(axis=1)
    best, chosen = -1.0, np.arange(SHOWN)
    for first, second in itertools.combinations(range(len(distances) - 3), 2):
        after = slice(np.searchsorted(triples[0], second + 1), None)
        totals = distances[first, second] + to_triple[first, after] + to_triple[second, after] + within[after]
        if totals.max() > best:
            best, chosen = totals.max(), np.array([first, second, *triples[:, after][:, totals.argmax()]])
    return chosen


def _features(grey: Floats) -> tuple[float, ...]:
    from skimage.filters import sobel

    centred, spread = grey - grey.mean(), grey.std()
    # Haar's three detail bands hold all that differs from the mean of its own 2 x 2 block.
    fine = grey.reshape(len(grey) // 2, 2, -1, 2).var(axis=(1, 3)).mean()
    spectrum = np.abs(np.fft.fft2(grey))
    cycles = np.hypot(np.fft.fftfreq(grey.shape[0])[:, None], np.fft.fftfreq(grey.shape[1]))
    mean_cycles = (cycles * spectrum).sum() / max(spectrum.sum(), _FLAT)
    skewness = (centred**3).mean() / max(spread, _FLAT) ** 3
    return spread, int(np.count_nonzero(sobel(grey) > _EDGE)), fine, mean_cycles, skewness
