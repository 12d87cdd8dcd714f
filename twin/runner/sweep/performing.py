"""One run of a sweep, as every worker does it, wherever it is."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from twin.runner.cores import THREAD_POOLS
from twin.runner.failures import Failure
from twin.runner.loading import prepare
from twin.runner.plain import plain
from twin.runner.running import measure
from twin.runner.sweep.design import Design
from twin.runner.sweep.rehearsal import rehearse

Answer = dict[str, Any]
"""What is kept of a run: a line of runs.jsonl."""

LOST = "lost"
"""The status of a run whose process ended. It says nothing of the person, and is tried again."""

# One compute thread, so that workers do not fight for cores, and sums are taken in one order everywhere.
WORKER_ENVIRONMENT = dict.fromkeys(THREAD_POOLS, "1") | {"PYTHONHASHSEED": "0"}
_MOST_CHARACTERS = 32_000  # a spreadsheet's cell holds little more


def perform(design: Design, run: int) -> Answer:
    """The protocol's file is loaded afresh, so that a run does not depend on what its worker did before."""
    table = design.conditions[design.place(run)[1]].table | design.seat(run)
    try:
        with contextlib.chdir(design.working_folder):
            record = measure(prepare(table, Path(), source=table["name"]))
    except Exception as error:
        failure = Failure.of(error)
        return ended(run, failure.status, failure.message, failure.traceback)
    if record["status"] == "interrupted":
        return ended(run, LOST, "The process that ran it was told to stop.")
    missed = [check["message"] for check in record["expectations"] if not check["met"]]
    account = record["error"] or {"message": " ".join(missed)}
    return ended(run, record["status"], **account) | {
        "metrics": dict(_flattened(record["metrics"])),
        "warnings": record["warnings"],
        "experiment_seconds": record["experiment_seconds"],
    }


def warm_up(design: Design) -> None:
    """Load and compile what the first run needs. No protocol of the user's is called."""
    table = design.conditions[0].table | design.seat(0)
    with contextlib.chdir(design.working_folder):
        rehearse(prepare(table, Path(), source=table["name"]))


def ended(run: int, status: str, message: str, traceback: str = "") -> Answer:
    """The answer of a run that measured nothing."""
    account = {"run": run, "status": status, "message": message, "traceback": traceback}
    return plain(account) | {"metrics": {}, "warnings": [], "experiment_seconds": None}


def lost(run: int, how: object) -> Answer:
    return ended(run, LOST, f"The process that ran it {how}.")


def _flattened(metrics: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """One cell a name: a table of metrics gives dotted names, and a list its JSON."""
    for name, value in metrics.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
            continue
        cell = json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value
        too_long = isinstance(cell, str) and len(cell) > _MOST_CHARACTERS
        yield f"{prefix}{name}", f"{cell[:_MOST_CHARACTERS]}..." if too_long else cell
