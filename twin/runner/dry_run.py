"""Checks a scenario against a rig without showing light: the protocol is rehearsed on the twin."""

import dataclasses
from typing import Any

from twin.report.light_log import LightLog
from twin.rig.flash_gate import FlashGate, FlashRisk
from twin.rig.journal import Event
from twin.rig.live import open_rig
from twin.rig.rig_files import RigFile
from twin.runner.execution import Setup, execute, twin_setup
from twin.runner.loading import Experiment
from twin.runner.plain import plain


def dry_run(
    experiment: Experiment, rig_file: RigFile | None = None, *, accept_flash_risk: bool = False
) -> dict[str, Any]:
    """Whether the run could be made, and how long it would take. Nothing is written, and no metric judged.

    A rig file's devices are opened, and kept dark. `status` is "passed", or what the run's would be.
    """
    if rig_file is None:
        return _rehearsed(experiment, twin_setup(experiment.scenario), gated=False)
    from twin.virtual.stand_in import stand_in_for

    room = experiment.scenario.model_dump(include={"seed", "devices", "scene"})
    with open_rig(rig_file, accept_flash_risk=True, scene=experiment.scenario.scene) as real:
        setup = Setup(
            plain(str(rig_file.path)), lambda observers: stand_in_for(real, observers=observers, **room)
        )
        findings = _rehearsed(experiment, setup, gated=not accept_flash_risk)
        return findings | {"warnings": plain([*real.warnings, *findings["warnings"]])}


class _Onlooker(LightLog):
    """With a `gate`, it keeps the first refusal that a live run would meet, and lets the rehearsal go on."""

    gate: FlashGate | None = None
    refusal: FlashRisk | None = None

    def event(self, event: Event) -> None:
        super().event(event)
        if self.gate is not None and event.kind == "stimulus" and event.stimulus is not None:
            try:
                self.gate.check(event.stimulus)
                self.gate.switch(event.stimulus, event.time)
            except FlashRisk as refusal:
                self.gate, self.refusal = None, refusal


def _rehearsed(experiment: Experiment, setup: Setup, *, gated: bool) -> dict[str, Any]:
    light = _Onlooker()

    def opened(_: object) -> Any:
        rig: Any = setup.open([light])
        light.optics, light.gate = rig.light_optics, FlashGate(rig.light_optics) if gated else None
        return rig

    outcome = execute(experiment, dataclasses.replace(setup, open=opened))
    failure, refusal, hazard = outcome.failure, light.refusal, light.hazard()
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
