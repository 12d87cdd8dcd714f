"""Buckets read from the EEG, and from the participant's own ratings (thesis section 2.3)."""

import dataclasses
from collections import defaultdict
from pathlib import Path
from typing import Literal

import numpy as np

from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.inputs.pictures import read_grey
from twin.protocols.broadband.gallery import gallery
from twin.protocols.common.pictures import ssim
from twin.protocols.common.trials import check_session
from twin.protocols.ghost import outcome
from twin.protocols.ghost.calibration import Calibration, Detector
from twin.protocols.ghost.flash import DUTY, Flash
from twin.protocols.ghost.read_out import ReadOut
from twin.protocols.ghost.scans import Scan, from_buckets, standard_patterns
from twin.results import Result
from twin.rig import Focus, RateBrightness, Rig
from twin.rig.drawn_objects import BUNDLED
from twin.stimuli.base import Floats

By = Literal["key", "voice"]
_SIZE, _REST_S = 8, 2.0
_NAMES = {"ssim_eeg": "EEG alone", "ssim_ratings": "ratings", "ssim_eeg_while_rating": "EEG while rating"}


def ghost_conscious(
    rig: Rig,
    *,
    image: Path | None = None,
    by: By = "key",
    repeats: int = 5,
    top_level: float = 0.3,
    hertz: float = 6.0,
    seconds: float = 4.0,
    duty: float = DUTY,
    read_out: ReadOut = "matched",
    channel: str | None = None,
) -> Result:
    """Flicker the whole screen at each computed bucket of a picture, with and without ratings.

    There is no hidden object: as in the thesis, the buckets are simulated. The largest is `top_level`.
    """
    picture = BUNDLED["small-7"] if image is None else read_grey(Path(image), _SIZE)
    repeats, top_level = whole_number("repeats", repeats, 1, 50), number("top_level", top_level, 0.01, 1)
    check_choice("by", by, By)
    check_choice("read_out", read_out, ReadOut)
    (flash := Flash(hertz, seconds, duty, 0.0, channel)).check(rig)
    check_session(2 * repeats * _SIZE**2, seconds + _REST_S)
    buckets = np.array([picture[pattern].sum() for pattern in standard_patterns(_SIZE)])
    levels = top_level * buckets / buckets.max()

    detector = _calibrated(rig, flash, top_level, read_out)
    if not detector.found:
        return outcome.blank(rig, detector, _SIZE)
    scans: dict[str, list[Scan]] = defaultdict(list)
    for repeat in range(repeats):
        for rated in (True, False) if repeat % 2 else (False, True):  # in turns, so that tiring is shared
            readings = _session(detector, levels, by if rated else None)
            scans["ssim_eeg_while_rating" if rated else "ssim_eeg"].append(from_buckets(readings))
    rig.instruct(Focus())
    ratings = [np.nan if rating.value is None else rating.value for rating in rig.ratings()]
    sessions = np.reshape(ratings[-repeats * levels.size :], (repeats, -1))
    scans["ssim_ratings"] = [from_buckets(_filled(session)) for session in sessions]
    return _result(scans, picture, detector)


def _calibrated(rig: Rig, flash: Flash, top_level: float, read_out: ReadOut) -> Detector:
    rested = dataclasses.replace(flash, pause_s=_REST_S)
    calibration = Calibration(rig, rested, lambda level: flash.uniform(level, rig.light_rate))
    calibration.measure_up_to(top_level)
    return dataclasses.replace(calibration.detector(read_out), flash=flash)


def _session(detector: Detector, levels: Floats, by: By | None) -> Floats:
    """Each bucket as the EEG gives it. A rating is taken in the rest, which is as long without one."""
    rig, readings = detector.rig, []
    rig.instruct(RateBrightness() if by else Focus())
    rig.wait(_REST_S)
    for level in levels:
        readings.append(detector.harmonics(detector.flash.uniform(level, rig.light_rate)).sum())
        rested = rig.now + _REST_S
        if by:
            rig.rate(by, _REST_S)
        rig.wait(max(0.0, rested - rig.now))
    return detector.curve.light(readings)


def _filled(ratings: Floats) -> Floats:
    """An answer that was unclear counts as the mean of the others in its column."""
    columns = np.ma.masked_invalid(ratings.reshape(_SIZE, _SIZE))
    return np.where(columns.mask, columns.mean(axis=1).filled(0)[:, None], columns.data).ravel()


def _result(scans: dict[str, list[Scan]], picture: Floats, detector: Detector) -> Result:
    found = {name: float(np.mean([ssim(scan.picture, picture) for scan in scans[name]])) for name in _NAMES}
    cost = min(found["ssim_eeg"], found["ssim_ratings"]) - found["ssim_eeg_while_rating"]
    rows = {label: np.array([scan.picture for scan in scans[name]]) for name, label in _NAMES.items()}
    return Result(
        {"response_found": 1, **found, "cost_of_rating": cost},
        outcome.shown(scans["ssim_eeg"][0], detector)
        | {"repeats": gallery(rows | {"sent": picture[None]}, "The picture from each repeat.")},
        ["On the twin, rating weakens the response because that was built in. It is no finding."],
    )
