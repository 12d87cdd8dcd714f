"""The plots of a comparison."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.protocols.augmentation.comparison import ARMS
from twin.protocols.augmentation.plan import PERCENTS, Plan
from twin.protocols.augmentation.windows import BAND, REST, WINDOW_S, class_name
from twin.results import Plot
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ACROSS = 4
_LEAST_SPAN = 0.1  # of the accuracy axis, so that one window's difference does not fill it


def draw_accuracy(accuracy: Floats, plan: Plan, figure: "Figure") -> None:
    """`accuracy` is (people or folds, tasks, arms, percents)."""
    errors = (accuracy - accuracy[..., :1]).std(axis=0, ddof=1) / len(accuracy) ** 0.5
    tasks = (0, 1) if len(plan.classes) > 2 else (1,)
    for task, axes in zip(tasks, figure.subplots(1, len(tasks), squeeze=False)[0], strict=True):
        for arm, name in enumerate(ARMS.values()):
            places, mean = np.add(PERCENTS, 0.4 * (arm - 1)), accuracy[:, task, arm].mean(axis=0)
            axes.errorbar(places, mean, errors[task, arm], marker="o", markersize=4, label=name)
        low, high = axes.get_ylim()
        margin = max(0.0, _LEAST_SPAN - (high - low)) / 2
        axes.set_ylim(min(low - margin, 1 - _LEAST_SPAN), min(high + margin, 1.005))
        count = len(plan.tasks[task])
        axes.set(title=f"{count} classes; chance is {1 / count:.2f}", xticks=PERCENTS)
        axes.set(xlabel="Training windows replaced (%)", ylabel="Accuracy")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(ARMS))


def spectra_plot(spectra: Floats, plan: Plan) -> Plot:
    """`spectra` is (real then GAN then twin, classes, bins)."""
    inches = (8.0, 0.8 + 1.9 * math.ceil(len(plan.classes) / _ACROSS))
    draw = functools.partial(_draw_spectra, spectra, sorted(plan.classes))
    return Plot(draw, "Mean spectra. The dash is the recorded amplitude at the flicker.", inches)


def _draw_spectra(spectra: Floats, classes: Sequence[float], figure: "Figure") -> None:
    hertz, across = np.arange(spectra.shape[-1]) / WINDOW_S, min(_ACROSS, len(classes))
    for place, shown in enumerate(classes):
        axes = figure.add_subplot(math.ceil(len(classes) / across), across, place + 1)
        axes.fill_between(hertz, spectra[0, place], color="0.8", label="Recorded")
        if shown != REST:  # the lines would hide the recorded peak
            axes.plot(shown, np.interp(shown, hertz, spectra[0, place]), "_", color="0.3", markersize=14)
        for name, spectrum in zip(ARMS.values(), spectra[1:, place], strict=False):
            axes.plot(hertz, spectrum, linewidth=1, label=name)
        axes.set(title=class_name(shown), xlabel="Hz", xlim=(0, BAND[1] + 5), ylim=(0, 1.05 * spectra.max()))
    figure.axes[0].set_ylabel("Amplitude (µV)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(spectra))
