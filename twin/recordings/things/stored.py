"""An array as a pickle describes it, whose numbers stay in the file until they are asked for."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from twin.errors import InputError

_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True)
class Span:
    """A long run of bytes that was passed over."""

    path: Path
    offset: int
    size: int

    def __len__(self) -> int:
        return self.size


class StoredType:
    """Stands in for `numpy.dtype`, whose own unpickling trusts flags that can turn numbers into pointers."""

    def __init__(self, code: Any, *_: Any) -> None:
        if not isinstance(code, str) or not re.fullmatch(r"[biufO]\d|[US]\d{1,4}", code):
            raise InputError("holds an array of something other than real numbers or text.")
        self.dtype = np.dtype("O" if code[0] == "O" else code)

    def restore(self, state: tuple[Any, ...]) -> None:
        if state[1] in ("<", ">"):
            self.dtype = self.dtype.newbyteorder(state[1])


class StoredArray:
    def __init__(self, *_: Any) -> None:
        self.shape: tuple[int, ...] = (0,)
        self.dtype = np.dtype(float)
        self._contents: Any = b""
        self._slowest_first: tuple[int, ...] = (0,)

    @classmethod
    def from_buffer(cls, contents: Any, kind: StoredType, shape: Any, order: str, axes: Any = None) -> Any:
        """How protocol 5 writes an array. With `axes`, the shape is the one that it has in memory."""
        array = cls()
        array.restore((shape, kind, order == "F", contents))
        if order == "K" and axes is not None:
            if sorted(axes) != list(range(len(shape))):
                raise ValueError("an array's axes are in no order")
            array.shape = tuple(shape[axis] for axis in axes)
            array._slowest_first = tuple(np.argsort(axes).tolist())
        return array

    def restore(self, state: tuple[Any, ...]) -> None:
        shape, kind, is_fortran, contents = state[-4:]
        if len(shape) > 32 or not all(type(length) is int and 0 <= length < 2**40 for length in shape):
            raise ValueError("an array has no proper shape")
        expected = (list,) if kind.dtype.hasobject else (bytes, Span)
        size = math.prod(shape) * (1 if kind.dtype.hasobject else kind.dtype.itemsize)
        if not isinstance(contents, expected) or len(contents) != size:
            raise ValueError("an array's contents do not fill its shape")
        self.shape, self.dtype, self._contents = tuple(shape), kind.dtype, contents
        self._slowest_first = tuple(range(len(shape)))[:: -1 if is_fortran else 1]

    def items(self) -> list[Any]:
        """The elements in a flat list."""
        return self._contents if self.dtype.hasobject else self.read().ravel().tolist()

    def read(self, dtype: Any = None) -> np.ndarray:
        """The array, converted block by block, so that only the result takes memory."""
        result = np.empty(self.shape, dtype or self.dtype.newbyteorder("="))
        if not result.size:
            return result
        as_stored = np.atleast_1d(result.transpose(self._slowest_first))
        if not isinstance(self._contents, Span):
            as_stored[:] = np.frombuffer(self._contents, self.dtype).reshape(as_stored.shape)
            return result
        with self._contents.path.open("rb") as file:
            file.seek(self._contents.offset)
            for block in _blocks(as_stored, _BLOCK_BYTES // self.dtype.itemsize):
                block[:] = np.fromfile(file, self.dtype, block.size).reshape(block.shape)
        return result


def _blocks(array: np.ndarray, most_values: int) -> list[np.ndarray]:
    row_values = array.size // len(array)
    if row_values > most_values:
        return [block for row in array for block in _blocks(row, most_values)]
    rows = most_values // row_values
    return [array[start : start + rows] for start in range(0, len(array), rows)]
