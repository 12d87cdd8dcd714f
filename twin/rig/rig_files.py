"""Rig files: which real devices stand in a lab, and how each is reached. Reading one opens no device."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from pydantic import Field, field_validator, model_validator

from twin.errors import InputError
from twin.inputs.settings import Settings, parse
from twin.inputs.text import parse_toml, read_text
from twin.rig.acquisition import PATIENCE_S
from twin.rig.clocks import Clock
from twin.rig.drivers import Driver, Role, driver_names, find_driver
from twin.rig.real_patterns import PatternSettings
from twin.rig.voice import SpeechSettings

FORMAT = 1
_MOST_LATENCY_S = 1.0


class _Tables(Settings):
    format: int = FORMAT
    description: str = ""
    simulated: bool = False
    latency_s: float = 0.0
    patience_s: float = Field(PATIENCE_S, ge=1, le=600)
    light: dict[str, Any]
    eeg: dict[str, Any]
    markers: dict[str, Any] | None = None
    microphone: dict[str, Any] | None = None
    speech: SpeechSettings | None = None
    patterns: PatternSettings = PatternSettings()

    @model_validator(mode="before")
    @classmethod
    def _a_rig_file(cls, table: dict[str, Any]) -> dict[str, Any]:
        if table.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
            raise ValueError(
                f"format: is {table['format']!r:.20}, but this version of BCI Twin reads {FORMAT}"
            )
        if "protocol" in table:
            raise ValueError("is a scenario, not a rig file. A rig file has the tables [light] and [eeg]")
        return table

    @field_validator("patterns", mode="before")
    @classmethod
    def _in_any_case(cls, table: Any) -> Any:
        if isinstance(table, dict) and isinstance(shown := table.get("shown"), str):
            ways = get_args(PatternSettings.model_fields["shown"].annotation)
            return {**table, "shown": _as_spelt_in(ways, shown)}
        return table

    @model_validator(mode="after")
    def _something_to_hear(self) -> "_Tables":
        if self.speech is not None and self.microphone is None:
            raise ValueError("speech: has nothing to transcribe. Add a [microphone] table")
        return self

    @model_validator(mode="after")
    def _in_seconds(self) -> "_Tables":
        if abs(self.latency_s) > _MOST_LATENCY_S:
            raise ValueError(
                f"latency_s: is {self.latency_s:g} seconds, past the limit of {_MOST_LATENCY_S:g}. "
                f"For {self.latency_s:g} ms, write {self.latency_s / 1000:g}"
            )
        return self


@dataclass(frozen=True)
class Device:
    """One table of a rig file, checked by its driver."""

    source: Path
    driver_name: str
    driver: Driver
    settings: Settings

    def open(self, clock: Clock) -> Any:
        try:
            return self.driver.open(self.settings, clock)
        except InputError as error:
            raise type(error)(f"{self.source}: {error}") from None


@dataclass(frozen=True)
class RigFile:
    """`simulated` only labels the results, as for `twin serve`. The rig is run as a real one all the same."""

    path: Path
    text: str
    simulated: bool
    latency_s: float
    patience_s: float
    light: Device
    eeg: Device
    markers: Device | None
    microphone: Device | None = None
    speech: SpeechSettings | None = None
    patterns: PatternSettings = field(default_factory=PatternSettings)


def examples_folder() -> Path:
    """A wheel carries them inside the package, and a checkout beside it."""
    package = Path(__file__).parent.parent
    return (
        packed if (packed := package / "bundled" / "rigs").is_dir() else package.parent / "hardware" / "rigs"
    )


def read_rig_file(path: str | Path) -> RigFile:
    path = Path(path)
    if not os.path.lexists(path):
        raise InputError(f"{path}: there is no such rig file. Copy and edit one from {examples_folder()}.")
    text = read_text(path)
    table = parse_toml(text, str(path))
    try:
        tables = parse(_Tables, table)
        light, eeg = _device(path, "light", tables.light), _device(path, "eeg", tables.eeg)
        markers = None if tables.markers is None else _device(path, "markers", tables.markers)
        microphone = None if tables.microphone is None else _device(path, "microphone", tables.microphone)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    devices = light, eeg, markers, microphone, _beside(path, tables.speech), tables.patterns
    return RigFile(path, text, tables.simulated, tables.latency_s, tables.patience_s, *devices)


def _beside(path: Path, speech: SpeechSettings | None) -> SpeechSettings | None:
    """A model's folder may be given from the rig file's own."""
    if speech is None or speech.model is None or not os.path.isdir(path.parent / speech.model):  # noqa: PTH112
        return speech
    return speech.model_copy(update={"model": str((path.parent / speech.model).absolute())})


def _as_spelt_in(choices: Sequence[object], text: str) -> str:
    """The choice that `text` means in any letter case, or else `text` itself."""
    spelt = text.strip().casefold().replace("_", "-").replace(" ", "-")
    return spelt if spelt in choices else text


def _device(path: Path, role: Role, table: dict[str, Any]) -> Device:
    settings = dict(table)
    name = settings.pop("driver", None)
    if not isinstance(name, str):
        cause = "is missing" if name is None else f"should be a name, not {name!r:.60}"
        raise InputError(f"{role}.driver: {cause}. Choose from: {', '.join(driver_names(role))}.")
    driver = find_driver(role, name := _as_spelt_in(driver_names(role), name))
    for key, known in driver.settings.model_fields.items():
        if isinstance(settings.get(key), str):
            settings[key] = _as_spelt_in(get_args(known.annotation), settings[key])
    for key in ("latency_s", "patience_s"):  # added at the end of a file, a key lands in its last table
        if key in settings and key not in driver.settings.model_fields:
            raise InputError(f"{role}.{key}: belongs to the whole rig. Move it above the first [table].")
    return Device(path, name, driver, parse(driver.settings, settings, role))
