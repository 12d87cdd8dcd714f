"""Goes on with an interrupted run, in a new folder, from its protocol's last checkpoints."""

import dataclasses
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.errors import DeviceError, InputError
from twin.recordings.formats.run_folder import read_record
from twin.rig.checkpoints import RESTORED, latest_checkpoints
from twin.runner.catalogue import user_path
from twin.runner.live import for_hardware
from twin.runner.loading import Experiment, load
from twin.runner.overrides import Overrides

_MUST_MATCH = ("protocol", "subject", "seed", "params", "scene", "devices")


@dataclass(frozen=True)
class EarlierRun:
    folder: Path
    record: dict[str, Any]

    @classmethod
    def at(cls, path: str | Path) -> "EarlierRun":
        folder = user_path(path).absolute()
        if not all((folder / name).is_file() for name in ("result.json", "scenario.toml")):
            inner = sorted(found.parent for found in folder.glob("*/scenario.toml"))
            advice = f"Did you mean {inner[-1]}?" if inner else "Give a folder that `twin run` wrote."
            raise InputError(f"--resume {folder}: is not a run folder. {advice}")
        record = read_record(folder)
        if record.get("status") in ("passed", "failed"):
            raise InputError(f"--resume {folder}: that run has finished. `twin replay` analyses it again.")
        if not latest_checkpoints(folder):
            raise InputError(
                f"--resume {folder}: has no checkpoint, as its protocol keeps none or had not reached the "
                f"first. Start again with `twin run {folder / 'scenario.toml'}`."
            )
        return cls(folder, record)

    @property
    def sitting(self) -> int:
        """Of the run that goes on from this one. A run that is not resumed is sitting 0."""
        return len(self._before) + 1

    def experiment(self, scenario: str | None, overrides: Overrides, *, live: bool) -> Experiment:
        """The earlier experiment. What is given again must agree with it, except for faults and checks."""
        if live != bool(self.record.get("live")):
            advice = "on the twin. Leave out --rig" if live else "on real devices. Give its --rig"
            raise InputError(f"--resume {self.folder}: that run was {advice}.")
        stored = self.folder / "scenario.toml"
        earlier, asked = load(stored), load(scenario or stored, overrides)
        self._check_same(earlier, asked, ("protocol", "seed", "params") if live else _MUST_MATCH)
        if live:  # its stored scenario has only the real scene, where a scenario's file has the virtual one
            asked = load(stored, overrides)
            self._check_same(earlier, asked, ("scene",))
            checks = for_hardware(asked, overrides).scenario.expect
            asked = dataclasses.replace(
                asked, scenario=earlier.scenario.model_copy(update={"expect": checks})
            )
        note = f"Resumed from {self.folder}, which keeps the EEG of the sitting before this one."
        return dataclasses.replace(asked, waived=(*asked.waived, note), live=live)

    def _check_same(self, earlier: Experiment, asked: Experiment, keys: Sequence[str]) -> None:
        for key in keys:
            if (then := getattr(earlier.scenario, key)) != (now := getattr(asked.scenario, key)):
                raise InputError(
                    f"--resume {self.folder}: that run had {key} = {then!r:.200}, not {now!r:.200}. "
                    "Leave out the scenario and the changes to it, or start a new run."
                )

    def hand_over(self, folder: Path) -> dict[str, Any]:
        """Put the checkpoints where the new run, and a replay of it, find them. Gives the record's entry."""
        try:
            (folder / RESTORED).mkdir()
            for path in latest_checkpoints(self.folder).values():
                _link_or_copy(path, folder / RESTORED / path.name)
        except OSError as error:
            raise DeviceError(f"The disk failed while writing {folder}: {error.strerror or error}.") from None
        return {"resumed_from": [*self._before, str(self.folder)]}

    @property
    def _before(self) -> list[str]:
        return list(self.record.get("resumed_from") or ())


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
