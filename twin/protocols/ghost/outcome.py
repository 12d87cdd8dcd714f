"""What an imaging run shows, and how it is scored once the object may be seen."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.protocols.common.pictures import correlation, ssim
from twin.protocols.ghost.calibration import Detector
from twin.protocols.ghost.hadamard import shaded
from twin.protocols.ghost.scans import Scan
from twin.results import Artefact, Film, Picture, Plot, Result
from twin.rig import Rig
from twin.rig.objects import hidden_object
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Pictures = Mapping[str, Sequence[tuple[int, Floats]]]
"""A result's `data`: for each metric, its pictures, each after the number of the object that it shows."""
NO_RESPONSE = (
    "Calibration found no response to the light, so the picture is blank. Check the electrodes, that the "
    "participant can see the light, and that the object lets some through."
)
_FILM_S, _LIT = 12.0, np.array([1.0, 0.6, 0.1])


def shown(scan: Scan, detector: Detector, threshold: float | None = None) -> dict[str, Artefact]:
    return {
        "reconstruction": Picture(scan.picture, "The object, as the EEG gave it."),
        "forming": film(scan),
        "calibration": calibration_plot(detector, threshold),
    }


def blank(rig: Rig, detector: Detector, size: int, *metrics: str) -> Result:
    """The result when calibration finds nothing. `metrics` are scored on the blank picture."""
    rig.warn(NO_RESPONSE)
    picture = np.zeros((size, size))
    return Result(
        {"response_found": 0, "patterns": 0},
        {"reconstruction": Picture(picture, "Nothing was seen."), "calibration": calibration_plot(detector)},
        data={metric: [(0, picture)] for metric in metrics},
    )


def film(scan: Scan) -> Film:
    frames = []
    for pattern, light in scan.steps:
        gap = np.full((len(light), 1, 3), 0.3)
        frames.append(np.hstack([pattern[..., None] * _LIT, gap, shaded(light)[..., None].repeat(3, axis=2)]))
    fps = float(np.clip(len(frames) / _FILM_S, 2, 30))
    return Film(np.array(frames), fps, "Each pattern, and beside it the picture so far.")


def calibration_plot(detector: Detector, threshold: float | None = None) -> Plot:
    return Plot(functools.partial(_draw, detector, threshold), "Each trial of the calibration, and the fit.")


def _draw(detector: Detector, threshold: float | None, figure: "Figure") -> None:
    axes, levels = figure.subplots(), np.linspace(0, detector.light.max(), 200)
    axes.plot(detector.light, detector.parts.sum(axis=1), ".", alpha=0.6, label="trials")
    axes.plot(levels, detector.curve.mean(levels), label="fit")
    if threshold is not None:
        axes.axhline(threshold, color="C3", linestyle="--", label="threshold")
    unit = "SSVEP energy (µV)" if detector.weights is None else "Matched filter (sigmas of noise)"
    axes.set(xlabel="Level of the whole field", ylabel=unit)
    axes.legend()


def scores(result: Result, scene: Mapping[str, Any]) -> dict[str, float]:
    """The mean SSIM of each entry of `result.data`, and the first one's correlation. Empty with no object."""
    pictures: Pictures = result.data

    @functools.cache
    def truth(index: int, size: int) -> Any:
        return hidden_object(scene, size, index)

    if not pictures or truth(0, 4) is None:
        return {}
    pairs = {name: [(one, truth(index, len(one))) for index, one in some] for name, some in pictures.items()}
    found = {name: float(np.mean([ssim(*pair) for pair in some])) for name, some in pairs.items()}
    return found | {
        "correlation": float(np.mean([correlation(*pair) for pair in next(iter(pairs.values()))]))
    }


def with_gains(found: dict[str, float], **gains: tuple[str, str]) -> dict[str, float]:
    """Add the first metric of each pair less the second, so that a scenario can ask for an order."""
    return found | {name: found[a] - found[b] for name, (a, b) in gains.items() if a in found and b in found}
