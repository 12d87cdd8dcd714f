"""The analyses that train an encoder again: on part of the time, of the head, or of the network."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from twin.inputs.progress import steps
from twin.learn.eeg_encoders import Model
from twin.protocols.retrieval.scores import Ranks
from twin.protocols.retrieval.task import Task
from twin.protocols.seen import Responses
from twin.protocols.seen.montage import regions
from twin.results import Plot, Result, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WINDOW_S = 0.1
ABLATION: Mapping[Model, tuple[str, float, float]] = {
    "mlp": ("projector alone", 0.0811, 0.2683),
    "nice": ("with ShallowNet (NICE)", 0.2165, 0.5134),
    "eegnet": ("with EEGNet", 0.1795, 0.4310),
    "attention": ("with attention", 0.2373, 0.5271),
    "atm-s": ("attention and ShallowNet (ATM-S)", 0.2864, 0.5847),
    "atm-e": ("attention and EEGNet (ATM-E)", 0.2492, 0.5478),
}
"""The rows of Table 3, with their published top-1 and top-5."""


def time_windows(task: Task, person: Responses) -> Result:
    """Section 3.4: from the onset to each time, and the 100 ms before it."""
    rows = []
    for n in steps(range(1, max(1, int(person.seconds / WINDOW_S + 1e-6)) + 1), "Time windows"):
        end_s = round(n * WINDOW_S, 3)
        growing = task.within(person.between(0, end_s), f"growing-{n}")
        sliding = task.within(person.between(end_s - WINDOW_S, end_s), f"sliding-{n}") if n > 1 else growing
        rows.append((end_s, growing.retrieval.top(1), sliding.retrieval.top(1)))
    caption = f"Top-1 of {task.model}, trained again for each window."
    return Result(
        {"best_window_end_s": max(rows, key=lambda row: row[2])[0]},
        {
            "windows": Plot(functools.partial(_draw_windows, rows, 1 / len(person.test)), caption),
            "window_scores": Table(("end_s", "growing", "sliding"), rows, caption),
        },
    )


def scalp_regions(task: Task, person: Responses) -> Result:
    """Section 3.5."""
    found = regions(person.channels)
    if not found:
        return Result({}, notes=["No channel has a 10-05 or CTF name, so there are no regions to compare."])
    ranks = {
        region: task.within(person.at(rows), region).retrieval
        for region, rows in steps(found.items(), "Regions")
    }
    ranks["all"] = task.within(person, "all-regions").retrieval
    counts = [*map(len, found.values()), len(person.channels)]
    rows = [(name, n, own.top(1), own.top(5)) for (name, own), n in zip(ranks.items(), counts, strict=True)]
    caption = f"{task.model}, trained again on each region's channels."
    mixed = "These epochs came whitened, which mixes a little of every region into each channel."
    return Result(
        {f"top1_{region}": ranks[region].top(1) for region in found},
        {
            "regions": bars(ranks, caption),
            "region_scores": Table(("region", "channels", "top1", "top5"), rows, caption),
        },
        [mixed] if person.colouring is None else [],
    )


def ablation(task: Task, person: Responses, known: Ranks) -> Result:
    """Table 3, whose rows are also the baselines, and ridge. `known` is of the task's own model."""
    models: list[Model] = ["ridge", *ABLATION]
    ranks = {
        model: known if model == task.model else replace(task, model=model).within(person, "1").retrieval
        for model in models
    }
    about = {model: ABLATION.get(model, ("ridge regression", "", "")) for model in models}
    rows = [(m, about[m][0], ranks[m].top(1), ranks[m].top(5), *about[m][1:]) for m in models]
    columns = ("encoder", "parts", "top1", "top5", "published_top1", "published_top5")
    return Result(
        {f"top1_{model.replace('-', '_')}": ranks[model].top(1) for model in models},
        {
            "ablation": bars({about[m][0]: ranks[m] for m in models}, "Each encoder, on the same epochs."),
            "ablation_scores": Table(
                columns, rows, "The published values are of people, among 200 pictures."
            ),
        },
    )


def bars(ranks: Mapping[str, Ranks], caption: str) -> Plot:
    return Plot(functools.partial(_draw_bars, ranks), caption, (7.0, 1.0 + 0.35 * len(ranks)))


def _draw_bars(ranks: Mapping[str, Ranks], figure: "Figure") -> None:
    axes, places = figure.subplots(), np.arange(len(ranks))
    candidates = next(iter(ranks.values())).candidates
    for k, shift in ((1, -0.2), (5, 0.2)):
        axes.barh(places + shift, [own.top(k) for own in ranks.values()], 0.4, label=f"top-{k}")
    axes.axvline(1 / candidates, color="0.3", linestyle=":", label="top-1 by chance")
    axes.set_yticks(places, list(ranks))
    axes.invert_yaxis()
    axes.set(xlabel=f"Accuracy among {candidates} pictures")
    figure.legend(loc="outside upper right", ncols=3)


def _draw_windows(rows: Sequence[tuple[float, float, float]], chance: float, figure: "Figure") -> None:
    draw_windows(figure.subplots(), rows, chance)
    figure.legend(loc="outside upper right", ncols=3)


def draw_windows(axes: "Axes", rows: ArrayLike, chance: float) -> None:
    ends_s, growing, sliding = np.transpose(rows)
    axes.plot(1000 * ends_s, growing, "o-", label="from onset")
    axes.plot(1000 * ends_s, sliding, "s-", label="last 100 ms")
    axes.axhline(chance, color="0.3", linestyle=":", label="chance")
    axes.set(xlabel="End of the window (ms after onset)", ylabel="Top-1", ylim=(0, None))
