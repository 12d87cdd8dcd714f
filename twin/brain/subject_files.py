"""Subjects as TOML: saved, loaded, and the presets."""

import functools
import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from twin.brain.subject import Subject, checked, specs
from twin.errors import InputError, suggest
from twin.inputs.text import read_toml

FORMAT = 1
PRESETS = ("reference", "textbook", "blindfolded")
GROUP = "group"
"""The reference subject, whom the twin follows with people from the population in any further seats."""
_FOLDER = Path(__file__).parent / "presets"


@functools.cache
def preset(name: str) -> Subject:
    if name not in PRESETS:
        raise InputError(f"There is no preset subject {name!r}. {suggest(str(name), PRESETS)}")
    if name == "blindfolded":
        return preset("reference").replace(sight=0.0, eyes_closed=1.0)
    return load(_FOLDER / f"{name}.toml")


def find_subject(name: str, folder: str | PathLike[str] = ".") -> Subject:
    """A preset, "sample:N" for person N of the population, or a file relative to `folder`."""
    path = Path(folder) / Path(name).expanduser()
    if name.casefold() in PRESETS:
        return preset(name.casefold())
    if name.casefold() == GROUP:
        return preset("reference")
    if name.casefold().startswith("sample:"):
        if not name[7:].strip().isdecimal():
            raise InputError(f"{name!r:.60} needs a whole number after the colon, such as 'sample:3'.")
        return Subject.sample(int(name[7:40]))
    if path.suffix or len(Path(name).parts) > 1 or path.is_file():
        return load(path)
    raise InputError(f"{name!r:.60} is neither a preset subject nor a file. {suggest(name, PRESETS)}")


def load(path: str | PathLike[str]) -> Subject:
    table = read_toml(Path(path))
    try:
        return checked(_values(table))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save(subject: Subject, path: str | PathLike[str]) -> None:
    text = as_toml(subject.replace())
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None


def as_toml(subject: Subject) -> str:
    # Written by hand because no TOML writer puts a comment over a key and a matrix row on a line.
    channels = json.dumps(subject.channels, ensure_ascii=False)
    lines, section = ["# A BCI Twin subject.", f"format = {FORMAT}", f"channels = {channels}"], ""
    for name, spec in specs():
        if spec.section != section:
            section = spec.section
            lines += ["", f"[{section}]"]
        value = np.asarray(getattr(subject, name)).tolist()
        text = "".join(["[\n", *(f"    {row},\n" for row in value), "]"]) if len(spec.axes) == 2 else value
        lines += [f"# {spec.meaning}", f"{name} = {text}"]
    return "\n".join(lines) + "\n"


def _values(table: dict[str, Any]) -> dict[str, Any]:
    """A file may name a preset as its `base`, and then needs to hold only what differs."""
    if (stated := table.get("format", FORMAT)) != FORMAT:
        is_later = isinstance(stated, int) and stated > FORMAT
        advice = "Upgrade BCI Twin." if is_later else f"Write format = {FORMAT}, without quotes."
        raise InputError(f"has format {stated!r:.20}, but this version reads {FORMAT}. {advice}")
    homes = {name: spec.section for name, spec in specs()}
    values = {}
    for section, entries in table.items():
        if section in ("format", "base", "channels"):
            continue
        if section not in homes.values() or not isinstance(entries, dict):
            known = ["format", "base", "channels", *dict.fromkeys(homes.values())]
            raise InputError(f"{section}: unknown key. {_advice(section, homes, known)}")
        for name, value in entries.items():
            if homes.get(name) != section:
                raise InputError(f"{section}.{name}: unknown key. {_advice(name, homes, list(homes))}")
            values[name] = value
    if "base" in table:
        base = preset(str(table["base"]).casefold())
        base = base.with_channels(table.get("channels", base.channels))
        return {"channels": base.channels, **{name: getattr(base, name) for name in homes}, **values}
    for name, spec in specs():
        if name not in values and spec.default is None:
            raise InputError(f'{homes[name]}.{name} is missing. Add it, or start from base = "reference".')
    return {"channels": table.get("channels"), **values}


def _advice(name: str, homes: dict[str, str], known: list[str]) -> str:
    return f"It belongs under [{homes[name]}]." if name in homes else suggest(name, known)
