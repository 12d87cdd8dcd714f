"""Reads a pickled dict of arrays and plain containers, and runs none of the code that a pickle can name."""

import io
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

import numpy as np

from twin.errors import InputError
from twin.recordings.things.stored import Span, StoredArray, StoredType

FILE_BYTES = 40_000_000_000  # a THINGS subject's training file has 8.6 GB
INSTRUCTIONS = 1_000_000  # the list of THINGS-EEG2's pictures takes about a tenth of this
_LONG_BYTES = 1 << 16


def read_pickled_dict(path: Path) -> dict[str, Any]:
    """The dict in a pickle, or in the .npy that `numpy.save` makes of one. Arrays come as `StoredArray`."""
    try:
        if not path.is_file():
            raise InputError("is not a file.")
        if path.stat().st_size > FILE_BYTES:
            raise InputError(f"is larger than the limit of {FILE_BYTES / 1e9:g} GB.")
        with path.open("rb") as file:
            _pass_npy_header(file)
            return _as_dict(_ArraysOnly(file, path).load())
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except Exception as error:
        cause = "it is cut short" if isinstance(error, EOFError) else str(error)[:100]
        raise InputError(f"{path} is a damaged pickle ({cause}). Copy or download it again.") from None


def _pass_npy_header(file: BinaryIO) -> None:
    start = file.read(8)
    if start.startswith(np.lib.format.MAGIC_PREFIX):
        length = int.from_bytes(file.read(2 if start[6] == 1 else 4), "little")
        if b"'|O'" not in file.read(min(length, 10_000)):
            raise InputError("holds a bare array, without channel names and times. Use the published file.")
    elif start.startswith(pickle.PROTO):
        file.seek(0)
    elif start.startswith(b"version "):
        raise InputError("is a Git LFS pointer, not the data. Fetch it with: git lfs pull")
    elif start.startswith((b"PK", b"\x1f\x8b")):
        raise InputError("is an archive. Unpack it first.")
    else:
        raise InputError("is neither an .npy file nor a pickle of protocol 2 or later. Download it again.")


def _as_dict(value: Any) -> dict[str, Any]:
    if isinstance(value, StoredArray) and value.shape == ():
        value = value.items()[0]
    if not isinstance(value, dict):
        raise InputError("holds no dict of named arrays. Use the published file.")
    return value


def _scalar(kind: StoredType, contents: bytes) -> Any:
    return np.frombuffer(contents, kind.dtype)[0].item() if contents else ""


def _encoded(text: str = "", _: str = "latin1") -> bytes:
    """Protocol 2 has no bytes, and writes them as text."""
    return text.encode("latin1")


_STAND_INS: dict[str, Callable[..., Any]] = {
    "numpy.ndarray": StoredArray,
    "numpy.dtype": StoredType,
    "numpy.core.multiarray._reconstruct": StoredArray,
    "numpy.core.multiarray.scalar": _scalar,
    "numpy.core.numeric._frombuffer": StoredArray.from_buffer,
    "_codecs.encode": _encoded,
    "__builtin__.bytes": _encoded,
}
_PLAIN = (
    "PROTO STOP MARK POP POP_MARK NONE NEWTRUE NEWFALSE BININT BININT1 BININT2 LONG1 BINFLOAT "
    "BINUNICODE SHORT_BINUNICODE SHORT_BINBYTES EMPTY_TUPLE TUPLE TUPLE1 TUPLE2 TUPLE3 EMPTY_LIST APPEND "
    "APPENDS EMPTY_DICT BINGET LONG_BINGET BINPUT LONG_BINPUT MEMOIZE GLOBAL STACK_GLOBAL REDUCE"
)


class _Instructions(dict[int, Callable[[Any], None]]):
    """What the unpickler does for each opcode, counted."""

    used = 0

    def __getitem__(self, opcode: int) -> Callable[[Any], None]:
        self.used += 1
        if self.used > INSTRUCTIONS:
            raise InputError(f"has more than the limit of {INSTRUCTIONS:,} parts. Store numbers as arrays.")
        if opcode not in self:
            raise InputError("is damaged, or holds more than arrays, dicts, lists, tuples, numbers and text.")
        return super().__getitem__(opcode)


class _ArraysOnly(pickle._Unpickler):
    """The standard library's unpickler in Python, which unlike that in C can pass over an array's bytes."""

    stack: list[Any]
    pop_mark: Callable[[], list[Any]]
    _plain: ClassVar = {
        code: pickle._Unpickler.dispatch[code]
        for code in (getattr(pickle, name)[0] for name in _PLAIN.split())
    }

    def __init__(self, file: BinaryIO, path: Path) -> None:
        super().__init__(file)
        self._file, self._path, self._size = file, path, path.stat().st_size
        own: dict[bytes, Callable[[Any], Any]] = {
            pickle.FRAME: lambda _: file.read(8),  # frames only help a reader to buffer
            pickle.READONLY_BUFFER: lambda _: None,
            pickle.BINBYTES: lambda _: self._push_bytes(4),
            pickle.BINBYTES8: lambda _: self._push_bytes(8),
            pickle.BYTEARRAY8: lambda _: self._push_bytes(8),
            pickle.SETITEM: lambda _: self._set([self.stack.pop(-2), self.stack.pop()]),
            pickle.SETITEMS: lambda _: self._set(self.pop_mark()),
            pickle.BUILD: lambda _: self._restore(self.stack.pop()),
        }
        vars(self)["dispatch"] = _Instructions(self._plain | {code[0]: act for code, act in own.items()})

    def find_class(self, module: str, name: str) -> Any:
        named = f"{module}.{name}".replace("numpy._core", "numpy.core")
        if named not in _STAND_INS:
            raise InputError(
                f"asks for {named[:80]!r}, and is not loaded: a pickle can run code, so only arrays and "
                "plain containers are admitted. Use the published file."
            )
        return _STAND_INS[named]

    def _push_bytes(self, length_bytes: int) -> None:
        size = int.from_bytes(self._file.read(length_bytes), "little")
        if self._file.tell() + size > self._size:
            raise EOFError
        if size < _LONG_BYTES:
            self.stack.append(self._file.read(size))
        else:
            self.stack.append(Span(self._path, self._file.tell(), size))
            self._file.seek(size, io.SEEK_CUR)

    def _set(self, pairs: list[Any]) -> None:
        # Hashing a deeply nested tuple would overflow the interpreter's stack.
        if not all(isinstance(key, str | int) for key in pairs[::2]):
            raise ValueError("a key is neither a name nor a number")
        self.stack[-1].update(zip(pairs[::2], pairs[1::2], strict=True))

    def _restore(self, state: Any) -> None:
        if not isinstance(self.stack[-1], StoredArray | StoredType):
            raise ValueError("it sets the state of something that is no array")
        self.stack[-1].restore(state)


def texts(contents: dict[str, Any], key: str, path: Path) -> list[str]:
    """The list of names under a key, whether it was saved as a list or as an array."""
    value = contents.get(key)
    items = value.items() if isinstance(value, StoredArray) and value.dtype.kind in "USO" else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str | bytes) for item in items):
        raise InputError(f"{path} needs a list of names under {key!r}. Use the published file.")
    return [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
