"""What every stimulus offers to a light source."""

import dataclasses
import hashlib
import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.numbers import number

Floats = NDArray[np.float64]


class Region(NamedTuple):
    """A rectangle, in degrees of visual angle from the middle of the display; y points up."""

    x_deg: float
    y_deg: float
    width_deg: float
    height_deg: float


class Stimulus(ABC):
    """Light over time: one level for the whole field, and one for each region drawn over it."""

    seconds: float

    @property
    def regions(self) -> tuple[Region, ...]:
        return ()

    @abstractmethod
    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        """Light at the times `(start + k) / rate`, shape (1 + regions, count). Row 0 is the field.

        Without `count` it runs to the end. A device asks piece by piece, so length costs no memory.
        """

    @abstractmethod
    def check_rate(self, rate: float, device: str) -> None:
        """Refuse a device that updates `rate` times a second, if that is too slow for this light."""

    def overhang(self, index: int) -> tuple[str, str]:
        """For a message on a region that is off the screen: its name, and what to do about it."""
        return f"Target {index}", "Move it in"

    def frame_count(self, rate: float) -> int:
        return max(1, round(self.seconds * rate))

    def fingerprint(self) -> str:
        """A short hash, the same for stimuli that describe the same light."""
        return hashlib.sha256(_as_bytes(self)).hexdigest()[:16]

    def _set(self, **checked: object) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)


class Uniform(Stimulus):
    """The same light all over the field, which any source can show."""

    @abstractmethod
    def _light(self, rate: float, start: int, count: int) -> Floats: ...

    def light(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        """As `frames`, with shape (count,)."""
        return self._light(rate, start, self.frame_count(rate) - start if count is None else count)

    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        return self.light(rate, start, count)[None]


def checked_seconds(seconds: object) -> float:
    result = number("seconds", seconds, above=0)
    if result > limits.STIMULUS_SECONDS:
        raise InputError(
            f"seconds is {result:g}, past the limit of {limits.STIMULUS_SECONDS:g} for one stimulus."
        )
    return result


def checked_array(name: str, values: object) -> Floats:
    """A private, read-only copy of a non-empty row of finite numbers."""
    try:
        array = np.array(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a list of numbers, not {values!r:.60}.")
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be one row of at least one number, not shape {array.shape}.")
    array = array.astype(np.float64, copy=False)
    if not np.isfinite(array).all():
        index = int(np.argmin(np.isfinite(array)))
        raise InputError(f"{name} must be finite, with no NaN, but value {index} is {array[index]}.")
    array.flags.writeable = False
    return array


def checked_amplitudes(name: str, values: object) -> Floats:
    array = checked_array(name, values)
    if array.min() < 0 or not array.any():
        raise InputError(f"{name} must have no value below 0 and at least one above it.")
    return array


def too_fast(hertz: float, rate: float, device: str) -> InputError:
    return InputError(
        f"{device} cannot show {hertz:g} Hz: it updates {rate:g} times a second, so it shows frequencies "
        f"below {rate / 2:g} Hz. Lower the frequency, or use a faster light source."
    )


def _as_bytes(value: Any) -> bytes:
    if isinstance(value, np.ndarray) and value.dtype == np.uint8:
        return repr(value.shape).encode() + hashlib.sha256(np.ascontiguousarray(value).data).digest()
    if isinstance(value, np.ndarray):
        return np.round(value + 0.0, 9).tobytes()
    if dataclasses.is_dataclass(value):
        parts = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
        return type(value).__name__.encode() + _as_bytes(parts)
    if isinstance(value, tuple):
        return b"(" + b",".join(_as_bytes(part) for part in value) + b")"
    return repr(round(value, 9) if isinstance(value, float) and math.isfinite(value) else value).encode()
