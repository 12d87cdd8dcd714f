"""What every stimulus made of pictures offers to a screen."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from twin.inputs.numbers import number
from twin.stimuli.base import Floats, Region, Stimulus
from twin.stimuli.pixels import LINEAR, LUMINANCE, Pixels

Indices = NDArray[np.intp]
Light = NDArray[np.float32]
Curve = Callable[[Floats], Floats]
"""The light that a source gives, for the light that was asked for."""

BLANK = -1
"""In place of a picture's index: the background alone."""
WIDTH_DEG = 10.0


class Pictorial(Stimulus):
    """Pictures, one at a time, in the middle of a steady grey `background` (linear light 0..1).

    A subclass is a frozen dataclass. It sets the attributes below, as `_hold` does, and gives `_shown` and
    `check_rate`. Its fields make its fingerprint.
    """

    pictures: Pixels
    """(n, height, width, 3) in sRGB, top row first."""
    width_deg: float
    background: float
    sharp: ClassVar[bool] = False
    """Whether each pixel is drawn as a square with hard edges. If not, neighbours blend."""

    @abstractmethod
    def _shown(self, rate: float, start: int, count: int) -> Indices: ...

    def shown(self, rate: float, start: int = 0, count: int | None = None) -> Indices:
        """The index of the picture at each time `(start + k) / rate`, or -1 for the background alone."""
        return self._shown(rate, start, self.frame_count(rate) - start if count is None else count)

    @property
    def regions(self) -> tuple[Region, ...]:
        height, width = self.pictures.shape[1:3]
        return (Region(0.0, 0.0, self.width_deg, self.width_deg * height / width),)

    def light(self, index: int, curve: Curve | None = None) -> Light:
        """One picture as linear red, green and blue 0..1, (height, width, 3), through a source's `curve`."""
        return (curve(LINEAR) if curve else LINEAR).astype(np.float32).take(self.pictures[index])

    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        """The background, and the mean luminance where the pictures are."""
        indices, places = np.unique(self.shown(rate, start, count), return_inverse=True)
        means = np.array([self._mean(index) for index in indices.tolist()])
        return np.stack([np.full(places.size, self.background), means[places]])

    def overhang(self, index: int) -> tuple[str, str]:
        region = self.regions[index]
        return f"The picture, at {region.width_deg:g}° by {region.height_deg:.3g}°,", "Lower its width_deg"

    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        return super().fingerprint()

    @cached_property
    def _means(self) -> dict[int, float]:
        return {BLANK: self.background}

    def _mean(self, index: int) -> float:
        if index not in self._means:
            self._means[index] = mean_luminance(self.light(index))
        return self._means[index]

    def _hold(self, pictures: Pixels, width_deg: float, background: float) -> None:
        self._set(
            pictures=pictures,
            width_deg=number("width_deg", width_deg, high=180, above=0),
            background=number("background", background, 0, 1),
        )

    def _size(self) -> str:
        return f"{self.pictures.shape[2]} by {self.pictures.shape[1]} pixels"


def runs_of(indices: Indices, start: int) -> Iterator[tuple[int, int, int]]:
    """For the frames from `start` on, each run of equal ones: its index, first frame, and the frame after."""
    firsts = np.flatnonzero(np.append(True, indices[1:] != indices[:-1]))
    ends = np.append(firsts[1:], indices.size)
    return zip(indices[firsts].tolist(), (start + firsts).tolist(), (start + ends).tolist(), strict=True)


def mean_luminance(light: Light) -> float:
    return min(1.0, float((light.reshape(-1, 3) @ LUMINANCE.astype(np.float32)).mean()))
