"""Hadamard matrix carving, on one column of the object (thesis section 2.2.2)."""

import functools

import numpy as np

from twin.protocols.ghost.hadamard import Mask, hadamard, solved
from twin.stimuli.base import Floats


class Carving:
    """Ask for `next_pattern`, show it, and answer with `keep` or `carve`, until there is none."""

    def __init__(self, size: int) -> None:
        self.rows: Mask = np.ones(size, bool)
        """The pixels that may still be lit."""
        self.buckets: dict[int, float] = {}
        """By the pattern's number. They stay true after a carve, since the pixels that went were dark."""
        self._patterns = hadamard(size)

    @property
    def columns(self) -> tuple[int, ...]:
        """The patterns of the carved matrix: those that raise its rank on the remaining rows (Eq. 2.5)."""
        return _independent(self.rows.tobytes())

    def next_pattern(self) -> Mask | None:
        number = self._due()
        return None if number is None else self._patterns[number] & self.rows

    def keep(self, bucket: float) -> None:
        """The pattern overlapped the object."""
        if (number := self._due()) is not None:
            self.buckets[number] = bucket

    def carve(self) -> None:
        """The pattern missed the object, so every pixel of it is dark."""
        if (number := self._due()) is not None:
            self.rows = self.rows & ~self._patterns[number]

    def light(self, ridge: float = 0.0) -> Floats:
        """Each pixel's light by Eq. 2.4, and zero where it was carved."""
        light = np.zeros(self.rows.size)
        if self.buckets and self.rows.any():
            shown = self._patterns[list(self.buckets)][:, self.rows]
            light[self.rows] = solved(shown, np.array(list(self.buckets.values())), ridge)
        return light

    def _due(self) -> int | None:
        return next((number for number in self.columns if number not in self.buckets), None)


@functools.cache
def _independent(rows: bytes) -> tuple[int, ...]:
    if not any(rows):
        return ()
    left = hadamard(len(rows))[:, np.frombuffer(rows, bool)].astype(np.float64)
    ranks = [np.linalg.matrix_rank(left[: count + 1]) for count in range(len(left))]
    return tuple(np.flatnonzero(np.diff([0, *ranks])).tolist())
