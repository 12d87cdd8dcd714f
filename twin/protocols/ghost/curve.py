"""The calibration curve: what the brain reads for an amount of light, and how surely."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.stimuli.base import Floats

_KNEES = 2.0 ** np.arange(-10, 1.01, 0.125)
_STRAIGHT_FROM = 0.7  # of the span. Above it the true inverse would magnify the noise without bound


@dataclass(frozen=True)
class Curve:
    """A reading is `dark + span * tanh(light / knee)`, with normal noise that grows from dark to bright.

    Light is a share of all that the object passes under a full pattern, so no unit has to be known.
    """

    dark: float
    span: float
    knee: float
    dark_sigma: float
    bright_sigma: float

    @property
    def contrast(self) -> float:
        """From dark to saturated, in standard deviations of the dark reading."""
        return self.span / self.dark_sigma

    def mean(self, light: ArrayLike) -> Floats:
        return self.dark + self.span * self._saturation(light)

    def sigma(self, light: ArrayLike) -> Floats:
        return self.dark_sigma + (self.bright_sigma - self.dark_sigma) * self._saturation(light) ** 2

    def threshold(self, sigmas: float) -> float:
        return self.dark + sigmas * self.dark_sigma

    def light(self, readings: ArrayLike) -> Floats:
        """The inverse of `mean`, continued as a straight line below dark and near saturation."""
        share = (np.asarray(readings, np.float64) - self.dark) / self.span
        curved = np.clip(share, 0, _STRAIGHT_FROM)
        return self.knee * (np.arctanh(curved) + (share - curved) / (1 - curved**2))

    def _saturation(self, light: ArrayLike) -> Floats:
        return np.tanh(np.asarray(light, np.float64) / self.knee)


def fit_curve(light: Floats, readings: Floats) -> Curve:
    """Least squares on a grid of knees. Thresholds rest on the dark reading, so it is not fitted."""
    shapes, floor = np.tanh(light / _KNEES[:, None]), readings[light == 0].mean()
    spans = shapes @ (readings - floor) / np.sum(shapes**2, axis=1)
    misses = readings - floor - spans[:, None] * shapes
    best = int(np.argmin(np.sum(misses**2, axis=1)))
    shape, squares = shapes[best], misses[best] ** 2 * light.size / (light.size - 3)
    # Neither end has trials enough for a spread of its own, so each borrows from the other.
    dark, bright = (np.sqrt(np.average(squares, weights=near + 0.25)) for near in (1 - shape, shape))
    least = 1e-6 * abs(spans[best]) + 1e-12
    return Curve(
        float(floor),
        float(spans[best]),
        float(_KNEES[best]),
        float(max(dark, least)),
        float(max(bright, least)),
    )
