"""A folder of its own for each run or suite. None is ever used twice."""

import contextlib
import itertools
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from twin.errors import InputError
from twin.report.files import file_name
from twin.rig.checkpoints import KEPT, RESTORED
from twin.runner.catalogue import user_path

_RECORDS = ("result.json", "suite.json")
_RECORDING = ("events.jsonl", "calls.jsonl", "eeg.vhdr", "eeg.vmrk", "eeg.eeg")
_BEFORE_LIGHT = (*_RECORDS, "scenario.toml", "rig.toml", *_RECORDING)


@dataclass(frozen=True)
class Claim:
    """`made` lists the folders that did not exist before, innermost first."""

    path: Path
    made: tuple[Path, ...]

    def give_up(self) -> None:
        """Leave things as they were, after a run that showed no light."""
        with contextlib.suppress(OSError):
            for name in _BEFORE_LIGHT:
                (self.path / name).unlink(missing_ok=True)
            for part in (KEPT, RESTORED):
                shutil.rmtree(self.path / part, ignore_errors=True)
            for folder in self.made:
                folder.rmdir()


def claim_folder(out: Path | None, name: str, record: str = "result.json") -> Claim:
    """`out` itself if it is new or empty; otherwise a new, dated folder inside it, or inside runs/.

    The claim is the file `record`, made exclusively, so that two processes cannot share a folder.
    """
    parent = user_path("runs" if out is None else out).absolute()
    try:
        made = tuple(itertools.takewhile(lambda folder: not folder.exists(), (parent, *parent.parents)))
        parent.mkdir(parents=True, exist_ok=True)
        if out is not None and any((parent / found).exists() for found in _RECORDS):
            raise InputError(f"{out}: already holds a run, which is never overwritten. Choose another --out.")
        path = parent if out is not None and not any(parent.iterdir()) else _dated_folder(parent, name)
        (path / record).touch(exist_ok=False)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) and parent.is_file() else error.strerror
        raise InputError(
            f"{parent}: cannot take the run: {cause}. Choose another folder with --out."
        ) from None
    return Claim(path, made if path == parent else (path, *made))


def _dated_folder(parent: Path, name: str) -> Path:
    stem, attempt = f"{datetime.now():%Y%m%d-%H%M%S}-{file_name(name)}", 1
    while True:
        path = parent / (stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            path.mkdir()
            return path
        except FileExistsError:
            attempt += 1
