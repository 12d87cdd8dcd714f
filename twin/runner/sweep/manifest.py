"""sweep.json: what was asked and what it rested on, so that a resumed sweep is the same sweep."""

import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from twin.errors import InputError
from twin.recordings.json_files import read_json
from twin.report.files import write_file
from twin.runner.catalogue import is_file
from twin.runner.plain import plain
from twin.runner.records import as_json, blank_record
from twin.runner.sweep.design import Design
from twin.runner.sweep.needed_files import NeededFiles, digest
from twin.runner.sweep.request import Request

FILE, FORMAT = "sweep.json", 1
_ADVICE = "Runs of two designs are never mixed: undo the change, or start a new sweep."


class Manifest(BaseModel):
    format: int = FORMAT
    request: Request
    conditions: list[dict[str, Any]]
    files: dict[str, str]
    """SHA-256 digests, by path."""
    versions: dict[str, str]
    started: str

    @classmethod
    def of(cls, request: Request, design: Design, files: NeededFiles) -> Self:
        blank = blank_record(request.scenario, "running")
        return cls(
            request=request,
            conditions=[plain(condition.table) for condition in design.conditions],
            files=files.digests(),
            versions=blank["versions"],
            started=blank["started"],
        )

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / FILE
        if not is_file(path):
            inner = sorted(found.parent for found in folder.glob(f"*/{FILE}"))
            advice = f"Did you mean {inner[-1]}?" if inner else "Give a folder that `twin sweep` wrote."
            raise InputError(f"--resume {folder}: has no {FILE}. {advice}")
        table = read_json(path)
        if table.get("format", FORMAT) != FORMAT:
            raise InputError(f"{path}: has format {table['format']!r:.20}, and this version reads {FORMAT}.")
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            key = ".".join(map(str, error.errors()[0]["loc"]))
            raise InputError(f"{path}: {key} is damaged. Copy the folder again, or start anew.") from None

    def write(self, folder: Path) -> None:
        write_file(folder / FILE, as_json(dict(self) | {"request": _as_written(self.request)}))

    def check_options(self, given: Mapping[str, Any]) -> None:
        """Options that are repeated beside --resume must be the sweep's own."""
        for name, value in given.items():
            if value != (before := getattr(self.request, name)):
                option = "the scenario" if name == "scenario" else f"--{name.replace('_', '-')}"
                raise InputError(
                    f"--resume: {option} was {_words(before)}, and is now {_words(value)}. "
                    "Give --resume alone to continue that sweep, or start a new one without it."
                )

    def check_unchanged(self, now: "Manifest", files: NeededFiles) -> list[str]:
        """Refuse a change of design. Returns warnings of changes that may not matter."""
        for key, before, after in _differences(self.conditions, now.conditions):
            raise InputError(f"--resume: the scenario's {key} was {before}, and is now {after}. {_ADVICE}")
        doubtful = {str(path) for path in files.mentioned - files.certain}
        changed = [path for path, before in self.files.items() if now.files.get(path) != before]
        for path in changed:
            if path not in doubtful:
                raise InputError(f"--resume: {path} has changed since the sweep began. {_ADVICE}")
        news = [f"{path} is new" for path in now.files if path not in self.files]
        news += [
            f"{name} is now {new}" for name, new in now.versions.items() if self.versions.get(name) != new
        ]
        news += [f"{path} has changed" for path in changed]
        return [f"Since the sweep began, {', '.join(news[:5])}. Earlier runs may differ."] if news else []

    def changes_meanwhile(self, files: NeededFiles) -> list[str]:
        """Warnings of files that were edited under the running sweep."""
        changed = [path for path in sorted(files.certain) if digest(path) != self.files[str(path)]]
        return [f"{path} changed while the sweep ran, so its runs may differ." for path in changed[:5]]


def _as_written(request: Request) -> dict[str, Any]:
    """Not `plain`, which would spoil the name of a folder that is not UTF-8."""
    return dataclasses.asdict(request) | {"working_folder": str(request.working_folder)}


def _words(value: object) -> str:
    return "not given" if value in (None, ()) else " ".join(value) if isinstance(value, tuple) else str(value)


def _differences(before: Any, after: Any, key: str = "") -> Iterator[tuple[str, str, str]]:
    if not key and isinstance(before, list) and len(before) == len(after):
        for one, other in zip(before, after, strict=True):
            yield from _differences(one, other)
    elif isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            if key or name not in ("description", "minutes", "published"):  # these change no row
                yield from _differences(before.get(name), after.get(name), f"{key}.{name}".lstrip("."))
    elif before != after:
        yield key or "grid", f"{_words(before):.80}", f"{_words(after):.80}"
