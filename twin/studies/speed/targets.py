"""Each ratio of two timings, with what the project requires of it and what it aims for."""

import time
import tracemalloc
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from twin.rig.recorder import Recorder
from twin.studies.speed import workloads as work


class Target(NamedTuple):
    """The ratio is the seconds of `slow` over those of `fast`. A number stands for so much real time."""

    title: str
    slow: str | float
    fast: str
    must: float
    aim: float | None
    at_least: bool

    @property
    def workloads(self) -> list[str]:
        return [name for name in (self.slow, self.fast) if isinstance(name, str)]

    def ratio(self, seconds: dict[str, float]) -> float:
        return (seconds[self.slow] if isinstance(self.slow, str) else self.slow) / seconds[self.fast]

    def reaches(self, bound: float, seconds: dict[str, float]) -> bool:
        return self.ratio(seconds) >= bound if self.at_least else self.ratio(seconds) <= bound


_LOOP_S, _POLLING_S = work.LOOP_TRIALS * work.TRIAL.seconds, work.POLLS * work.POLL_S
TARGETS = (
    Target(
        "`twin.simulate`, 1,024 trials of 4 s: speed over the baseline's", "baseline", "simulate", 2, 5, True
    ),
    Target(
        "The same at 64 channels: time over that of only drawing as many normal numbers",
        "simulate 64",
        "floor",
        3,
        1.5,
        False,
    ),
    Target(
        "Closed loop, 4 s trials, one channel: speed over real time", _LOOP_S, "closed loop", 1000, 5000, True
    ),
    Target(
        "Closed loop, reading the latest second every 40 ms: speed over real time",
        _POLLING_S,
        "polling",
        100,
        500,
        True,
    ),
    *(
        Target(
            f"Ten times the {what}: time over that of 128 trials of 4 s on 6 channels",
            f"ten times the {what}",
            "small",
            12,
            None,
            False,
        )
        for what in ("duration", "trials", "channels")
    ),
    Target(
        "A second `twin run fdm-image`: time over that of importing JAX, MNE and pyplot",
        "run",
        "imports",
        3,
        2,
        False,
    ),
)
MOST_MEMORY_GROWTH = 1.2
ROUNDS = 5


def median_seconds(names: Iterable[str] | None = None) -> dict[str, float]:
    """Wall-clock time, with the workloads taken in turn, after one round that compiles."""
    every = work.workloads()
    chosen = {name: every[name] for name in names or every}
    times = [[_timed(run) for run in chosen.values()] for _ in range(ROUNDS + 1)]
    return dict(zip(chosen, np.median(times[1:], axis=0).tolist(), strict=True))


def peak_megabytes() -> tuple[float, float]:
    """What Python and NumPy held at most, in recording 200 s and 2,000 s of 8 channels to disk."""
    work.closed_loop(2, 8)
    return _peak_megabytes(50), _peak_megabytes(500)


def _peak_megabytes(trials: int) -> float:
    with TemporaryDirectory() as folder:
        tracemalloc.start()
        try:
            work.closed_loop(trials, 8, Recorder(Path(folder)))
            return tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()


def _timed(run: work.Work) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start
