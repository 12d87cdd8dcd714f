"""Carved buckets, read by a network that was trained on simulated digits (thesis section 2.2.3)."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from twin import learn
from twin.inputs.choices import check_choice
from twin.inputs.numbers import whole_number
from twin.inputs.progress import steps
from twin.learn import Scale
from twin.protocols.broadband.gallery import gallery
from twin.protocols.common.trials import check_session
from twin.protocols.ghost import outcome
from twin.protocols.ghost.calibration import Detector, calibrate
from twin.protocols.ghost.flash import DUTY, Flash
from twin.protocols.ghost.read_out import ReadOut
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import CARVING, Scan, carving_scan, standard_in_equal_time
from twin.protocols.ghost.synthetic import SETTINGS, SIZE, bucket_matrix, simulated_buckets
from twin.results import Picture, Result, scored_by
from twin.rig import Rig
from twin.rig.objects import MOST_OBJECTS


def _score(result: Result, scene: Mapping[str, Any]) -> dict[str, float]:
    return outcome.with_gains(
        outcome.scores(result, scene),
        gain_of_network=("ssim_dnn", "ssim_carved"),
        gain_of_carving=("ssim_carved", "ssim_standard"),
    )


@scored_by(_score)
def ghost_dnn(
    rig: Rig,
    *,
    objects: int = 5,
    scale: Scale = "quick",
    hertz: float = 6.0,
    seconds: float = 2.0,
    duty: float = DUTY,
    pause_s: float = 0.5,
    read_out: ReadOut = "matched",
    sigmas: float = 2.0,
    retests: int = 1,
    channel: str | None = None,
) -> Result:
    """Carve each of `objects` in turn, and give the standard method as much time on it."""
    objects, rules = whole_number("objects", objects, 1, MOST_OBJECTS), Rules(sigmas, retests)
    check_choice("read_out", read_out, ReadOut)
    (flash := Flash(hertz, seconds, duty, pause_s, channel)).check(rig)
    check_session(2 * objects * SIZE**2, flash.period_s)
    learn.check_ready(scale)

    scans: list[tuple[int, Scan, Detector]] = []
    standard: list[Scan] = []
    for index in steps(range(objects), "Objects"):
        if index:
            rig.next_object()
        calibration = calibrate(rig, flash, SIZE)
        if not (detector := calibration.detector(read_out)).found:
            if not scans:
                return outcome.blank(rig, detector, SIZE, "ssim_dnn")
            rig.warn(f"Object {index + 1} gave no response, and was left out.")
            continue
        scan = carving_scan(detector.read, detector.curve, SIZE, rules)
        scans.append((index, scan, detector))
        standard.append(
            standard_in_equal_time(calibration, read_out, SIZE, scan.patterns * flash.period_s, rules)
        )

    from twin.learn.ghost import bucket_reader

    read = bucket_reader(functools.partial(simulated_buckets, rules), (rules, SETTINGS, CARVING), scale)
    rows = {
        "dnn": read([bucket_matrix(scan.light) for _, scan, _ in scans]),
        "carved": np.array([scan.picture for _, scan, _ in scans]),
        "standard": np.array([scan.picture for scan in standard]),
    }
    _, first, detector = scans[0]
    numbers = [index for index, _, _ in scans]
    return Result(
        {
            "response_found": int(len(scans) == objects),
            "patterns": float(np.mean([scan.patterns for _, scan, _ in scans])),
        },
        outcome.shown(first, detector, rules.threshold(detector.curve))
        | {
            "reconstruction": Picture(rows["dnn"][0], "The first object, as the network reads it."),
            "methods": gallery(rows, "Each object by each method."),
        },
        data={f"ssim_{name}": list(zip(numbers, row, strict=True)) for name, row in rows.items()},
    )
