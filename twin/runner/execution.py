"""Runs an experiment on a rig. Nothing here touches the disk or draws."""

import copy
import dataclasses
import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field

import numpy as np

from twin.errors import InputError
from twin.results import Result
from twin.rig import Rig
from twin.rig.journal import Observer
from twin.runner.failures import Failure
from twin.runner.loading import Experiment
from twin.runner.plain import holds_non_finite, plain
from twin.runner.scenario import Scenario


@dataclass(frozen=True)
class Setup:
    """Where an experiment runs. `open(observers)` gives the rig, and `name` goes into the result."""

    name: str
    open: Callable[[Sequence[Observer]], AbstractContextManager[Rig]]
    simulated: bool = False
    live: bool = False
    """On real devices, in real time."""
    files: Mapping[str, str] = field(default_factory=dict)
    """Texts to keep in the run folder, by name."""


@dataclass
class Outcome:
    """What came of a run. `result` has the scorer's metrics too, and all are plain JSON values."""

    result: Result = field(default_factory=lambda: Result({}))
    failure: Failure | None = None
    warnings: list[str] = field(default_factory=list)
    experiment_seconds: float = 0.0
    timings: dict[str, float] = field(default_factory=dict)


def twin_setup(scenario: Scenario, sitting: int = 0) -> Setup:
    """The scenario's subject, among its virtual devices. Each `sitting` has noise of its own."""

    def open_rig(observers: Sequence[Observer]) -> AbstractContextManager[Rig]:
        from twin.brain import find_subject
        from twin.virtual import virtual_rig

        try:
            find_subject(scenario.subject)
        except InputError as error:
            raise InputError(f"subject: {error}") from None
        room = scenario.model_dump(include={"devices", "scene", "faults"})
        return virtual_rig(scenario.subject, seed=scenario.seed, sitting=sitting, observers=observers, **room)

    return Setup("twin", open_rig, simulated=True)


def execute(
    experiment: Experiment, setup: Setup | None = None, observers: Sequence[Observer] = ()
) -> Outcome:
    """Run the protocol, then its scorer. Whatever they raise, even Ctrl-C, is returned as `failure`."""
    outcome, rig = Outcome(), None
    try:
        with _timed(outcome, "open_seconds"):
            opened = (setup or twin_setup(experiment.scenario)).open(observers)
        with _seeded(experiment.scenario.seed):
            with _timed(outcome, "protocol_seconds"), opened as rig:
                returned = experiment.function(rig, **copy.deepcopy(dict(experiment.arguments)))
                outcome.result = _as_result(returned)
            with _timed(outcome, "scoring_seconds"):
                outcome.result = _scored(experiment, outcome.result)
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        outcome.failure = Failure.of(error)
    if rig is not None:
        outcome.warnings, outcome.experiment_seconds = list(rig.warnings), float(rig.now)
    _make_metrics_plain(outcome)
    return outcome


def _as_result(returned: object) -> Result:
    result = returned if isinstance(returned, Result) else Result({} if returned is None else returned)  # type: ignore[arg-type]
    if not isinstance(result.metrics, Mapping) or not isinstance(result.artefacts, Mapping):
        raise InputError(
            f"The protocol returned {returned!r:.60}. Return a dict of metrics, such as "
            '{"accuracy": 0.9}, or a twin.Result with a dict of metrics and a dict of artefacts.'
        )
    if isinstance(result.notes, str) or not isinstance(result.notes, Iterable):
        return dataclasses.replace(result, notes=[] if result.notes is None else [str(result.notes)])
    return dataclasses.replace(result, notes=list(result.notes))


def _scored(experiment: Experiment, result: Result) -> Result:
    scorer = getattr(experiment.function, "scorer", None)
    more = (scorer(result, copy.deepcopy(experiment.scenario.scene)) if scorer else None) or {}
    if not isinstance(more, Mapping):
        raise InputError(f"The scorer returned {more!r:.60}. Return a dict of metrics.")
    return dataclasses.replace(result, metrics={**result.metrics, **more})


def _make_metrics_plain(outcome: Outcome) -> None:
    for name, value in outcome.result.metrics.items():
        if value is not None and plain(value) is None:
            outcome.warnings.append(f"The metric {name} is {value}, and is saved as null.")
        elif holds_non_finite(value):
            outcome.warnings.append(f"The metric {name} holds NaN or infinity, which is saved as null.")
    outcome.result = dataclasses.replace(outcome.result, metrics=plain(outcome.result.metrics))


@contextmanager
def _timed(outcome: Outcome, name: str) -> Iterator[None]:
    start = time.perf_counter()
    try:
        yield
    finally:
        outcome.timings[name] = time.perf_counter() - start


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """The same seed gives the same result even if a protocol shuffles with the global generators."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
