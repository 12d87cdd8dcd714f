"""The pictures of a session, split by category, so that no test category is met in training."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.folders import read_categories
from twin.inputs.numbers import whole_number
from twin.protocols.seen.generated import generated_objects

Pixels = NDArray[np.uint8]
Labels = NDArray[np.intp]

FEWEST_CATEGORIES, FEWEST_TRAINING = 4, 8
_TEST_SHARE, _VALIDATION_SHARE = 0.2, 0.1
_GENERATED_EACH = 2
_SPARE_EACH = 4


@dataclass(frozen=True, eq=False)
class PictureSet:
    """Pictures are sRGB, (n, size, size, 3), and labels index `names`.

    `spare` are further pictures of the test categories. They are never shown, and serve for prototypes.
    """

    training: Pixels
    training_labels: Labels
    test: Pixels
    test_labels: Labels
    spare: Pixels
    spare_labels: Labels
    names: tuple[str, ...]

    @property
    def validation(self) -> NDArray[np.bool_]:
        """Which training pictures are held back to choose checkpoints: a tenth of the categories."""
        categories = np.unique(self.training_labels)
        count = max(1, round(_VALIDATION_SHARE * len(categories)))
        return np.isin(self.training_labels, np.random.default_rng(0).permutation(categories)[:count])

    def __str__(self) -> str:
        return (
            f"There are {len(self.training):,} training pictures, {self.validation.sum():,} of them for "
            f"validation, and {len(self.test):,} test pictures of {len(set(self.test_labels)):,} categories."
        )


def choose_pictures(
    source: str | Path | None,
    *,
    size: int = 48,
    test: int = 200,
    training: int | None = None,
    seed: int = 0,
    warn: Callable[[str], object] = lambda _: None,
) -> PictureSet:
    """Split a folder (one subfolder a category), a labelled .npz, or with None, generated objects.

    A fifth of the categories, but no more than `test` of them, give up to `test` test pictures. The others
    give up to `training` pictures, or all that they have. Both are spread evenly over their categories.
    Generated pictures each have a category of their own, and by default four train for each that tests.
    `warn`, such as `rig.warn`, is told of files that were passed over, and of copies.
    """
    size, test = whole_number("picture_px", size, 16, 512), whole_number("test_pictures", test, 2, 5000)
    training = (
        None if training is None else whole_number("training_pictures", training, FEWEST_TRAINING, 100_000)
    )
    rng = np.random.default_rng(seed := whole_number("order_seed", seed, 0, limits.SEED))
    if source is None:
        training = training or round(test / _TEST_SHARE) - test
        count = max(round(test / _TEST_SHARE), training + test)  # so each picture has a category of its own
        if count * _GENERATED_EACH * size * size * 3 > limits.PICTURES_BYTES:
            raise InputError(
                f"The generated pictures would be past the limit of {limits.PICTURES_BYTES / 1e9:g} GB. "
                "Lower picture_px, training_pictures or test_pictures."
            )
        pixels, labels, names = generated_objects(count, _GENERATED_EACH, size, seed)
    else:
        pixels, labels, names = _read(Path(source), size, warn)
    categories = rng.permutation(np.unique(labels))
    unseen = np.isin(labels, categories[: min(test, max(2, round(_TEST_SHARE * len(categories))))])
    taught, tested = _in_turns(labels, ~unseen, rng)[:training], _in_turns(labels, unseen, rng)
    if len(taught) < FEWEST_TRAINING:
        raise InputError(
            f"pictures: {source} leaves {len(taught)} pictures for training once the test categories are set "
            f"aside. At least {FEWEST_TRAINING} are needed, and some hundreds to learn from. Add pictures."
        )
    spare = tested[test:][: _SPARE_EACH * len(np.unique(labels[tested]))]
    taught, tested = np.sort(taught), np.sort(tested[:test])
    return PictureSet(
        pixels[taught], labels[taught], pixels[tested], labels[tested], pixels[spare], labels[spare], names
    )


def _read(source: Path, size: int, warn: Callable[[str], object]) -> tuple[Pixels, Labels, tuple[str, ...]]:
    found = read_categories(source, size)
    pixels, labels = found.pictures, np.asarray(found.labels, np.intp)
    # A copy of a test picture in a training category would be no test.
    first = sorted({hash(pixels[row].tobytes()): row for row in reversed(range(len(pixels)))}.values())
    if (count := len(np.unique(labels[first]))) < FEWEST_CATEGORIES:
        raise InputError(
            f"pictures: {source} has {count} categories of distinct pictures, and {FEWEST_CATEGORIES} "
            "are needed, since training, validation and test share none. Add subfolders."
        )
    if found.skipped:
        warn(
            f"{source}: files or folders were passed over ({len(found.skipped)}), such as {found.skipped[0]}."
        )
    if copies := sorted(set(range(len(pixels))).difference(first)):
        warn(f"{source}: copies of pictures were left out ({len(copies)}), such as {found.files[copies[0]]}.")
    return pixels[first], labels[first], tuple(found.names)


def _in_turns(labels: Labels, wanted: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.intp]:
    """The wanted rows in random order, but with each category's n-th picture before any other's next."""
    rows = rng.permutation(np.flatnonzero(wanted))
    turns: defaultdict[int, Iterator[int]] = defaultdict(itertools.count)
    return rows[np.argsort([next(turns[label]) for label in labels[rows].tolist()], kind="stable")]
