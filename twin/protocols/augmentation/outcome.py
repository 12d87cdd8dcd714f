"""The figures of a comparison, over people or, for one person, over their folds."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.protocols.augmentation import figures
from twin.protocols.augmentation.comparison import ARMS, Comparison
from twin.protocols.augmentation.plan import PERCENTS, Plan
from twin.protocols.augmentation.windows import class_name
from twin.results import Artefact, Plot, Result, Table
from twin.stimuli.base import Floats

_SUFFIXES = ("_pair", "")  # of each task's metrics


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    people: Sequence[Comparison]

    @property
    def accuracy(self) -> Floats:
        """(people or folds, tasks, arms, percents)"""
        folds = np.array([person.accuracy for person in self.people])
        return folds.mean(axis=1) if len(folds) > 1 else folds[0]

    @property
    def saved_s(self) -> Floats:
        return np.mean([person.saved_s for person in self.people], axis=0)

    @property
    def task_names(self) -> list[str]:
        return [f"{len(task)} classes ({', '.join(map(class_name, task))})" for task in self.plan.tasks]

    def anova_p(self, task: int, arm: int) -> float:
        """One-way, between the four shares, as in the paper. It is 1 where they do not differ at all."""
        from scipy.stats import f

        groups = self.accuracy[:, task, arm]
        units, shares = groups.shape
        between, within = units * groups.mean(axis=0).var(ddof=1), groups.var(axis=0, ddof=1).mean()
        return float(f.sf(between / max(within, 1e-12), shares - 1, shares * (units - 1)))

    def metrics(self) -> dict[str, float]:
        found, mean = {}, self.accuracy.mean(axis=0)
        for task, suffix in reversed(list(enumerate(_SUFFIXES))):
            found[f"accuracy{suffix}"] = mean[task, 0, 0]
            for arm, name in enumerate(ARMS):
                found[f"accuracy_{name}{suffix}"] = mean[task, arm, -1]
            found[f"gan_loss{suffix}"] = mean[task, 0, 0] - mean[task, 0, -1]
            found[f"anova_p{suffix}"] = self.anova_p(task, 0)
            found[f"seconds_saved{suffix}"] = self.saved_s[task, -1]
        return {name: round(float(value), 9) for name, value in found.items()}

    def table(self) -> Table:
        mean = self.accuracy.mean(axis=0)
        rows = [
            (len(classes), title, *mean[task, arm].round(3).tolist(), round(self.anova_p(task, arm), 4))
            for task, classes in enumerate(self.plan.tasks)
            for arm, title in enumerate(ARMS.values())
            if task or len(self.plan.classes) > 2
        ]
        columns = ("classes", "replaced_by", *(f"{percent} %" for percent in PERCENTS), "anova_p")
        return Table(columns, rows, "Accuracy by the share of training windows replaced.")

    def notes(self) -> list[str]:
        plan, units = self.plan, "people" if len(self.people) > 1 else "folds, which share training trials"
        return [
            f"accuracy is for {self.task_names[1]} with every window real, and _pair for "
            f"{self.task_names[0]}. The other metrics are with {PERCENTS[-1]} % replaced.",
            f"{plan.repeats} repeats over {plan.folds} folds of whole trials. The ANOVA is over {units}.",
            "The GANs and the twin learned from the replaced windows too, as in the paper, so those still "
            "had to be recorded."
            if plan.learn_from == "training"
            else "The GANs and the twin learned only from windows that were never replaced.",
        ]

    def result(self) -> Result:
        lines = functools.partial(figures.draw_accuracy, self.accuracy, self.plan)
        spectra = np.mean([person.spectra for person in self.people], axis=0)
        artefacts: dict[str, Artefact] = {
            "accuracy": Plot(lines, "Bars are standard errors of the change from all real.", (7.5, 3.2)),
            "spectra": figures.spectra_plot(spectra, self.plan),
            "arms": self.table(),
            "participants": self._participants(),
        }
        return Result(self.metrics(), artefacts, self.notes(), data=self)

    def _participants(self) -> Table:
        rows = [
            (seat, len(classes), *np.round([own[0, 0], *own[:, -1]], 3).tolist())
            for seat, person in enumerate(self.people, 1)
            for classes, own in zip(self.plan.tasks, person.accuracy.mean(axis=0), strict=True)
        ]
        caption = f"Each person's accuracy, all real and with {PERCENTS[-1]} % replaced."
        return Table(("participant", "classes", "real", *ARMS), list(dict.fromkeys(rows)), caption)
