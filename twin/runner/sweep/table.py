"""results.csv: one row a run, in the same order however the runs were shared out."""

import codecs
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from twin.errors import DeviceError
from twin.inputs.drafts import replacing
from twin.report.files import csv_text
from twin.runner.sweep.design import Design
from twin.runner.sweep.journal import Journal

FILE = "results.csv"
_FIRST, _LAST = ("run", "person", "subject", "seed"), ("experiment_seconds", "warnings", "message")


def write_table(folder: Path, design: Design, journal: Journal, metrics: list[str]) -> None:
    """Row by row, so that its size costs no memory. It holds no wall-clock time, and so can be compared."""
    path = folder / FILE

    def lines() -> Iterator[str]:
        rows = itertools.chain([_header(design, metrics)], _rows(design, journal, metrics))
        return (csv_text([row]) for row in rows)

    try:
        with replacing(path) as file:
            # The byte-order mark is what makes Excel read UTF-8.
            file.write(b"" if all(line.isascii() for line in lines()) else codecs.BOM_UTF8)
            file.writelines(line.encode(errors="replace") for line in lines())
    except OSError as error:
        raise DeviceError(
            f"{path} cannot be written: {error.strerror}. If a spreadsheet has it open, close that. "
            "The runs are kept, and --resume writes it again."
        ) from None


def _header(design: Design, metrics: list[str]) -> list[object]:
    taken = {*_FIRST, "status", *_LAST}
    varied = list(_unused(design.conditions[0].values, "vary.", taken))
    return [*_FIRST, *varied, "status", *_unused(metrics, "metrics.", taken), *_LAST]


def _unused(names: Iterable[str], prefix: str, taken: set[str]) -> Iterator[str]:
    for name in names:
        while name in taken:
            name = prefix + name
        taken.add(name)
        yield name


def _rows(design: Design, journal: Journal, metrics: list[str]) -> Iterator[list[object]]:
    for answer in journal.answers():
        run = answer["run"]
        (person, place), seat = design.place(run), design.seat(run)
        yield [
            *(run, person, seat["subject"], seat["seed"]),
            *design.conditions[place].values.values(),
            answer["status"],
            *map(answer["metrics"].get, metrics),
            *(answer["experiment_seconds"], " ".join(answer["warnings"]), answer["message"]),
        ]
