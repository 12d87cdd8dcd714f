"""How the embeddings of EEG lie among those of pictures (appendices E and F)."""

import functools
import warnings
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders.examples import Array
from twin.learn.image_features import unit_length
from twin.protocols.retrieval.task import Outcome, Task
from twin.results import Plot, Result, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONCEPTS, CLUSTERS = 42, 5
_CONCEPTS_DRAWN = 12


def similarity(task: Task, outcome: Outcome) -> Result:
    """`rsa` is Spearman's correlation between how alike two pictures are and how alike their EEG is."""
    from scipy.stats import rankdata

    eeg, seen = _about_their_mean(outcome.embeddings), _about_their_mean(task.targets.test)
    pairs = np.triu_indices(len(seen), 1)
    rsa = _correlations(*(rankdata((part @ part.T)[pairs])[None] for part in (eeg, seen)))[0]
    clusters = _clusters(seen, CLUSTERS)
    texts = None if task.targets.texts is None else _about_their_mean(task.targets.texts)
    own = np.unique(task.pictures.test_labels, return_inverse=True)[1]
    others = {"Pictures": seen} | ({} if texts is None else {"Texts": texts[own]})
    matrices = "Cosines of the test embeddings, in the order of five clusters of the pictures."
    mapped = "t-SNE, with each kind about its own mean. Lines join a picture to its EEG, coloured by cluster."
    return Result(
        {"rsa": float(rsa)},
        {
            "similarity": Plot(
                functools.partial(_draw_matrices, eeg, others, clusters), matrices, (7.0, 3.0)
            ),
            "tsne": Plot(functools.partial(_draw_map, eeg, seen, texts, clusters), mapped, (7.0, 4.6)),
        },
    )


def concepts(task: Task, outcome: Outcome) -> Result:
    """A linear encoder is fitted to the training pictures alone, and then reads test pictures and their EEG.

    A concept is a cluster of training pictures, named after its commonest category. Its value is the cosine
    to that cluster's centre. `concept_r` is the mean correlation between a picture's values and its EEG's.
    """
    centre, labels = outcome.encoder.centre, task.pictures.training_labels
    training = unit_length(task.targets.training - centre)
    clusters = _clusters(training, CONCEPTS)
    members = [clusters == cluster for cluster in np.unique(clusters)]
    encoder = unit_length(np.stack([training[own].mean(axis=0) for own in members]))
    names = [
        f"{n}: {task.pictures.names[Counter(labels[own].tolist()).most_common(1)[0][0]]}"
        for n, own in enumerate(members, 1)
    ]
    eeg, seen = (_about_their_mean(part) @ encoder.T for part in (outcome.embeddings, task.targets.test))
    shown = [task.pictures.names[label] for label in task.pictures.test_labels]
    rows = [[name, *values] for name, values in zip(shown, eeg.astype(float).round(3).tolist(), strict=True)]
    caption = "Left: the first test picture's strongest concepts. Right: cosines of all concept vectors."
    return Result(
        {"concept_r": float(_correlations(eeg, seen).mean())},
        {
            "concepts": Plot(
                functools.partial(_draw_concepts, eeg, seen, names, shown[0]), caption, (7.0, 3.4)
            ),
            "concept_vectors": Table(["seen", *names], rows, "Read from the EEG of each test picture."),
        },
    )


def _about_their_mean(embeddings: Array) -> Array:
    return unit_length(embeddings - embeddings.mean(axis=0))


def _correlations(first: Array, second: Array) -> Array:
    first, second = (unit_length(part - part.mean(axis=1, keepdims=True)) for part in (first, second))
    return np.sum(first * second, axis=1)


def _clusters(embeddings: Array, count: int) -> NDArray[np.intp]:
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # of too few distinct points
        return KMeans(min(count, len(embeddings)), n_init=1, random_state=0).fit_predict(embeddings)


def _matrix(figure: "Figure", place: tuple[int, int, int], cosines: Array, across: str, down: str) -> None:
    axes, reach = figure.add_subplot(*place), float(np.quantile(np.abs(cosines), 0.995)) or 1.0
    image = axes.imshow(cosines, cmap="RdBu_r", vmin=-reach, vmax=reach, interpolation="nearest")
    axes.set(xlabel=across, ylabel=down, xticks=[], yticks=[])
    figure.colorbar(image, ax=axes, location="top", shrink=0.8)


def _draw_matrices(
    eeg: Array, others: dict[str, Array], clusters: NDArray[np.intp], figure: "Figure"
) -> None:
    order, kinds = np.argsort(clusters, kind="stable"), {"EEG": eeg, **others}
    panels = [("Pictures", "Pictures"), *(("EEG", name) for name in kinds)]
    for n, (down, across) in enumerate(panels, 1):
        _matrix(figure, (1, len(panels), n), kinds[down][order] @ kinds[across][order].T, across, down)


def _draw_map(
    eeg: Array, seen: Array, texts: Array | None, clusters: NDArray[np.intp], figure: "Figure"
) -> None:
    from matplotlib.collections import PathCollection
    from sklearn.manifold import TSNE

    points, count = np.concatenate([seen, eeg, seen[:0] if texts is None else texts]), len(seen)
    places = TSNE(perplexity=min(30, len(points) / 4), max_iter=400, random_state=0).fit_transform(points)
    axes, colours = figure.subplots(), [f"C{cluster}" for cluster in clusters]
    pairs = places[: 2 * count].reshape(2, count, 2)
    axes.plot(pairs[..., 0], pairs[..., 1], color="0.8", linewidth=0.4, zorder=0)
    axes.scatter(pairs[0, :, 0], pairs[0, :, 1], s=22, c=colours, marker="o", label="picture")
    axes.scatter(pairs[1, :, 0], pairs[1, :, 1], s=22, c=colours, marker="x", linewidths=1, label="EEG")
    if texts is not None:
        axes.scatter(places[2 * count :, 0], places[2 * count :, 1], s=22, c="0.2", marker="^", label="text")
    axes.set_axis_off()
    for mark in figure.legend(loc="outside upper right", ncols=3).findobj(PathCollection):
        mark.set_color("0.2")  # the colours stand for clusters


def _draw_concepts(eeg: Array, seen: Array, names: list[str], shown: str, figure: "Figure") -> None:
    axes, strongest = figure.add_subplot(1, 2, 1), np.argsort(-seen[0])[:_CONCEPTS_DRAWN]
    places = np.arange(len(strongest))
    axes.barh(places - 0.2, seen[0, strongest], 0.4, label="picture")
    axes.barh(places + 0.2, eeg[0, strongest], 0.4, label="EEG")
    axes.set_yticks(places, [names[n][:28] for n in strongest], fontsize="small", parse_math=False)
    axes.set_xlabel(shown[:40], parse_math=False)
    axes.invert_yaxis()
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    order = np.argsort(_clusters(seen, CLUSTERS), kind="stable")
    _matrix(figure, (1, 2, 2), unit_length(eeg[order]) @ unit_length(seen[order]).T, "Pictures", "EEG")
