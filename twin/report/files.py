"""Writes the files of a report: each whole or not at all, and under a name that any system takes."""

import contextlib
import csv
import io
import re
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from twin.errors import DeviceError, InputError
from twin.inputs.drafts import replacing

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def write_file(path: Path, content: str | bytes) -> None:
    try:
        with replacing(path) as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
    except OSError as error:
        raise DeviceError(f"The disk failed while writing {path}: {error.strerror or error}.") from None


def check_writable(path: Path, option: str) -> None:
    """Refuse now an output file that could not be written after the work is done."""
    try:
        folder = next(folder for folder in path.absolute().parents if folder.exists())
        if path.is_dir():
            raise InputError(f"{option} {path}: is a folder. Name a file.")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{option} {path}: cannot be written: {error.strerror}. Choose another.") from None


def write_output(path: Path, content: str) -> None:
    """As `write_file`, to a path that the user chose: its folder may be new, and a link is followed."""
    with contextlib.suppress(OSError):  # writing names the cause
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # /dev/stdout or a pipe, which must not be replaced
            path.write_text(content, encoding="utf-8", errors="replace")
            return
    write_file(path.resolve(), content)


def file_name(text: str) -> str:
    """Letters, digits, dots and dashes only, so that it stays inside its folder."""
    encoding = sys.getfilesystemencoding()
    text = text.encode(encoding, "replace").decode(encoding)
    name = re.sub(r"[^\w.-]+", "-", text)[:60].strip(".-") or "unnamed"
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name


def csv_cell(value: object) -> object:
    """Numbers as they are. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def cell_text(cell: str) -> str:
    """Undoes `csv_cell`."""
    return cell[1:] if cell == csv_cell(cell[1:]) else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text is always quoted, so that no choice of separator splits a formula out of its middle."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows([csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()
