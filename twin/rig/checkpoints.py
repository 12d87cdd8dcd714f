"""What a protocol keeps so that an interrupted run can go on: named sets of arrays, stored without pickle."""

import contextlib
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.errors import DeviceError, InputError
from twin.inputs.drafts import replacing

KEPT, RESTORED = "checkpoints", "resumed"
"""The folders, in a run folder, of this run's checkpoints and of those that it started from."""

Arrays = dict[str, NDArray[Any]]


def checked_name(name: object) -> str:
    # Lower case only, since names become files, and some disks ignore case.
    if not isinstance(name, str) or not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        raise InputError(f"A checkpoint's name is up to 60 of a-z, 0-9, - and _, not {name!r:.70}.")
    return name


def checked_values(values: Mapping[str, ArrayLike]) -> Arrays:
    if not isinstance(values, Mapping) or not all(isinstance(key, str) for key in values):
        raise InputError(f"A checkpoint takes a dict of arrays by name, not {values!r:.60}.")
    return {key: _array(key, value) for key, value in values.items()}


def write_checkpoint(folder: Path, name: str, arrays: Arrays) -> None:
    """Whole or not at all, so that a kill leaves the one before."""
    path = folder / KEPT / f"{name}.npz"
    try:
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as file:
            with zipfile.ZipFile(file, "w") as archive:  # np.savez would take a key "file" for its own
                for key, array in arrays.items():
                    with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise DeviceError(f"The disk failed while writing {path}: {error.strerror or error}.") from None


def read_restored(folder: Path, name: str) -> Arrays | None:
    path = folder / RESTORED / f"{checked_name(name)}.npz"
    return read_checkpoint(path) if path.exists() else None


def read_checkpoint(path: Path) -> Arrays:
    try:
        with np.load(path, allow_pickle=False) as archive:
            return {key: archive[key] for key in archive.files}
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile):
        raise InputError(f"{path}: the checkpoint is damaged. Copy the run folder again.") from None


def latest_checkpoints(folder: Path) -> dict[str, Path]:
    """By name: the run's own, and those that it started from and did not replace."""
    return {
        path.stem: path for part in (RESTORED, KEPT) for path in sorted((folder / part).glob("[!.]*.npz"))
    }


def _array(key: str, value: ArrayLike) -> NDArray[Any]:
    with contextlib.suppress(ValueError, TypeError):
        if not (array := np.asarray(value)).dtype.hasobject:
            return array
    raise InputError(f"A checkpoint holds numbers, text and arrays of them, but {key!r} is {value!r:.60}.")
