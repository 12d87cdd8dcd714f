"""A stand-in for a recorded person, whose rhythms are known: one source and frequency for each category."""

import numpy as np

from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.listening import BandPass
from twin.protocols.feedback.recording import Recording
from twin.rig import Trial

FS, CHANNELS = 125.0, ("Fp1", "T7", "Cz", "P3", "P4", "O1", "Oz", "O2")
NAMES, HERTZ = ("waterfalls", "faces", "motion"), (6.0, 11.0, 21.0)
LIBRARY = Library(32, 6.0, 20.0)
MIXING = np.random.default_rng(1).normal(size=(8, 8))
"""Its columns: three rhythms, three of background, blinks, and muscle."""


def rhythm(rng, hertz, count):
    spectrum = np.fft.rfft(rng.normal(size=count))
    wave = np.fft.irfft(spectrum * np.exp(-((np.fft.rfftfreq(count, 1 / FS) - hertz) ** 2) / 4), count)
    return wave / wave.std()


def bursts(rng, count, seconds):
    starts = rng.random(count) < 0.15 / FS
    return np.convolve(starts, np.hanning(round(seconds * FS)), "same")


def filtered(microvolts):
    return BandPass(FS, range(len(microvolts)))(Trial(1e-6 * microvolts, FS, CHANNELS, 0.0))


def recorded(part, gain=2.5, clips=18):
    """The recording, and its raw microvolts."""
    rng, playlist = np.random.default_rng([part, 7]), LIBRARY.playlist(Part(part), clips, NAMES)
    onsets = np.round(FS * (5 + np.cumsum([0] + [clip.seconds + 2 for clip in playlist]))).astype(int)
    count = onsets[-1]
    rhythms = np.array([rhythm(rng, hertz, count) for hertz in HERTZ])
    for clip, onset in zip(playlist, onsets, strict=False):
        rhythms[NAMES.index(clip.category), onset : onset + round(clip.seconds * FS)] *= gain
    background = [rhythm(rng, hertz, count) * 3 for hertz in (3, 9, 15)]
    artefacts = [
        60 * bursts(rng, count, 0.3),
        20 * bursts(rng, count, 0.6) * np.diff(rng.normal(size=count + 1)),
    ]
    raw = MIXING @ np.vstack([rhythms, background, artefacts]) + rng.normal(0, 0.3, (8, count))
    return Recording(filtered(raw), FS, playlist, onsets[:-1], LIBRARY.fps), raw
