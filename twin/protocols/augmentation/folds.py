"""Splits a person's windows by trial, since the windows of one trial resemble each other."""

from typing import NamedTuple

import numpy as np

from twin.protocols.augmentation.plan import PERCENTS, Plan, replaced
from twin.protocols.augmentation.windows import Rows, Windows


class Side(NamedTuple):
    """One class's rows in one fold. The sources learn from `seen`, and any of `spare` may be replaced."""

    test: Rows
    training: Rows
    seen: Rows
    spare: Rows


Fold = dict[float, Side]


def split(windows: Windows, plan: Plan, rng: np.random.Generator) -> list[Fold]:
    """Every trial is tested in exactly one fold, and trained on in the others."""
    folds: list[Fold] = [{} for _ in range(plan.folds)]
    for hertz in windows.classes:
        rows = np.flatnonzero(windows.hertz == hertz)
        trials = rng.permutation(np.unique(windows.trial[rows]))
        for fold, held_out in zip(folds, np.array_split(trials, plan.folds), strict=True):
            tested = np.isin(windows.trial[rows], held_out)
            fold[hertz] = _side(rows[tested], rng.permutation(rows[~tested]), plan)
    return folds


def _side(test: Rows, training: Rows, plan: Plan) -> Side:
    if plan.learn_from == "training":
        return Side(test, training, training, training)
    most = replaced(training.size, PERCENTS[-1])
    return Side(test, training, training[most:], training[:most])
