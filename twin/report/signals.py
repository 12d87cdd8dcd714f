"""Plots of a run's light and EEG. The EEG is read back from its folder, a part at a time."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from twin.report.artefacts import AMBER, BLUE, MUTED
from twin.report.light_log import LightLog
from twin.results import Plot
from twin.stimuli import Pictorial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = (BLUE, AMBER, "#8b3fa8")
_INCHES = (4.4, 2.9)  # small enough for the labels to be legible on a phone
_GLIMPSE_S, _SEGMENT_S, _SPECTRUM_S, _TOP_HZ = 2.0, 4.0, 600.0, 60.0
_COLUMNS = 700


def signal_plots(folder: Path, light: LightLog) -> dict[str, Plot]:
    """By title. Each example stimulus keeps one of `COLOURS` throughout."""
    channel, microvolts = _recorded(folder, light.channels)
    trials = [microvolts[max(0, onset.sample) : onset.sample + onset.count] for onset in light.examples]
    plots = {}
    if light.examples:
        caption = "The start of each stimulus, as asked of the source."
        if any(isinstance(onset.stimulus, Pictorial) for onset in light.examples):
            caption += " Of a picture, its mean luminance is drawn."
        elif any(onset.stimulus and onset.stimulus.regions for onset in light.examples):
            caption += " Of several targets, the first is drawn, whichever was looked at."
        plots["Light"] = Plot(lambda figure: _light(figure, light), caption, _INCHES)
    if any(trial.size > 1 for trial in trials):
        caption = f"{channel} over the same time, unfiltered, with its mean removed."
        plots["EEG"] = Plot(lambda figure: _eeg(figure, trials, light.fs), caption, _INCHES)
        caption = f"{channel} during each stimulus (Welch, windows of up to {_SEGMENT_S:g} s)."
        plots["Spectrum"] = Plot(lambda figure: _spectra(figure, trials, light.fs), caption, _INCHES)
    elif microvolts.size > 1:
        caption = f"{channel} from the start of the recording, by Welch's method."
        plots["Spectrum"] = Plot(lambda figure: _spectra(figure, [microvolts], light.fs), caption, _INCHES)
    if microvolts.size > 1:
        caption = f"The range of {channel} from the first sample to the last."
        plots["Whole recording"] = Plot(lambda figure: _range(figure, microvolts, light.fs), caption, _INCHES)
    return plots


def _recorded(folder: Path, channels: tuple[str, ...]) -> tuple[str, NDArray[np.float32]]:
    """The channel nearest to the visual cortex, and its microvolts."""
    path, folded = folder / "eeg.eeg", [name.casefold() for name in channels]
    samples = path.stat().st_size // (4 * len(channels)) if channels and path.is_file() else 0
    if not samples:
        return "", np.empty(0, np.float32)
    index = next((folded.index(name) for name in ("oz", "o1", "o2", "poz") if name in folded), 0)
    return channels[index], np.memmap(path, "<f4", "r", shape=(samples, len(channels)))[:, index]


def _rows(figure: Figure, count: int, label: str) -> Any:
    rows = figure.subplots(count, 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    rows[-1].set_xlabel("Time since onset (s)")
    figure.supylabel(label, fontsize="medium")
    return rows


def _light(figure: Figure, light: LightLog) -> None:
    rate, rows = light.optics.rate, _rows(figure, len(light.examples), "Fraction of peak light")
    for axes, onset, colour in zip(rows, light.examples, COLOURS, strict=False):
        assert onset.stimulus is not None
        count = max(1, round(min(_GLIMPSE_S, onset.count / light.fs) * rate))
        frames = onset.stimulus.frames(rate, 0, min(count, onset.stimulus.frame_count(rate)))
        levels = frames[1 if onset.stimulus.regions else 0]
        held = np.append(levels, levels[-1])
        axes.step(np.arange(held.size) / rate, held, colour, where="post", lw=0.9)
        axes.set(ylim=(-0.08, 1.08), yticks=(0, 1), xmargin=0)


def _eeg(figure: Figure, trials: list[NDArray[np.float32]], fs: float) -> None:
    for axes, trial, colour in zip(_rows(figure, len(trials), "µV"), trials, COLOURS, strict=False):
        if (start := np.asarray(trial[: round(_GLIMPSE_S * fs)], float)).size:
            axes.plot(np.arange(start.size) / fs, start - start.mean(), colour, lw=0.9)
        axes.set_xmargin(0)


def _spectra(figure: Figure, trials: list[NDArray[np.float32]], fs: float) -> None:
    from scipy.signal import welch

    axes = figure.subplots()
    for trial, colour in zip(trials, COLOURS, strict=False):
        if (part := np.asarray(trial[: round(_SPECTRUM_S * fs)], float)).size > 1:
            hertz, power = welch(part, fs, nperseg=min(part.size, round(_SEGMENT_S * fs)))
            seen = (hertz > 0) & (hertz <= _TOP_HZ)
            axes.plot(hertz[seen], np.sqrt(power[seen]), colour, lw=0.9)
    axes.set(xlabel="Frequency (Hz)", ylabel="µV / √Hz", xlim=(0, min(_TOP_HZ, fs / 2)), ylim=(0, None))


def _range(figure: Figure, microvolts: NDArray[np.float32], fs: float) -> None:
    starts = np.arange(0, microvolts.size, max(2, microvolts.size // _COLUMNS))
    low, high = np.fmin.reduceat(microvolts, starts), np.fmax.reduceat(microvolts, starts)
    unit, per_unit = ("min", 60 * fs) if microvolts.size > 600 * fs else ("s", fs)
    axes = figure.subplots()
    axes.fill_between(starts / per_unit, low, high, color=MUTED, lw=0.4)
    axes.set(xlabel=f"Time ({unit})", ylabel="µV", xmargin=0)
