"""What video-categories reports: the paper's Tables 1 and 2, and where the information lies."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.features import LOW_EDGES_HZ, WIDTH_HZ, Scored
from twin.protocols.feedback.pairs import Pair, best_three, holm, wilcoxon_p
from twin.results import Film, Plot, Table
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Group = Sequence[Sequence[Pair]]
"""The pairs of each participant."""
_EXAMPLES, _EXAMPLE_S, _EXAMPLE_FPS = 3, 4.0, 10.0


def group_metrics(group: Group) -> dict[str, float]:
    accuracies, above = _arrays(group)
    best = [
        np.mean([pair.accuracy for pair in pairs if set(pair.names) <= set(best_three(pairs))])
        for pairs in group
    ]
    metrics = {"accuracy": accuracies.mean(), "above_chance": above.mean(), "best_accuracy": np.mean(best)}
    if above.any():
        metrics["accuracy_above_chance"] = accuracies[above].mean()
    if len(group) > 1:
        metrics["largest_q"] = holm(_p_values(accuracies)).max()
    return {name: float(value) for name, value in metrics.items()}


def results_table(group: Group) -> Table:
    accuracies, above = _arrays(group)
    rows: list[list[object]] = [
        [
            seat,
            *(f"{100 * p.accuracy:.0f}" if p.above_chance else "" for p in pairs),
            ", ".join(best_three(pairs)),
        ]
        for seat, pairs in enumerate(group, 1)
    ]
    kept = [own[passed] for own, passed in zip(accuracies.T, above.T, strict=True)]
    summary = {
        "Above chance": [f"{100 * share:.1f}" for share in above.mean(axis=0)],
        "Mean of those": [f"{100 * own.mean():.1f}" if own.size else "" for own in kept],
        "Mean of all": [f"{100 * mean:.1f}" for mean in accuracies.mean(axis=0)],
    }
    if len(group) > 1:
        p_values = _p_values(accuracies)
        summary |= {"p": [f"{p:.4f}" for p in p_values], "q": [f"{q:.4f}" for q in holm(p_values)]}
    return Table(
        ["Participant", *(" / ".join(pair.names) for pair in group[0]), "Best"],
        [*rows, *([name, *cells, ""] for name, cells in summary.items())],
        "Accuracy in per cent, in the form of the paper's Table 2. A blank is below its binomial threshold.",
    )


def thresholds_table(group: Group) -> Table:
    rows = [
        [seat, *pair.names, pair.windows, pair.independent, round(pair.threshold, 3), round(pair.accuracy, 3)]
        for seat, pairs in enumerate(group, 1)
        for pair in pairs
    ]
    columns = ["participant", "one", "other", "windows", "independent", "threshold", "accuracy"]
    return Table(columns, rows, "Each classifier beside its threshold, which counts independent windows.")


def scores_plot(scored: Scored) -> Plot:
    caption = "The first participant's threshold classifiers on the training recording. Dots were chosen."
    return Plot(functools.partial(_draw_scores, scored), caption)


def examples_film(library: Library) -> Film:
    times = np.arange(0, _EXAMPLE_S, 1 / _EXAMPLE_FPS)
    rows = [
        np.concatenate(
            [library.clip(Part.TRAINING, name, k).footage(times) for name in library.names], axis=2
        )
        for k in range(_EXAMPLES)
    ]
    return Film(np.concatenate(rows, axis=1), _EXAMPLE_FPS, f"Some of the clips: {', '.join(library.names)}.")


def _arrays(group: Group) -> tuple[Floats, np.ndarray]:
    accuracies = np.array([[pair.accuracy for pair in pairs] for pairs in group])
    return accuracies, np.array([[pair.above_chance for pair in pairs] for pairs in group])


def _p_values(accuracies: Floats) -> list[float]:
    return [wilcoxon_p(own) for own in accuracies.T]


def _draw_scores(scored: Scored, figure: "Figure") -> None:
    axes, middles = figure.subplots(), LOW_EDGES_HZ + WIDTH_HZ / 2
    mesh = axes.pcolormesh(
        middles, np.arange(len(scored.scores)) + 1, scored.scores, vmin=0.5, shading="nearest"
    )
    sources, bands = scored.chosen
    axes.plot(middles[bands], sources + 1, "w.", markersize=4)
    axes.set(xlabel="Middle of the band (Hz)", ylabel="Component")
    figure.colorbar(mesh, label="Accuracy, over all pairs")
