"""Ghost imaging in closed loop: each reading decides the next pattern (thesis section 2.2)."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from twin.errors import InputError
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.protocols.broadband.gallery import gallery
from twin.protocols.common.trials import check_session
from twin.protocols.ghost import outcome
from twin.protocols.ghost.calibration import Detector, calibrate
from twin.protocols.ghost.flash import DUTY, Flash
from twin.protocols.ghost.hadamard import checked_size
from twin.protocols.ghost.read_out import ReadOut
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import Scan, bayesian_scan, carving_scan, probe_ground, standard_in_equal_time
from twin.results import Result, scored_by
from twin.rig import Rig

Method = Literal["auto", "carving", "bayesian"]
DOUBT, MOST_PATTERNS = 5.0, 600
_CLEARER = (
    'This is carving, as in the thesis. method = "bayesian" gives a clearer picture from fewer patterns.'
)
_ALL_CARVED = "Every pixel was carved away, though light passes. Lower the threshold, or raise seconds."
_LIGHT_GROUND = (
    "Light passes all around the object's edge, so the Bayesian method looked for a dark shape on a light "
    "ground. That is slow, and fails on a grey ground. A white shape on pure black is imaged best."
)


def _score(result: Result, scene: Mapping[str, Any]) -> dict[str, float]:
    return outcome.with_gains(outcome.scores(result, scene), gain_over_standard=("ssim", "ssim_standard"))


@scored_by(_score)
def ghost_adaptive(
    rig: Rig,
    *,
    method: Method = "auto",
    size: int = 16,
    hertz: float = 6.0,
    seconds: float = 2.0,
    duty: float = DUTY,
    pause_s: float = 0.5,
    read_out: ReadOut = "matched",
    sigmas: float = 2.0,
    sigma_ratio: float | None = None,
    retests: int = 1,
    damping: float = 1.0,
    doubt: float = DOUBT,
    most_patterns: int = MOST_PATTERNS,
    compare: bool = True,
    channel: str | None = None,
) -> Result:
    """Calibrate through the hidden object, then image it with as few patterns as it needs.

    "auto" carves, and turns to "bayesian" only if the object has no dark ground to carve away.
    With `compare`, the standard method then gets as much time.
    """
    size, flash = checked_size(size), Flash(hertz, seconds, duty, pause_s, channel)
    rules = Rules(sigmas, retests, damping, sigma_ratio)
    doubt, most_patterns = number("doubt", doubt, 0), whole_number("most_patterns", most_patterns, 1, 2000)
    check_choice("method", method, Method)
    check_choice("read_out", read_out, ReadOut)
    if sigma_ratio is not None and read_out != "energy":
        raise InputError(
            'sigma_ratio is a share of the dark energy. Add read_out = "energy", or leave it out.'
        )
    flash.check(rig)
    check_session((2 if compare else 1) * max(most_patterns, size**2), flash.period_s)

    calibration = calibrate(rig, flash, size)
    detector = calibration.detector(read_out)
    if not detector.found:
        return outcome.blank(rig, detector, size, "ssim")
    scan, used = _adapt(detector, method, size, rules, doubt, most_patterns)

    pictures = {"ssim": [(0, scan.picture)]}
    artefacts = outcome.shown(scan, detector, rules.threshold(detector.curve) if used == "carving" else None)
    if compare:
        standard = standard_in_equal_time(
            calibration, read_out, size, scan.patterns * flash.period_s, rules
        ).picture
        pictures["ssim_standard"] = [(0, standard)]
        rows = {used: scan.picture[None], "standard": standard[None]}
        artefacts["methods"] = gallery(rows, "Both methods, in equal time.")
    metrics = {
        "response_found": 1,
        "method": used,
        "patterns": scan.patterns,
        "saved": 1 - scan.patterns / size**2,
        "calibration_patterns": calibration.trials,
        "contrast": detector.curve.contrast,
    }
    return Result(metrics, artefacts, [_CLEARER] if used == "carving" else [], pictures)


def _adapt(
    detector: Detector, method: Method, size: int, rules: Rules, doubt: float, most_patterns: int
) -> tuple[Scan, str]:
    read, curve = detector.read, detector.curve
    ground, probe = ("dark", Scan(np.zeros(0))) if method == "carving" else probe_ground(read, curve, size)
    if negative := ground == "light":
        detector.rig.warn(_LIGHT_GROUND)
    if method == "bayesian" or ground != "dark":
        scan, used = bayesian_scan(read, curve, size, doubt, most_patterns, negative), "bayesian"
    else:
        scan, used = carving_scan(read, curve, size, rules), "carving"
    if used == "carving" and not scan.light.any():
        detector.rig.warn(_ALL_CARVED)
    if not scan.finished:
        detector.rig.warn(f"The picture was still in doubt after most_patterns = {most_patterns}.")
    scan.steps[:0] = probe.steps
    return scan, used
