"""Checks a scenario against a rig without showing light: the protocol is rehearsed on the twin."""

import dataclasses
from collections.abc import Callable
from typing import Any

from twin.report.light_log import LightLog
from twin.rig.flash_gate import FlashGate, FlashRisk
from twin.rig.live import open_rig
from twin.rig.rig_files import RigFile
from twin.runner.execution import Setup, execute, twin_setup
from twin.runner.loading import Experiment
from twin.runner.plain import plain
from twin.stimuli import Stimulus
from twin.stimuli.hazard import worst


def dry_run(
    experiment: Experiment, rig_file: RigFile | None = None, *, accept_flash_risk: bool = False
) -> dict[str, Any]:
    """Whether the run could be made, and how long it would take. Nothing is written, and no metric judged.

    A rig file's devices are opened, and kept dark. `status` is "passed", or what the run's would be.
    """
    if rig_file is None:
        return _rehearsed(experiment, twin_setup(experiment.scenario))
    from twin.virtual.stand_in import stand_in_for

    room = experiment.scenario.model_dump(include={"seed", "devices", "scene"})
    with open_rig(rig_file, accept_flash_risk=True, scene=experiment.scenario.scene) as real:
        gate = None if accept_flash_risk else _PatientGate(real.light_optics)
        setup = Setup(
            plain(str(rig_file.path)),
            lambda observers: stand_in_for(real, observers=observers, gate=gate, **room),
        )
        findings = _rehearsed(experiment, setup, gate)
        return findings | {"warnings": plain([*real.warnings, *findings["warnings"]])}


class _PatientGate(FlashGate):
    """Keeps the first refusal that a live run would meet, and lets the rehearsal go on."""

    refusal: FlashRisk | None = None

    def check(self, stimulus: Stimulus) -> None:
        self._noting(super().check, stimulus)

    def switch(self, stimulus: Stimulus | None, now: float) -> None:
        self._noting(super().switch, stimulus, now)

    def _noting(self, step: Callable[..., None], *arguments: object) -> None:
        try:
            if self.refusal is None:
                step(*arguments)
        except FlashRisk as refusal:
            self.refusal = refusal


def _rehearsed(experiment: Experiment, setup: Setup, gate: _PatientGate | None = None) -> dict[str, Any]:
    light = LightLog()

    def opened(_: object) -> Any:
        rig: Any = setup.open([light])
        light.optics = rig.light_optics
        return rig

    outcome = execute(experiment, dataclasses.replace(setup, open=opened))
    failure, refusal, hazard = outcome.failure, gate.refusal if gate else None, light.hazard()
    if refusal and refusal.hazard:  # it may lie in the turns, which no single stimulus shows
        hazard = worst([refusal.hazard, hazard or refusal.hazard])
    status, message = (failure.status, failure.message) if failure else ("refused", str(refusal))
    found = {
        "scenario": experiment.scenario.name,
        "rig": setup.name,
        "status": status if failure or refusal else "passed",
        "error": (failure or refusal)
        and {"message": message, "traceback": failure.traceback if failure else ""},
        "fs": light.fs,
        "channels": light.channels,
        "stimuli": light.count,
        "experiment_seconds": outcome.experiment_seconds,
        "flash_hazard": hazard and hazard.as_dict(),
        "warnings": outcome.warnings,
    }
    return plain(found)
