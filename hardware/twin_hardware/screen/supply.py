"""The frames of one stimulus as orders, made piece by piece so that its length costs no memory."""

from dataclasses import dataclass

import numpy as np

from twin.stimuli import Pictorial, Stimulus
from twin.stimuli.base import Floats
from twin.stimuli.pictorial import BLANK, runs_of
from twin_hardware.screen.gamma import to_codes
from twin_hardware.screen.player import Message

AHEAD_S = 2.0
_LEAST_AHEAD_S, _AHEAD_BYTES = 0.5, 400_000_000
_ORDER_BYTES = 4_000_000  # an order to go dark waits behind no more than this, or one picture


@dataclass
class Supply:
    number: int
    stimulus: Stimulus
    rate: float
    curve: Floats
    sent: int = 0

    def ahead_of(self, position: int) -> Message | None:
        first = max(self.sent, position)
        end = min(self.stimulus.frame_count(self.rate), position + round(self._ahead_s() * self.rate))
        if end <= first:
            return None
        light, extras = self._piece(first, end - first)
        self.sent = first + light.shape[1]
        codes = to_codes(light, self.curve).T.tobytes().hex()
        return {"kind": "frames", "number": self.number, "first": first, "codes": codes, **extras}

    def _ahead_s(self) -> float:
        return AHEAD_S

    def _piece(self, first: int, count: int) -> tuple[Floats, Message]:
        return self.stimulus.frames(self.rate, first, count), {}


@dataclass
class PictureSupply(Supply):
    """Each order brings the pictures that its frames need, but for the last one of the order before."""

    stimulus: Pictorial
    for_patch: bool = False
    """Whether the patch needs each picture's mean luminance, which takes a while for a large one."""
    _last: int = BLANK

    def _ahead_s(self) -> float:
        return min(AHEAD_S, max(_LEAST_AHEAD_S, _AHEAD_BYTES / self.stimulus.pictures[0].nbytes / self.rate))

    def _piece(self, first: int, count: int) -> tuple[Floats, Message]:
        stimulus, fresh = self.stimulus, list[int]()
        shown, most = (
            stimulus.shown(self.rate, first, count),
            max(1, _ORDER_BYTES // stimulus.pictures[0].nbytes),
        )
        for index, begins, _ in runs_of(shown, 0):
            if index not in (BLANK, self._last, *fresh):
                if len(fresh) == most:
                    shown = shown[:begins]
                    break
                fresh.append(index)
        self._last = next((index for index in shown[::-1].tolist() if index != BLANK), self._last)
        light = (
            stimulus.frames(self.rate, first, shown.size)
            if self.for_patch
            else np.full((2, shown.size), stimulus.background)
        )
        height, width = stimulus.pictures.shape[1:3]
        pixels = [np.ascontiguousarray(stimulus.pictures[index]).data.cast("B") for index in fresh]
        return light, {"shown": shown.tolist(), "fresh": fresh, "size": (width, height), "pixels": pixels}
