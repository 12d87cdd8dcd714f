"""Two-second windows of one channel, and the amplitudes that the classifier reads in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats

WINDOW_S, SAMPLES = 2.0, 512  # the length that the paper's parameter counts imply
FS = SAMPLES / WINDOW_S
BAND = (5.0, 30.0)
REST = 0.0
"""The frequency that stands for a class without flicker."""

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Windows:
    """One person's (windows, samples), in microvolts. `hertz` and `trial` say where each came from."""

    raw: Floats = field(repr=False)
    filtered: Floats = field(repr=False)
    hertz: Floats
    trial: Rows

    @property
    def classes(self) -> list[float]:
        return sorted(set(self.hertz.tolist()))


def cut_windows(trials: Sequence[tuple[Floats, float]], hertz: Sequence[float]) -> Windows:
    """A trial is its microvolts and their rate. Each is filtered alone, so nothing passes between them."""
    from scipy.signal import detrend, resample

    raw, filtered = [], []
    for trial, fs in trials:
        count = int((trial.size + 1) / fs / WINDOW_S)  # rounding may have left it a sample short
        level = resample(detrend(trial[: round(count * WINDOW_S * fs)]), count * SAMPLES)
        raw.append(level.reshape(count, SAMPLES))
        filtered.append(in_band(level).reshape(count, SAMPLES))
    owner = np.repeat(np.arange(len(raw)), [len(windows) for windows in raw])
    return Windows(np.concatenate(raw), np.concatenate(filtered), np.array(hertz, float)[owner], owner)


def in_band(microvolts: Floats) -> Floats:
    from twin.decoders.filters import bandpass

    return bandpass(microvolts, FS, BAND)


def amplitudes(windows: Floats, hertz: Sequence[float]) -> Floats:
    """The FFT's amplitude at each frequency, which may also lie between two of its bins."""
    waves = np.exp(-2j * np.pi * np.outer(np.arange(SAMPLES) / FS, hertz))
    return np.abs(windows @ waves) * 2 / SAMPLES


def class_name(hertz: float) -> str:
    return "rest" if hertz == REST else f"{hertz:g} Hz"
