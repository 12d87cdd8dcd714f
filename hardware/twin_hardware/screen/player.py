"""Which frame of which stimulus goes on the screen next, and what became of each. No I/O."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from twin_hardware.screen.refresh import Flipped

Message = dict[str, Any]


@dataclass(eq=False)
class Picture:
    width: int
    height: int
    pixels: bytes
    """sRGB, top row first."""


@dataclass(eq=False)
class Reel:
    """One stimulus. A frame is a code value for the field, and one for each box."""

    number: int
    total: int
    boxes: Sequence[Sequence[int]] = ()
    labels: Sequence[str] = ()
    frames: dict[int, bytes] = field(default_factory=dict)
    first_slot: int | None = None
    position: int = 0
    dropped: int = 0
    missed: int = 0
    sharp: bool = False
    pictures: dict[int, Picture] = field(default_factory=dict)
    """What fills the first box, for each frame that has a picture. One is freed with its last frame."""
    carried: dict[int, Picture] = field(default_factory=dict)
    """The last picture loaded, by its index, since further frames may need it."""


class Player:
    """Frames are tied to refreshes: one that misses its own is skipped, so that the rest stay in phase."""

    def __init__(self) -> None:
        self.reel: Reel | None = None
        self._on_screen: Reel | None = None
        self._unseen: list[Reel] = []

    def play(self, reel: Reel | None) -> None:
        if self.reel is not None and self.reel is not self._on_screen:
            self._unseen.append(self.reel)
        self.reel = reel

    def load(self, number: int, first: int, codes: bytes) -> None:
        if (reel := self.reel) is not None and reel.number == number:
            size = 1 + len(reel.boxes)
            for index, at in enumerate(range(0, len(codes), size), first):
                if index >= reel.position:
                    reel.frames[index] = codes[at : at + size]

    def load_pictures(self, number: int, first: int, shown: list[int], fresh: dict[int, Picture]) -> None:
        if (reel := self.reel) is not None and reel.number == number:
            known = reel.carried | fresh
            for frame, index in enumerate(shown, first):
                if index in known:
                    reel.carried = {index: known[index]}
                    if frame >= reel.position:
                        reel.pictures[frame] = known[index]

    def frame_for(self, slot: int) -> bytes | None:
        """What to draw for this refresh, or None for darkness."""
        if (reel := self.reel) is None:
            return None
        position = 0 if reel.first_slot is None else slot - reel.first_slot
        for index in range(reel.position, min(position, reel.total)):
            reel.frames.pop(index, None)
            reel.pictures.pop(index, None)
        reel.position = position
        if position >= reel.total:
            self.reel = None
            return None
        reel.missed += position not in reel.frames
        return reel.frames.get(position)

    def flipped(self, flip: Flipped) -> list[Message]:
        """What was drawn has appeared. Returns the news of it."""
        ended, self._unseen = self._unseen, []
        begun: list[Message] = []
        if self._on_screen is not None:
            self._on_screen.dropped += flip.dropped
        if self._on_screen is not self.reel:
            ended += [self._on_screen] if self._on_screen else []
            self._on_screen = self.reel
            if self.reel is not None:
                self.reel.first_slot = flip.slot
                begun = [{"kind": "onset", "number": self.reel.number, "time": flip.time}]
        return [_ending(reel, flip.time) for reel in ended] + begun


def _ending(reel: Reel, time: float) -> Message:
    dropped = min(reel.dropped, reel.total)
    return {"kind": "end", "number": reel.number, "time": time, "dropped": dropped, "missed": reel.missed}
