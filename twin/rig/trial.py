"""A stretch of EEG, and what went wrong in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError, suggest
from twin.rig.magnetic import TESLA_PER_VOLT, is_magnetic

HARMLESS = frozenset({"duplicate samples", "clock drift", "jitter", "late delivery", "mains hum"})
"""Kinds of problem that the rig has mended, or that leave a trial's samples fit to analyse."""


class Problem(str):
    """The text "kind: detail", with its two parts as attributes."""

    kind: str
    detail: str

    def __new__(cls, kind: str, detail: str) -> "Problem":
        problem = super().__new__(cls, f"{kind}: {detail}")
        problem.kind, problem.detail = kind, detail
        return problem

    @property
    def harmless(self) -> bool:
        return self.kind in HARMLESS

    def __reduce__(self) -> tuple[Callable[[str, str], "Problem"], tuple[str, str]]:
        return Problem, (self.kind, self.detail)


class Damage(NamedTuple):
    """A problem, and the samples that it touches."""

    sample: int
    length: int
    problem: Problem

    def touches(self, sample: int, count: int) -> bool:
        return self.sample < sample + count and sample < self.sample + self.length


@dataclass(frozen=True, eq=False)
class Trial:
    """`eeg` is (channels, samples) in volts. Sample 0 is at `onset`, in seconds of the rig's time."""

    eeg: NDArray[np.float64] = field(repr=False)
    fs: float
    channels: tuple[str, ...]
    onset: float
    problems: tuple[Problem, ...] = ()
    sample: int = 0
    """Where it begins in the run's recording."""

    @property
    def damaged(self) -> bool:
        """Whether a problem makes the trial unfit for analysis. Repeat it, or leave it out."""
        return not all(problem.harmless for problem in self.problems)

    @property
    def seconds(self) -> float:
        return self.eeg.shape[1] / self.fs

    @property
    def times(self) -> NDArray[np.float64]:
        """Seconds since the onset, for each sample."""
        return np.arange(self.eeg.shape[1]) / self.fs

    @property
    def tesla(self) -> NDArray[np.float64]:
        """The field at the sensors of an MEG, for which `eeg` is the output of their electronics."""
        if not all(map(is_magnetic, self.channels)):
            raise InputError("This trial is not from an MEG, so it has no field in tesla. Use trial.eeg.")
        return self.eeg * TESLA_PER_VOLT

    def channel(self, name: str) -> NDArray[np.float64]:
        if name not in self.channels:
            raise InputError(f"The rig has no channel {name!r}. {suggest(name, self.channels)}")
        return self.eeg[self.channels.index(name)]
