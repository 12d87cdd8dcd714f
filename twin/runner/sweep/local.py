"""Does a sweep's runs in processes of this machine."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from twin.runner.cores import inherited, usable_cores
from twin.runner.sweep.design import Design
from twin.runner.sweep.performing import WORKER_ENVIRONMENT, Answer, lost, perform, warm_up
from twin.runner.workers import Lost, Worker, run_each

_USUAL_JOBS = 8  # each holds its own JAX


class LocalWorkers:
    """A worker takes run after run, so it compiles the brain only once."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs, self._early = jobs or min(usable_cores(), _USUAL_JOBS), list[Worker]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._early:
            worker.pipe.close()
            worker.dismiss()

    def start(self, design: Design) -> None:
        """Loading the twin takes seconds, which the workers can spend while the conditions are checked."""
        with inherited(WORKER_ENVIRONMENT):
            for _ in range(min(self._jobs, design.runs)):
                self._early.append(Worker(functools.partial(_task, design)))
                self._early[-1].give(None)

    def run(self, design: Design, runs: Sequence[int], finished: Callable[[Answer], None]) -> None:
        def answered(run: int | None, answer: Answer | Lost) -> None:
            if run is not None:
                finished(lost(run, answer) if isinstance(answer, Lost) else answer)

        begun, self._early = self._early, []
        with inherited(WORKER_ENVIRONMENT):
            run_each(functools.partial(_task, design), runs, self._jobs, answered, begun=begun)


def _task(design: Design, run: int | None) -> Answer | None:
    if run is not None:
        return perform(design, run)
    with suppress(Exception):  # the checks, or else the runs, will say what is wrong
        warm_up(design)
    return None
