"""A picture, a video, and pictures in rapid series.

Pixels are sRGB, as uint8 or as floats 0..1, grey (height, width) or in colour (height, width, 3).
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from twin.errors import InputError
from twin.inputs.numbers import number
from twin.stimuli.base import Floats, checked_array, checked_seconds, too_fast
from twin.stimuli.pictorial import BLANK, WIDTH_DEG, Indices, Pictorial
from twin.stimuli.pixels import Pixels, checked_pictures

_NUDGE = 1e-9  # keeps rounding from moving an edge that falls exactly on a frame
_MARGIN = 1.002  # admits 60 on 59.94


@dataclass(frozen=True, eq=False, init=False)
class Image(Pictorial):
    """One picture. With `hertz` it is on for the first half of each cycle, and off for the second."""

    pictures: Pixels = field(repr=False)
    seconds: float
    hertz: float | None
    width_deg: float
    background: float

    def __init__(
        self,
        pixels: ArrayLike,
        seconds: float,
        *,
        hertz: float | None = None,
        width_deg: float = WIDTH_DEG,
        background: float = 0.0,
    ) -> None:
        self._hold(checked_pictures("pixels", pixels, single=True), width_deg, background)
        hertz = None if hertz is None else number("hertz", hertz, above=0)
        self._set(seconds=checked_seconds(seconds), hertz=hertz)

    def _shown(self, rate: float, start: int, count: int) -> Indices:
        cycles = np.arange(start, start + count) * ((self.hertz or 0.0) / rate)
        return np.where((cycles + _NUDGE) % 1 < 0.5, 0, BLANK)

    def check_rate(self, rate: float, device: str) -> None:
        if self.hertz and self.hertz > rate / 2:
            raise too_fast(self.hertz, rate, device)

    def __str__(self) -> str:
        flicker = f", on and off at {self.hertz:g} Hz," if self.hertz else ""
        return f"a picture of {self._size()}{flicker} for {self.seconds:g} s"


@dataclass(frozen=True, eq=False, init=False)
class Video(Pictorial):
    """`frames`, `fps` a second. Each is held until the next."""

    pictures: Pixels = field(repr=False)
    fps: float
    seconds: float
    width_deg: float
    background: float

    def __init__(
        self, frames: ArrayLike, fps: float, *, width_deg: float = WIDTH_DEG, background: float = 0.0
    ) -> None:
        self._hold(checked_pictures("frames", frames), width_deg, background)
        fps = number("fps", fps, above=0)
        self._set(fps=fps, seconds=checked_seconds(len(self.pictures) / fps))

    def _shown(self, rate: float, start: int, count: int) -> Indices:
        position = np.arange(start, start + count) * (self.fps / rate) + _NUDGE
        return np.minimum(position.astype(np.intp), len(self.pictures) - 1)

    def check_rate(self, rate: float, device: str) -> None:
        if self.fps > rate * _MARGIN:
            raise InputError(
                f"{device} cannot show {self.fps:g} frames a second: it updates {rate:g} times a second. "
                "Leave frames out and lower fps, or use a faster screen."
            )

    def __str__(self) -> str:
        return f"a video of {self._size()} at {self.fps:g} frames a second for {self.seconds:g} s"


@dataclass(frozen=True, eq=False, init=False)
class Slides(Pictorial):
    """Rapid serial presentation: a picture every `period_s`, on for `on_s`, with the background between.

    `order` lists indices of `pictures`, so that repeats cost no memory. In it, -1 leaves a turn blank.
    """

    pictures: Pixels = field(repr=False)
    order: Indices = field(repr=False)
    on_s: float
    period_s: float
    seconds: float
    width_deg: float
    background: float

    def __init__(
        self,
        pictures: ArrayLike,
        on_s: float,
        period_s: float,
        *,
        order: ArrayLike | None = None,
        width_deg: float = WIDTH_DEG,
        background: float = 0.0,
    ) -> None:
        self._hold(checked_pictures("pictures", pictures), width_deg, background)
        on_s, period_s = number("on_s", on_s, above=0), number("period_s", period_s, above=0)
        if on_s > period_s + _NUDGE:
            raise InputError(f"on_s is {on_s:g}, longer than period_s, which is {period_s:g}. Shorten it.")
        turns = _checked_order(np.arange(len(self.pictures)) if order is None else order, len(self.pictures))
        self._set(order=turns, on_s=on_s, period_s=period_s, seconds=checked_seconds(turns.size * period_s))

    @property
    def onsets_s(self) -> Floats:
        """When each turn is due, from the onset. It begins at the screen's first frame from then on."""
        return np.arange(self.order.size, dtype=np.float64) * self.period_s

    def _shown(self, rate: float, start: int, count: int) -> Indices:
        turn, phase = np.divmod(np.arange(start, start + count) / (rate * self.period_s) + _NUDGE, 1)
        on = (phase < self.on_s / self.period_s) & (turn < self.order.size)
        return np.where(on, self.order.take(turn.astype(np.intp), mode="clip"), BLANK)

    def check_rate(self, rate: float, device: str) -> None:
        if self.on_s * rate * _MARGIN < 1:
            raise InputError(
                f"{device} cannot show a picture for {self.on_s:g} s: each of its frames lasts "
                f"{1 / rate:.4g} s. Raise on_s, or use a faster screen."
            )

    def __str__(self) -> str:
        return f"{self.order.size} pictures of {self._size()}, {self.on_s:g} s every {self.period_s:g} s"


def _checked_order(order: ArrayLike, pictures: int) -> Indices:
    values = checked_array("order", order)
    wrong = (values % 1 != 0) | (values < BLANK) | (values >= pictures)
    if wrong.any():
        raise InputError(
            f"order must hold whole numbers from 0 to {pictures - 1}, or -1 for a blank, "
            f"but value {wrong.argmax()} is {values[wrong.argmax()]:g}."
        )
    turns = values.astype(np.intp)
    turns.flags.writeable = False
    return turns
