"""The scores of a run, within each person and leaving each out."""

from collections.abc import Sequence

import numpy as np

from twin.protocols.broadband.gallery import gallery
from twin.protocols.retrieval.scores import TOPS, Ranks, pooled
from twin.protocols.retrieval.task import Outcome, Task
from twin.results import Plot, Result, Table, Weights

_DRAWN = 10


def summary(task: Task, within: Sequence[Outcome], across: Sequence[Outcome]) -> Result:
    """Metrics are means over the people. The pictures and the weights are of the first."""
    metrics: dict[str, float] = {"accuracy": pooled([one.retrieval for one in within]).top(1)}
    metrics["chance"] = 1 / len(task.pictures.test)
    metrics["times_chance"] = metrics["accuracy"] / metrics["chance"]
    rows = []
    for setting, outcomes in (("within", within), ("across", across)):
        prefix = "" if setting == "within" else "across_"
        classified = [one.classification for one in outcomes if one.classification is not None]
        for what, found in (("pictures", [one.retrieval for one in outcomes]), ("categories", classified)):
            if found:
                metrics |= _metrics(prefix + ("class_" if what == "categories" else ""), pooled(found))
                rows += [(setting, what, n, *row) for n, own in enumerate(found, 1) for row in _rows(own)]
    if (classes := within[0].classification) is not None:
        metrics["class_chance"] = 1 / classes.candidates
    encoder = within[0].encoder
    settings = {"encoder": task.model, "scale": task.scale, "gain": encoder.gain}
    weights = {**encoder.weights, "centre": encoder.centre}
    if task.targets.axes is not None:
        weights["target_axes"] = task.targets.axes
    artefacts: dict[str, Plot | Table | Weights] = {
        "retrieved": _retrieved(task, within[0]),
        "scores": Table(("setting", "among", "participant", "candidates", "top1", "top5"), rows),
        "encoder": Weights(weights, settings, "Of the first person."),
    }
    return Result(metrics, artefacts, [_classified_by(task, within[0])])


def joined(*parts: Result) -> Result:
    return Result(
        {name: value for part in parts for name, value in part.metrics.items()},
        {name: artefact for part in parts for name, artefact in part.artefacts.items()},
        [note for part in parts for note in part.notes],
    )


def _metrics(prefix: str, ranks: Ranks) -> dict[str, float]:
    among_all = {f"{prefix}top{k}": ranks.top(k) for k in TOPS}
    if "class" in prefix:
        return among_all
    return among_all | {f"{prefix}top{k}_{n}way": ranks.top(k, n) for k in TOPS for n in ranks.ways}


def _rows(ranks: Ranks) -> list[tuple[float, ...]]:
    ways = sorted({*ranks.ways, ranks.candidates})
    return [(n, *(round(ranks.top(k, n), 4) for k in TOPS)) for n in ways]


def _retrieved(task: Task, outcome: Outcome) -> Plot:
    pictures = task.pictures.test
    drawn = np.random.default_rng(task.seed).permutation(len(pictures))[:_DRAWN]
    similarity = outcome.encoder.similarity(outcome.embeddings[drawn], task.targets.test)
    best = np.argsort(-similarity, axis=1)[:, : max(TOPS)].T
    rows = {"seen": pictures[drawn] / 255} | {
        f"choice {n}": pictures[row] / 255 for n, row in enumerate(best, 1)
    }
    titles = [f"rank {ahead + 1}" for ahead in outcome.retrieval.ahead[drawn]]
    return gallery(rows, "Test pictures drawn at random, and those that fit their EEG best.", titles)


def _classified_by(task: Task, outcome: Outcome) -> str:
    if outcome.classification is None:
        return "Nothing was classified: the targets hold no text, and a test category has only one picture."
    if task.targets.texts is not None:
        return "Categories were told by the embeddings of their names."
    return "Categories were told by prototypes: the mean embedding of their other pictures."
