"""What the commands print while an experiment runs, and afterwards."""

import os
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from rich.console import Console
from rich.progress import Progress, ProgressColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from twin.report.wording import (
    STATUSES,
    Record,
    counted,
    duration,
    from_files,
    published_figure,
    shown,
    span,
    subject_name,
    verdict,
)
from twin.rig.journal import Event, Observer

_COLOURS = {"good": "bold green", "bad": "bold red", "unsure": "bold yellow"}


def say(*parts: str | tuple[str, str], stderr: bool = False) -> None:
    """Print a line of texts, or (text, style) pairs. None is read as markup or as a control code."""
    stream = sys.stderr if stderr else sys.stdout
    line = Text()
    for text, style in ((part, "") if isinstance(part, str) else part for part in parts):
        encoding = getattr(stream, "encoding", None) or "utf-8"
        line.append(printable(text).encode(encoding, "replace").decode(encoding), style)
    Console(file=stream, soft_wrap=True).print(line)


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def status_label(status: str, width: int = 0) -> tuple[str, str]:
    return STATUSES[status].title.ljust(width), _COLOURS[STATUSES[status].tone]


def nearby(path: Path) -> str:
    """Relative to the working folder, if it is inside it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def print_run(record: Record) -> None:
    where = f"simulated, subject {subject_name(record)}" if record["subject"] else record["rig"]
    where = f"simulated, {where}" if record["simulated"] and not record["subject"] else where
    where = "EEG from files" if from_files(record) else where
    setting = f"{where}, seed {record['seed']}, {duration(record['experiment_seconds'])} of experiment"
    say(status_label(record["status"]), " ", (record["scenario"], "bold"), f" ({setting})")
    width = max(map(len, record["metrics"]), default=0)
    for name, value in record["metrics"].items():
        say(f"  {name:{width}}  {shown(value, 70):9}", *_remarks(record, name))
    for note in record["notes"]:
        say(f"note: {note}")
    if record["flash_hazard"]:
        say(f"Flash hazard: {record['flash_hazard']['level']}")
    if not record["error"]:
        say(verdict(record))
    if record["folder"]:
        say(f"Report: {nearby(Path(record['folder']) / 'report.html')}")
        if record["status"] in ("interrupted", "device-failed"):
            _offer_resuming(Path(record["folder"]), live=bool(record.get("live")))


def _offer_resuming(folder: Path, *, live: bool) -> None:
    from twin.rig.checkpoints import latest_checkpoints

    if latest_checkpoints(folder):
        say(f"To go on{', with the same --rig' * live}: twin run --resume {nearby(folder)}")


def print_dry_run(record: Record) -> None:
    ready = record["status"] == "passed"
    outlook = ("Ready", _COLOURS["good"]) if ready else ("Not ready", _COLOURS["bad"])
    say(outlook, ": ", (record["scenario"], "bold"), f" on {record['rig']}. No light was shown.")
    if record["channels"]:
        say(f"  EEG           {counted(len(record['channels']), 'channel')} at {record['fs']:g} Hz")
    if record["stimuli"]:
        say(f"  Rehearsed     {duration(record['experiment_seconds'])}, stimuli: {record['stimuli']:,}")
        say(f"  Flash hazard  {record['flash_hazard']['level']}")


def conclude(record: Record, json: bool, show: Callable[[Record], None] = print_run) -> int:
    """Print how a run went, and return its exit code."""
    from twin.runner.records import as_json

    print_problems(record)
    if json:
        print(as_json(record), end="")
    else:
        show(record)
    return STATUSES[record["status"]].exit_code


def print_problems(record: Record) -> None:
    """On standard error, so that they show beside --json too."""
    for warning in record["warnings"]:
        say(("warning: ", "yellow"), warning, stderr=True)
    if error := record["error"]:
        if error["traceback"]:
            say(error["traceback"], stderr=True)
        say(("error: ", "red"), f"{record['scenario']}: {error['message']}", stderr=True)


def _remarks(record: Record, metric: str) -> Iterator[tuple[str, str]]:
    for check in record["expectations"]:
        if check["metric"] == metric:
            met = check["met"]
            if check.get("advisory"):
                yield f"  on the twin {span(check)}: {'met' if met else 'missed'}", "" if met else "yellow"
            else:
                yield f"  expected {span(check)}: {'met' if met else 'MISSED'}", "green" if met else "red"
    for check in record["published"]:
        if check["metric"] == metric and check["met"] is not None:
            met = check["met"]
            yield (
                f"  published {published_figure(check)}: {'agrees' if met else 'miss'}",
                "" if met else "yellow",
            )


def progress_display(*columns: ProgressColumn) -> Progress:
    """Drawn on standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    text = TextColumn("{task.description}", markup=False)
    return Progress(
        SpinnerColumn(),
        *columns,
        TimeElapsedColumn(),
        text,
        console=console,
        transient=True,
        disable=not sys.stderr.isatty(),
        redirect_stdout=sys.stdout.isatty(),
    )


def step_text(what: str, done: int, total: int | None) -> str:
    return f"{printable(what)}, {done + 1}{f' of {total}' if total else ''}"


class RunProgress(Observer):
    """Shows how far the experiment has come, and what is on the light."""

    def __init__(self, display: Progress, name: str) -> None:
        self._display, self._name = display, printable(name)
        self._task = display.add_task(self._name, total=None)

    def event(self, event: Event) -> None:
        if event.kind == "stimulus":
            text = f"{self._name}, at {duration(event.time)}: {printable(event.text)}"
            self._display.update(self._task, description=text)

    def step(self, what: str, done: int, total: int | None) -> None:
        self._display.update(self._task, description=f"{self._name}: {step_text(what, done, total)}")

    def closed(self) -> None:
        self._display.update(self._task, description=f"{self._name}: writing the report")


@contextmanager
def stdout_kept_clean(active: bool = True) -> Iterator[None]:
    """Send to standard error whatever a protocol prints, even from C or from a child process."""
    if not active:
        yield
        return
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """A job scheduler's SIGTERM ends a run as tidily as Ctrl-C does."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
