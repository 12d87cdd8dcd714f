"""What `scene.object` names, as pictures of how much light passes: 1 is open and 0 is card.

The room and a scorer are given the scene. A protocol never is.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from twin.errors import InputError, suggest
from twin.inputs.numbers import whole_number
from twin.rig.drawn_objects import BUNDLED
from twin.stimuli.base import Floats
from twin.stimuli.mirrors import MIRRORS

MOST_OBJECTS = 1000
_MNIST, _MNIST_DIGITS, _MNIST_SIDE = "mnist:", 5000, 16
_BY_FOLDED_NAME = {name.casefold(): picture for name, picture in BUNDLED.items()}


def hidden_object(scene: Mapping[str, Any], size: int, index: int = 0) -> Floats | None:
    """For a scorer: the object after `index` calls of `rig.next_object()`, or None if the scene has none.

    It is (size, size), and each pixel is the share of it that is open.
    """
    if not (objects := listed(scene.get("object"))):
        return None
    size = whole_number("size", size, 1, MIRRORS)
    return resized(read_object(objects[index % len(objects)]), size, size)


def listed(given: object) -> list[Any]:
    """One object or several, as a list of names, paths and lists of rows."""
    if given is None:
        return []
    given = _plain(given)
    several = isinstance(given, list) and not (given and all(_is_row(part) for part in given))
    objects = given if several and isinstance(given, list) else [given]
    if len(objects) > MOST_OBJECTS:
        raise InputError(f"scene.object: lists {len(objects):,} objects, past the limit of {MOST_OBJECTS:,}.")
    return [str(one) if type(one) is int else one for one in objects]


def anchored(given: Any, folder: Path) -> Any:
    """`scene.object` with each file's path made absolute, so that it is found from anywhere."""
    given = _plain(given)
    if isinstance(given, list) and not _is_row(given):
        return [anchored(one, folder) for one in given]
    if not isinstance(given, str) or _is_name(given):
        return given
    path = (folder / _user_path(given)).absolute()
    return str(path) if path.suffix or os.path.lexists(path) else given


def read_object(one: Any) -> Floats:
    """At the size that it was drawn in; a picture file has one pixel for each mirror."""
    try:
        return _named(one) if isinstance(one, str) else _from_rows(one)
    except InputError as error:
        raise type(error)(f"scene.object: {error}") from None


def resized(picture: Floats, rows: int, columns: int) -> Floats:
    """By area, so that as much light passes as before."""
    return np.clip(_shares(rows, picture.shape[0]) @ picture @ _shares(columns, picture.shape[1]).T, 0, 1)


def _shares(new: int, old: int) -> Floats:
    starts, old_starts = np.arange(new)[:, None] * old, np.arange(old) * new
    return np.maximum(np.minimum(starts + old, old_starts + new) - np.maximum(starts, old_starts), 0) / old


def _named(text: str) -> Floats:
    if (name := text.strip().casefold()) in _BY_FOLDED_NAME:
        return _BY_FOLDED_NAME[name]
    if name.startswith(_MNIST):
        return _mnist(name.removeprefix(_MNIST).strip())
    path = _user_path(text)
    if not name or not (path.suffix or os.path.lexists(path)):
        raise InputError(f"{text!r:.60} is no bundled object or picture file. {suggest(text, BUNDLED)}")
    from twin.inputs.pictures import read_grey

    return read_grey(path, MIRRORS)


def _mnist(number: str) -> Floats:
    from twin.learn import digits

    if not number.isdecimal() or (index := int(number[:9])) >= _MNIST_DIGITS:
        raise InputError(
            f"there is no MNIST digit {number!r:.20}. Give mnist:0 to mnist:{_MNIST_DIGITS - 1}; "
            "no network is trained on those from 4500."
        )
    trained = _MNIST_DIGITS - 10 * digits.HELD_OUT
    digit = digits.training_digits()[index] if index < trained else digits.held_out_digits()[index - trained]
    return digits.binary(digit, _MNIST_SIDE).astype(np.float64)


def _from_rows(rows: object) -> Floats:
    if not (
        isinstance(rows, list) and rows and all(_is_row(row) and len(row) == len(rows[0]) for row in rows)
    ):
        raise InputError(
            f"should be a bundled name, a picture file, or rows of numbers of one length, not {rows!r:.60}."
        )
    picture = np.array(rows, np.float64)
    if not (picture.min() >= 0 and picture.max() <= 1):
        raise InputError(
            f"should run from 0 (card) to 1 (open), not from {picture.min():g} to {picture.max():g}."
        )
    return picture


def _plain(given: Any, depth: int = 3) -> Any:
    if hasattr(given, "tolist"):
        return given.tolist()
    if isinstance(given, list | tuple) and depth:
        return [_plain(part, depth - 1) for part in given]
    return os.fspath(given) if isinstance(given, os.PathLike) else given


def _is_row(part: object) -> bool:
    return isinstance(part, list) and bool(part) and all(isinstance(value, int | float) for value in part)


def _is_name(text: str) -> bool:
    name = text.strip().casefold()
    return not name or name in _BY_FOLDED_NAME or name.startswith(_MNIST)


def _user_path(text: str) -> Path:
    return Path(os.path.expanduser(text.replace("\\", "/")))  # noqa: PTH111  (which never raises)
