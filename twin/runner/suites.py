"""Runs many scenarios, each into its own folder, whatever becomes of the others."""

import contextlib
import itertools
import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.errors import InputError, MissingExtra
from twin.inputs import limits
from twin.report.files import file_name, write_file
from twin.report.run_page import write_run_page
from twin.report.suite import Suite, write_index
from twin.report.wording import Record
from twin.runner.catalogue import names_a_function
from twin.runner.cores import inherited, share_of_cores
from twin.runner.failures import Failure
from twin.runner.folders import claim_folder
from twin.runner.loading import load, read_scenario
from twin.runner.overrides import Overrides
from twin.runner.plain import plain
from twin.runner.records import as_json, blank_record, write_record
from twin.runner.running import measure, run
from twin.runner.workers import Lost, run_each


@dataclass(frozen=True, eq=False)
class Task:
    """One run. Its seed is the scenario's plus `repeat`, and only the first repeat writes `folder`."""

    source: str
    repeat: int
    overrides: Overrides
    folder: Path


class Watcher:
    """Override what is of interest."""

    def started(self, task: Task) -> None: ...

    def finished(self, task: Task, record: Record | None) -> None:
        """No record is kept of the further seeds of a scenario that cannot run at all."""


def run_suite(
    sources: Sequence[str],
    out: Path | None = None,
    *,
    overrides: Overrides | None = None,
    seeds: int = 1,
    jobs: int = 1,
    strict: bool = False,
    watcher: Watcher | None = None,
) -> Suite:
    """Run each scenario on the twin, and write suite.json and index.html, even after Ctrl-C.

    With `strict`, a scenario that is skipped for want of an extra fails.
    """
    folder, start = claim_folder(out, "suite", "suite.json").path, time.perf_counter()
    tasks = [
        Task(source, repeat, dict(overrides or {}), folder / name)
        for source, name in zip(sources, _folder_names(sources), strict=True)
        for repeat in range(seeds)
    ]
    records: dict[Task, Record | None] = {}
    watcher, interrupted = watcher or Watcher(), False

    def finished(task: Task, answer: Any) -> None:
        record = _after_crash(task, answer) if isinstance(answer, Lost) else answer
        if strict and record and record["status"] == "skipped":
            record = {**record, "status": "failed"}
        records[task] = record
        watcher.finished(task, record)

    try:
        with inherited(share_of_cores(min(jobs, len(tasks)))):
            run_each(_perform, tasks, jobs, finished, watcher.started)
    except KeyboardInterrupt:
        interrupted = True
    records |= {
        task: _never_ran(task, "interrupted", "The suite was interrupted first.")
        for task in tasks
        if task not in records and not task.repeat
    }
    runs = [record for task in tasks if (record := records.get(task))]
    suite = Suite(folder, runs, seeds, time.perf_counter() - start, interrupted)
    write_file(folder / "suite.json", as_json(suite.as_dict()))
    write_index(suite)
    return suite


def _perform(task: Task) -> Record | None:
    try:
        with contextlib.chdir(Path.cwd()):  # back to here, if the protocol moves
            experiment = load(task.source, task.overrides)
            if not task.repeat:
                return run(experiment, task.folder)
            seed = (experiment.scenario.seed + task.repeat) % (limits.SEED + 1)
            return measure(experiment.varied(seed=seed))
    except InputError as error:
        status = "skipped" if isinstance(error, MissingExtra) else "refused"
        message = str(error).removeprefix(f"{task.source}: ")
        return None if task.repeat else _never_ran(task, status, message)
    except (Exception, KeyboardInterrupt) as error:
        failure = Failure.of(error)
        return _cut_off(task, failure.status, failure.message, failure.traceback)


def _after_crash(task: Task, lost: Lost) -> Record:
    if lost.interrupted:
        return _cut_off(task, "interrupted", "The run was interrupted.")
    record = _cut_off(task, "error", f"The process that ran it {lost}.")
    if record["folder"]:
        write_run_page(task.folder, record)
    return record


def _cut_off(task: Task, status: str, message: str, traceback: str = "") -> Record:
    """For a run that could not close its own record. What it had written is kept."""
    ending = {"status": status, "error": plain({"message": message, "traceback": traceback})}
    if not task.repeat:
        with contextlib.suppress(OSError, ValueError):
            record = json.loads((task.folder / "result.json").read_bytes()) | ending
            write_record(task.folder, record)
            return record
    return _never_ran(task, status, message) | ending


def _never_ran(task: Task, status: str, message: str) -> dict[str, Any]:
    record = blank_record(task.source, status, message)
    with contextlib.suppress(InputError):
        scenario = read_scenario(task.source)
        record["scenario"] = scenario.name or task.source.rpartition(":")[2]
        record["description"] = scenario.description
        if task.repeat and "seed" not in task.overrides:
            record["seed"] = scenario.seed + task.repeat
    return plain(record)


def _folder_names(sources: Sequence[str]) -> Iterator[str]:
    taken = {"index.html", "suite.json"}
    for source in sources:
        stem = file_name(Path(source).name if names_a_function(source) else Path(source).stem)
        names = (f"{stem}-{copy}" if copy > 1 else stem for copy in itertools.count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name
