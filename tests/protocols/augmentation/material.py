"""Trials of a tone in noise, and sources of synthetic windows that need no training."""

import numpy as np

from twin.protocols.augmentation import comparison
from twin.protocols.augmentation.windows import cut_windows

CLASSES = (6.0, 10.0, 12.0, 15.0)


def trial(hertz, rng, seconds=6, fs=250.0, size=1.0):
    times = np.arange(round(seconds * fs)) / fs
    return size * np.sin(2 * np.pi * (hertz * times + rng.random())) + 3 * rng.standard_normal(times.size)


def windows(trials=8, size=1.0, seed=100):
    rng, shown = np.random.default_rng(seed), CLASSES * trials
    return cut_windows([(trial(hertz, rng, size=size), 250.0) for hertz in shown], shown)


def copies(windows, folds, count, *_):
    return np.array([[windows.filtered[np.resize(s.seen, count)] for s in fold.values()] for fold in folds])


def mislabelled(*arguments):
    return 3 * np.roll(copies(*arguments), 2, axis=1)


def use_sources(monkeypatch, gan=copies, twin=copies):
    monkeypatch.setattr(comparison, "from_gans", gan)
    monkeypatch.setattr(comparison, "from_twins", twin)
