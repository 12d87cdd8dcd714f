"""An experiment on real devices: what carries over from its scenario, and where it runs."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from twin.rig.journal import Observer
from twin.rig.live import LiveRig, open_rig
from twin.rig.rig_files import RigFile
from twin.runner.execution import Setup
from twin.runner.loading import Experiment
from twin.runner.overrides import Overrides, is_overridden, overridden
from twin.runner.plain import plain

_ONLY_ON_THE_TWIN = ("subject", "devices", "faults")


def live_setup(
    rig_file: RigFile,
    *,
    accept_flash_risk: bool = False,
    opened: Callable[[LiveRig], None] | None = None,
    prompting: Callable[[bool], None] | None = None,
    scene: Mapping[str, Any] | None = None,
) -> Setup:
    """`opened` is handed the rig before the protocol is. `prompting` and `scene` are as for `open_rig`."""

    def open_devices(observers: Sequence[Observer]) -> LiveRig:
        rig = open_rig(
            rig_file,
            accept_flash_risk=accept_flash_risk,
            observers=observers,
            prompting=prompting,
            scene=scene,
        )
        if opened is not None:
            opened(rig)
        return rig

    files = {"rig.toml": rig_file.text}
    return Setup(plain(str(rig_file.path)), open_devices, rig_file.simulated, live=True, files=files)


def for_hardware(
    experiment: Experiment, overrides: Overrides | None = None, rig_file: RigFile | None = None
) -> Experiment:
    """Without the virtual room. Of the scene, only what `overrides` give is known to be true of this one.

    So is the object, if the rig itself computes the overlap with it.
    """
    if experiment.live:
        return experiment
    scenario, overrides = experiment.scenario, overrides or {}
    given = {key: value for key, value in overrides.items() if key.partition(".")[0] == "scene"}
    scene = overridden({}, given).get("scene", {})
    is_computed = rig_file is not None and rig_file.patterns.shown == "as-overlap"
    if "object" in scene or (is_computed and "object" in scenario.scene):
        scene["object"] = scenario.scene["object"]  # whose paths are absolute by now
    expect = {
        name: check.model_copy(update={"on_hardware": True})
        if is_overridden(f"expect.{name}", overrides) and "on_hardware" not in check.model_fields_set
        else check
        for name, check in scenario.expect.items()
    }
    unused = [key for key in _ONLY_ON_THE_TWIN if is_overridden(key, overrides)]
    unused += ["faults"] if scenario.faults and "faults" not in unused else []
    notes = [f"The setting {key!r} applies only to the twin, and was not used." for key in unused]
    if scene != scenario.scene:
        notes.append("The [scene] is the virtual room's, and was not used. Give a real one with --set.")
    real = scenario.model_copy(update={"scene": scene, "devices": {}, "faults": (), "expect": expect})
    return dataclasses.replace(experiment, scenario=real, waived=(*experiment.waived, *notes), live=True)
