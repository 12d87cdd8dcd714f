"""The settings of a comparison, checked before any light is shown or any network trained."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale, check_ready
from twin.protocols.augmentation.windows import BAND, REST, WINDOW_S, class_name

LearnFrom = Literal["training", "kept"]
Waveform = Literal["sine", "square"]

PERCENTS = (0, 10, 20, 30)
MOST_CLASSES, MOST_WINDOWS = 40, 20_000
_FEWEST_TRAINING = 6  # of a class. Less 30 %, two classes then still hold the 10 s that a fit needs
_PAPERS_PAIR = (10.0, 15.0)


@dataclass(frozen=True)
class Plan:
    """`classes` are frequencies, with `REST` for none. `pair` are the two that are also told apart alone."""

    classes: Sequence[float]
    pair: Sequence[float] | None = None
    folds: int = 4
    repeats: int = 20
    learn_from: LearnFrom = "training"
    scale: Scale = "quick"
    waveform: Waveform = "sine"
    seed: int = 0

    def __post_init__(self) -> None:
        self._check_classes()
        whole_number("repeats", self.repeats, whole_number("folds", self.folds, 2, 20), 1000)
        whole_number("The seed of the split", self.seed, 0, limits.SEED)
        check_choice("learn_from", self.learn_from, LearnFrom)
        check_choice("waveform", self.waveform, Waveform)
        check_ready(self.scale)

    @property
    def flickers(self) -> list[float]:
        return sorted(float(hertz) for hertz in self.classes if hertz != REST)

    @property
    def tasks(self) -> tuple[list[float], list[float]]:
        """The classes to tell apart: the pair, and all."""
        usual = _PAPERS_PAIR if set(_PAPERS_PAIR) <= set(self.classes) else self.flickers[:2]
        return sorted(map(float, self.pair or usual)), sorted(map(float, self.classes))

    def check_amount(self, trials: Mapping[float, int], windows_each: int) -> None:
        """`trials` counts those of each class."""
        if (total := sum(trials.values()) * windows_each) > MOST_WINDOWS:
            raise InputError(f"{total:,} windows are past the limit of {MOST_WINDOWS:,}. Use fewer trials.")
        rarest, needed = min(self.classes, key=lambda c: trials.get(c, 0)), self.fewest_trials(windows_each)
        if trials.get(rarest, 0) < needed:
            raise InputError(
                f"{self.folds} folds need {needed} trials of {windows_each * WINDOW_S:g} s for each class, "
                f"and {class_name(rarest)} has {trials.get(rarest, 0)}. Use more or longer trials."
            )

    def fewest_trials(self, windows_each: int) -> int:
        """Of a class, so that every fold has one to test and enough to train on."""
        training = -(-_FEWEST_TRAINING // windows_each)
        return max(self.folds, -(-training * self.folds // (self.folds - 1)))

    def _check_classes(self) -> None:
        whole_number("The number of classes", len(self.classes), high=MOST_CLASSES)
        for hertz in self.classes:
            if number("A frequency", hertz) != REST and not BAND[0] <= hertz <= BAND[1]:
                raise InputError(f"{hertz:g} Hz lies outside the band of {BAND[0]:g} to {BAND[1]:g} Hz.")
        if len(self.flickers) < 2 or len(set(self.classes)) < len(self.classes):
            raise InputError("Give two or more frequencies, all different: each one names a class.")
        if self.pair is not None and not len(self.pair) == len(set(self.pair) & set(self.flickers)) == 2:
            raise InputError(
                f"pair must be two of the frequencies: {', '.join(map(class_name, self.flickers))}."
            )


def replaced(windows: int, percent: int) -> int:
    """Rounded up, which gives the 4, 8 and 12 of 38 in the paper's Table I."""
    return -(-windows * percent // 100)
