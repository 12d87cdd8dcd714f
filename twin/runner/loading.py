"""From a scenario's name to an experiment that is ready to run."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.errors import InputError, MissingExtra, suggest
from twin.inputs.extras import install_command, is_installed
from twin.inputs.settings import parse
from twin.inputs.text import read_toml
from twin.rig.objects import anchored
from twin.runner.catalogue import find_scenario, is_file, names_a_function, user_path
from twin.runner.failures import in_source
from twin.runner.functions import Protocol, find_protocol
from twin.runner.overrides import Overrides, is_overridden, overridden
from twin.runner.params import checked_params, default_params
from twin.runner.plain import plain
from twin.runner.scenario import Scenario


@dataclass(frozen=True)
class Experiment:
    """`scenario` is resolved: it holds the overrides and absolute paths, so it runs from any folder.

    `source` names it in messages. `waived` says which checks an override has set aside.
    """

    scenario: Scenario
    source: str
    function: Protocol
    arguments: Mapping[str, Any]
    waived: tuple[str, ...] = ()
    live: bool = False
    """On hardware, only expectations marked `on_hardware` can fail the run."""

    def varied(self, **keys: Any) -> "Experiment":
        """With another seed, subject, scene, devices or faults, and the protocol not loaded again."""
        return dataclasses.replace(self, scenario=parse(Scenario, {**dict(self.scenario), **keys}))


def load(name: str | Path, overrides: Overrides | None = None) -> Experiment:
    """`name` is a bundled scenario, a file, or "my_file.py:function". Overrides go by dotted key."""
    table, folder = _read(str(name))
    return prepare(table, folder, overrides, source=str(name))


def read_scenario(name: str | Path) -> Scenario:
    """The scenario as written. Its protocol is not imported, so its params are not checked."""
    table = _read(str(name))[0]
    try:
        return parse(Scenario, table)
    except InputError as error:
        raise in_source(str(name), error) from None


def read_room(name: str | None, overrides: Overrides) -> dict[str, Any]:
    """What a scenario puts in the virtual room, as arguments of `virtual_rig`. It needs no protocol."""
    table, folder = ({}, Path.cwd()) if name is None else _read(name)
    scenario = parse(Scenario, {"protocol": "", **overridden(table, overrides)})
    subject = _anchored_subject(scenario.subject, Path.cwd() if "subject" in overrides else folder)
    room = scenario.model_dump(include={"seed", "devices", "faults"})
    return {"subject": subject, "scene": _anchored_scene(scenario, folder, overrides), **room}


def prepare(
    table: Mapping[str, Any], folder: Path, overrides: Overrides | None = None, *, source: str = "scenario"
) -> Experiment:
    """As `load`, for a table in memory whose paths are relative to `folder`."""
    try:
        return _prepare(table, folder.absolute(), overrides or {}, source)
    except InputError as error:
        raise in_source(source, error) from None


def missing_extras(scenario: Scenario) -> str:
    """A sentence with the install command, or nothing if all is there."""
    missing = ",".join(extra for extra in scenario.needs if not is_installed(extra))
    return missing and f"needs the {missing!r} extra. In the BCI Twin folder, run: {install_command(missing)}"


def _read(name: str) -> tuple[dict[str, Any], Path]:
    if names_a_function(name):
        return {"protocol": name}, Path.cwd()
    path = find_scenario(name)
    return {"name": plain(path.stem), **read_toml(path)}, path.parent


def _prepare(table: Mapping[str, Any], folder: Path, overrides: Overrides, source: str) -> Experiment:
    for key in overrides:
        if "." not in key and key not in Scenario.model_fields:
            known = suggest(key, Scenario.model_fields)
            advice = known if known.endswith("?") else f"Did you mean {f'params.{key}'!r}?"
            raise InputError(f"{key}: unknown key. {advice}")
    scenario = parse(Scenario, overridden(table, overrides))
    if missing := missing_extras(scenario):
        raise MissingExtra(missing)
    try:
        function, protocol = find_protocol(
            scenario.protocol, Path.cwd() if "protocol" in overrides else folder
        )
    except InputError as error:
        raise type(error)(f"protocol: {error}") from None
    arguments = checked_params(function, scenario.params, folder, overrides)
    _check_waivers(scenario, {**default_params(function), **arguments})
    checks, waived = _checks_that_apply(scenario, overrides)
    resolved = {
        "name": scenario.name or protocol.rpartition(":")[2],
        "protocol": protocol,
        "subject": _anchored_subject(scenario.subject, Path.cwd() if "subject" in overrides else folder),
        "scene": _anchored_scene(scenario, folder, overrides),
        "params": {name: plain(value) for name, value in arguments.items() if value is not None},
    }
    return Experiment(scenario.model_copy(update=resolved | checks), source, function, arguments, waived)


def _anchored_subject(subject: str, folder: Path) -> str:
    path = folder / user_path(subject.replace("\\", "/"))
    if subject.casefold().startswith("sample:") or subject.casefold() in ("", "group"):
        return subject
    if path.suffix or path.parent != folder:
        return str(path)
    if not is_file(path):
        return subject
    from twin.brain import PRESETS  # only now, since it brings JAX

    return subject if subject.casefold() in PRESETS else str(path)


def _anchored_scene(scenario: Scenario, folder: Path, overrides: Overrides) -> dict[str, Any]:
    if (given := scenario.scene.get("object")) is None:
        return scenario.scene
    if isinstance(given, list):  # --set scene.object.2=mine.png changes one of several
        given = [
            anchored(one, Path.cwd()) if f"scene.object.{place}" in overrides else one
            for place, one in enumerate(given)
        ]
    is_set = "scene.object" in overrides or "scene" in overrides
    return {**scenario.scene, "object": anchored(given, Path.cwd() if is_set else folder)}


def _check_waivers(scenario: Scenario, params: Mapping[str, Any]) -> None:
    known = [*Scenario.model_fields, *(f"params.{name}" for name in params)]
    for section in ("expect", "published"):
        for metric, check in getattr(scenario, section).items():
            for key in check.unless_set:
                parts = key.split(".")
                if ".".join(parts[: 2 if parts[0] == "params" else 1]) not in known:
                    raise InputError(
                        f"{section}.{metric}.unless_set: unknown key {key!r}. {suggest(key, known)}"
                    )


def _checks_that_apply(scenario: Scenario, overrides: Overrides) -> tuple[dict[str, Any], tuple[str, ...]]:
    kept: dict[str, Any] = {"expect": {}, "published": {}}
    waived = []
    for section, noun in (("expect", "expectation"), ("published", "published value")):
        for metric, check in getattr(scenario, section).items():
            changed = [key for key in check.unless_set if is_overridden(key, overrides)]
            if changed and not is_overridden(f"{section}.{metric}", overrides):
                waived.append(f"The {noun} for {metric} does not apply, because {changed[0]} was set.")
            else:
                kept[section][metric] = check
    return kept, tuple(waived)
