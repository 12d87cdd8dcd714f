"""Scores the loop's pictures by what the judge takes them for."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.learn.feedback.judge import Judge
from twin.protocols.feedback.loop import Episode
from twin.protocols.feedback.recording import WINDOW_S, Indices
from twin.stimuli.base import Floats

STEADY_S = 1.0
"""A category that is shown for less is a flicker, and no switch."""


@dataclass(frozen=True, eq=False)
class Verdict:
    """Of one episode. `taken_for` is the likeliest category of each picture, even of one that is unclear."""

    wanted: int
    seconds: float
    times: Floats
    taken_for: Indices
    recognisable: NDArray[np.bool_]

    @property
    def settled(self) -> NDArray[np.bool_]:
        """The pictures whose newest window lies wholly in the episode, and in any case the last."""
        return self.times >= min(WINDOW_S - 1e-6, self.times[-1])

    @property
    def accuracy(self) -> float:
        return float(np.mean(self.taken_for[self.settled] == self.wanted))

    @property
    def majority(self) -> int:
        return int(np.bincount(self.taken_for[self.settled]).argmax())

    def runs(self) -> list[tuple[int, float, float]]:
        """Each category in turn, with when it came and went."""
        firsts = np.flatnonzero(np.diff(self.taken_for, prepend=-1))
        edges = itertools.pairwise([*self.times[firsts].tolist(), self.seconds])
        return [(int(self.taken_for[first]), *edge) for first, edge in zip(firsts, edges, strict=True)]

    @property
    def delay_s(self) -> float:
        """Until the wanted category is there to stay a while. Infinite if it never is."""
        held = (
            came for kind, came, went in self.runs() if kind == self.wanted and went - came > STEADY_S - 1e-6
        )
        return next(held, math.inf)


def judged(episodes: Sequence[Episode], names: Sequence[str], judge: Judge) -> list[Verdict]:
    verdicts = []
    for episode in episodes:
        if episode.category is not None:
            odds = judge(np.stack(episode.thumbnails))
            taken_for, recognisable = odds[:, :-1].argmax(axis=1), odds[:, :-1].max(axis=1) > 0.5
            wanted = names.index(episode.category)
            verdicts.append(
                Verdict(wanted, episode.seconds, np.array(episode.times), taken_for, recognisable)
            )
    return verdicts


def accuracy(verdicts: Sequence[Verdict]) -> float:
    return float(np.mean([verdict.accuracy for verdict in verdicts]))


def watching_metrics(verdicts: Sequence[Verdict]) -> dict[str, float]:
    recognisable = np.concatenate([verdict.recognisable for verdict in verdicts])
    errors = np.concatenate([v.recognisable[v.settled & (v.taken_for != v.wanted)] for v in verdicts])
    seconds = sum(verdict.seconds for verdict in verdicts)
    flickers = sum(went - came < STEADY_S - 1e-6 for v in verdicts for _, came, went in v.runs()[1:-1])
    delays = [verdict.delay_s for verdict in verdicts if verdict.taken_for[0] != verdict.wanted]
    metrics = {
        "accuracy": accuracy(verdicts),
        "clip_accuracy": np.mean([verdict.majority == verdict.wanted for verdict in verdicts]),
        "recognisable": recognisable.mean(),
        "recognisable_when_wrong": errors.mean() if errors.size else math.nan,
        "delay_s": np.median(delays) if delays else math.nan,
        "flickers_per_minute": 60 * flickers / seconds,
        "pictures_per_second": recognisable.size / seconds,
    }
    return {name: float(value) for name, value in metrics.items() if math.isfinite(value)}
