"""The figures of a vep-booster run, after Figs. 3 to 5 of the paper."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.protocols.booster.responses import Block
from twin.results import Plot
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 4
_ROW = 1.15  # a picture and its label, in widths of a column
_AMPLITUDE = "Amplitude (µV)"


def evolution(blocks: Sequence[Block]) -> Plot:
    caption = "The pictures of each iteration, strongest at the top, with their amplitudes in µV."
    cell = min(0.85, 7 / len(blocks))
    inches = (max(2.0, cell * len(blocks)), 0.6 + _ROW * cell * len(blocks[0].pictures))
    return Plot(functools.partial(_draw_evolution, blocks), caption, inches)


def progress(searches: Mapping[str, Sequence[Block]], fresh: Mapping[str, Floats]) -> Plot:
    caption = (
        "Left: the mean amplitude of each iteration's trials, and its strongest picture (dotted), which luck "
        "flatters. Right: each picture on fresh, interleaved trials. The gains come from the right."
    )
    return Plot(functools.partial(_draw_progress, searches, fresh), caption)


def heat_map(searches: Mapping[str, Sequence[Block]]) -> Plot:
    caption = "The amplitude of every single trial, background included. Each row is in order of time."
    return Plot(functools.partial(_draw_heat_map, searches), caption, (7.0, 0.6 + 1.5 * len(searches)))


def waveforms(blocks: Sequence[Block], times_s: Floats, hertz: float) -> Plot:
    caption = "The mean of each iteration's trials and channels. Grey: the picture is on."
    return Plot(functools.partial(_draw_waveforms, blocks, times_s, hertz), caption, _inches(blocks, 1.5))


def scalp_maps(blocks: Sequence[Block], channels: Sequence[str]) -> Plot:
    caption = "Amplitude at each electrode, by iteration. Maps are seen from above, nose up."
    return Plot(functools.partial(_draw_scalp_maps, blocks, channels), caption, _inches(blocks, 1.6))


def over_trials(block: Block, values: Floats) -> Floats:
    """The mean of values for each picture, each counted as often as it was shown."""
    return np.average(values, axis=0, weights=block.counts)


def _draw_evolution(blocks: Sequence[Block], figure: "Figure") -> None:
    axes = figure.subplots()
    for number, block in enumerate(blocks, 1):
        amplitudes = block.amplitudes_uv()
        for row, place in enumerate(np.lexsort((-amplitudes, -block.counts))):
            top = _ROW * row
            axes.imshow(block.pictures[place], extent=(number - 0.45, number + 0.45, top + 0.9, top))
            axes.text(number, top + 0.94, f"{amplitudes[place]:.2f}", ha="center", va="top", size=7)
    axes.set(xlim=(0.45, len(blocks) + 0.55), ylim=(_ROW * len(blocks[0].pictures), -0.1), yticks=[])
    axes.set(xticks=range(1, len(blocks) + 1), xlabel="Iteration", facecolor="#dde5ee")
    axes.grid(False)


def _draw_progress(
    searches: Mapping[str, Sequence[Block]], fresh: Mapping[str, Floats], figure: "Figure"
) -> None:
    during, after = figure.subplots(1, 2, sharey=True)
    for name, blocks in searches.items():
        numbers = np.arange(1, len(blocks) + 1)
        means = [over_trials(block, block.amplitudes_uv()) for block in blocks]
        (line,) = during.plot(numbers, means, "o-", label=name)
        during.plot(numbers, [block.amplitudes_uv().max() for block in blocks], ":", color=line.get_color())
    during.set(xlabel="Iteration", ylabel=_AMPLITUDE)
    during.locator_params("x", integer=True)
    during.legend()
    after.bar(list(fresh), [values.mean() for values in fresh.values()], color="0.8")
    after.tick_params("x", labelsize=8)
    for place, values in enumerate(fresh.values()):
        after.plot(place + np.linspace(-0.2, 0.2, values.size), values, "k.")


def _draw_heat_map(searches: Mapping[str, Sequence[Block]], figure: "Figure") -> None:
    maps = {name: _single_trials(blocks) for name, blocks in searches.items()}
    top = max(np.nanpercentile(values, 99) for values in maps.values())
    for axes, (name, values) in zip(
        np.ravel(figure.subplots(len(maps), sharex=True)), maps.items(), strict=True
    ):
        extent = (0.5, values.shape[1] + 0.5, len(values) + 0.5, 0.5)
        image = axes.imshow(values, aspect="auto", vmin=0, vmax=top, extent=extent, interpolation="nearest")
        axes.set(title=name, ylabel="Iteration")
        axes.locator_params(integer=True)
        axes.grid(False)
    axes.set_xlabel("Trial")
    figure.colorbar(image, ax=figure.axes, label=_AMPLITUDE)


def _single_trials(blocks: Sequence[Block]) -> Floats:
    values = np.full((len(blocks), max(block.shown.size for block in blocks)), np.nan)
    for row, block in zip(values, blocks, strict=True):
        row[: block.shown.size] = np.sqrt((np.abs(block.lines_uv[:, :, 0]) ** 2).mean(axis=1))
    return values


def _draw_waveforms(blocks: Sequence[Block], times_s: Floats, hertz: float, figure: "Figure") -> None:
    for number, (axes, block) in enumerate(zip(_panels(figure, len(blocks)), blocks, strict=True), 1):
        on = times_s * hertz % 1 < 0.5
        axes.fill_between(
            times_s, 0, 1, on.tolist(), color="0.92", lw=0, transform=axes.get_xaxis_transform()
        )
        axes.plot(times_s, over_trials(block, block.waves_uv.mean(axis=1)), "k", linewidth=0.8)
        amplitude, snr = (over_trials(block, values) for values in (block.amplitudes_uv(), block.snrs()))
        axes.set_title(f"{number}: {amplitude:.2f} µV, SNR {snr:.1f}", size=8)
        axes.grid(False)
    figure.supxlabel("Time (s)", size="medium")
    figure.supylabel("EEG (µV)", size="medium")


def _draw_scalp_maps(blocks: Sequence[Block], channels: Sequence[str], figure: "Figure") -> None:
    import mne

    maps = np.array([over_trials(block, np.sqrt(block.power()[:, :, 0].clip(0))) for block in blocks])
    newer = "colin27_1005"  # MNE has renamed it
    montage = mne.channels.make_standard_montage(
        newer if newer in mne.channels.get_builtin_montages() else "standard_1005"
    )
    known = {name.casefold() for name in montage.ch_names}
    panels = _panels(figure, len(blocks))
    for number, axes in enumerate(panels, 1):
        axes.set_title(str(number), loc="center")
    if len(channels) < 4 or not known.issuperset(name.casefold() for name in channels):
        for axes, values in zip(panels, maps, strict=True):  # too few places for a map, or unknown ones
            axes.bar(channels, values, color="0.6")
        figure.supylabel(_AMPLITUDE, size="medium")
        return
    info = mne.create_info(list(channels), 250.0, "eeg").set_montage(montage, match_case=False)
    for axes, values in zip(panels, maps, strict=True):
        style = {"vlim": (0, maps.max()), "cmap": "viridis", "contours": 0, "extrapolate": "local"}
        image, _ = mne.viz.plot_topomap(values, info, axes=axes, show=False, **style)
    figure.colorbar(image, ax=panels, label=_AMPLITUDE)


def _panels(figure: "Figure", count: int) -> list["Axes"]:
    grid = figure.subplots(
        -(-count // _COLUMNS), min(count, _COLUMNS), sharex=True, sharey=True, squeeze=False
    )
    for spare in grid.flat[count:]:
        spare.set_axis_off()
    return list(grid.flat[:count])


def _inches(blocks: Sequence[Block], row: float) -> tuple[float, float]:
    return 7.0, 0.4 + row * -(-len(blocks) // _COLUMNS)
