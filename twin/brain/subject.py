"""A virtual person: every number that the brain's stages read."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

import jax
import numpy as np

from twin.errors import InputError, suggest
from twin.inputs import limits

SOURCES = 3
ORDERS = 3
Array = Any  # NumPy at rest; a JAX array or tracer inside a transformation


class Spec(NamedTuple):
    """Where a field stands in a subject file, its axes, its range and its meaning."""

    section: str
    axes: tuple[str, ...]
    low: float
    high: float
    meaning: str
    default: float | None = None


def _field(section: str, axes: str, low: float, high: float, meaning: str) -> Any:
    return dataclasses.field(metadata={"spec": Spec(section, tuple(axes.split()), low, high, meaning)})


def _vision(default: float, low: float, high: float, meaning: str) -> Any:
    """These have defaults, so that a subject can be made or stored without them."""
    spec = Spec("vision", (), low, high, meaning, default)
    return dataclasses.field(default=default, metadata={"spec": spec})


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False, repr=False)
class Subject:
    """A pytree whose leaves are float arrays, so that `vmap` and `grad` reach every one.

    Only the channel names and the shapes are static: another person on the same montage compiles nothing.
    """

    channels: tuple[str, ...] = dataclasses.field(metadata={"static": True})

    sight: Array = _field("eye", "", 0, 1, "Share of the light that reaches the eye; 0 is a blindfold")
    dark_level: Array = _field("eye", "", 1e-3, 10, "Light that adds to the mean in Weber contrast")
    adaptation_s: Array = _field("eye", "", 0.05, 60, "Time constant of the mean that the eye adapts to")
    retina_hz: Array = _field("eye", "", 5, 500, "Corner of the low-pass ahead of the nonlinearity")
    contrast_scale: Array = _field("eye", "", 0.01, 100, "The drive is s = tanh(contrast / this)")
    focus_deg: Array = _field("eye", "", 0.1, 30, "Width of the field's weight around the point of gaze")

    weights: Array = _field("sources", "source order", -1e3, 1e3, "For each source, weights of s, s^2, s^3")
    delay_s: Array = _field("sources", "source", 0.07, 0.3, "Delay of each source")
    resonance_hz: Array = _field("sources", "source", 3, 80, "Centre of each source's RLC band-pass")
    damping: Array = _field("sources", "source", 0.08, 5, "Damping ratio of each band-pass")
    mixing_uv: Array = _field("sources", "channel source", -1e9, 1e9, "Each source at each channel")
    orientation: Array = _field(
        "sources", "source axis", -1, 1, "Dipoles (right, front, up); zeros if there is no head model"
    )

    line_of_sight: Array = _field("fading", "", 0, 1, "Share of power that does not fade; 0 is Rayleigh")
    coherence_s: Array = _field("fading", "", 0.25, 3600, "Time in which the paths' correlation falls to 1/e")

    background_uv: Array = _field(
        "background", "channel generator", -1e9, 1e9, "Each generator at each channel"
    )
    aperiodic: Array = _field("background", "generator", 0, 1e6, "Density per Hz of the 1/f part, at 10 Hz")
    exponent: Array = _field("background", "generator", 0, 6, "The 1/f part falls as f to this power")
    knee_hz: Array = _field("background", "generator", 0.3, 50, "Below this, the 1/f part is level")
    floor: Array = _field("background", "generator", 0, 1e6, "Density per Hz of the white part")
    alpha: Array = _field("background", "generator", 0, 1e6, "Density per Hz of alpha at its peak")
    alpha_hz: Array = _field("background", "", 5, 16, "Alpha frequency")
    alpha_width_hz: Array = _field("background", "", 0.4, 5, "Standard deviation of the alpha peak")

    attention: Array = _field("state", "", 0, 2, "Gain of the response while attending")
    distraction: Array = _field("state", "", 0, 1, "Share of that gain lost to arithmetic or imagery")
    fatigue: Array = _field("state", "", 0, 1, "At the start; 1 halves the response and doubles alpha power")
    fatigue_per_hour: Array = _field("state", "", 0, 60, "Rise of fatigue, which weakens the response")
    eyes_closed: Array = _field("state", "", 0, 1, "1 dims the light to a twentieth and raises alpha power")

    blinks_per_minute: Array = _field("artefacts", "", 0, 55, "Rate of blinks")
    blink_uv: Array = _field("artefacts", "channel", -1e9, 1e9, "Peak of a blink at each channel")
    muscle_per_minute: Array = _field("artefacts", "", 0, 55, "Rate of muscle bursts")
    muscle_uv: Array = _field("artefacts", "channel", -1e9, 1e9, "Peak rms of a burst at each channel")

    pattern_uv: Array = _vision(9.0, 0, 1e3, "About the peak at Oz when the best checks appear")
    pattern_lag_s: Array = _vision(0.0, -0.02, 0.1, "Added to every latency of the response to pictures")
    semisaturation: Array = _vision(0.2, 0.01, 10, "Contrast at which a pattern's response is half saturated")
    preferred_cpd: Array = _vision(1.5, 0.1, 16, "Spatial frequency of the largest response, cycles a degree")
    preferred_deg: Array = _vision(90.0, -180, 180, "Stripes of the largest response; 0 is level, 90 upright")
    orientation_bias: Array = _vision(0.2, 0, 1, "Share by which those stripes exceed the mean")
    colour_gain: Array = _vision(1.0, 0, 10, "Gain of the early response to colour")
    motion_gain: Array = _vision(1.0, 0, 10, "Gain of the responses to motion")
    object_uv: Array = _vision(1.7, 0, 1e3, "Rms height of each later wave, which differs with the picture")
    rhythm_uv: Array = _vision(2.2, 0, 1e3, "About the rms of each rhythm that seeing induces")
    rhythm_depth: Array = _vision(1.1, 0, 3, "Spread of the log of a rhythm's power, over unlike sights")
    rhythm_drift: Array = _vision(0.12, 0, 2, "Spread of the same over minutes, and between seatings")
    imagery: Array = _vision(0.5, 0, 1, "Strength of an imagined state, as a share of the seen one")
    individuality: Array = _vision(0.25, 0, 1, "Share of the later stages' wiring that is this person's own")
    wiring: Array = _vision(0.0, 0, limits.SEED, "Seed of that share")

    @classmethod
    def preset(cls, name: str) -> Subject:
        """One of "reference", "textbook" and "blindfolded"."""
        from twin.brain.subject_files import preset

        return preset(name)

    @classmethod
    def sample(cls, seed: int) -> Subject:
        """A person from the population around the reference subject, which includes poor responders."""
        from twin.brain.population import sample

        return sample(seed)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Subject:
        from twin.brain.subject_files import load

        return load(path)

    def save(self, path: str | PathLike[str]) -> None:
        from twin.brain.subject_files import save

        save(self, path)

    def with_channels(self, channels: Sequence[str]) -> Subject:
        """The same person on other electrodes: some of their own, or any of the 10-05 system."""
        from twin.brain.scalp import with_channels

        return with_channels(self, channels)

    def replace(self, **changes: Any) -> Subject:
        """A checked copy with other values, such as `subject.replace(attention=0.5)`."""
        known = [field.name for field in dataclasses.fields(self)]
        for name in changes.keys() - known:
            raise InputError(f"A subject has no setting {name!r}. {suggest(name, known)}")
        return checked({name: changes.get(name, getattr(self, name)) for name in known})

    @property
    def has_head_model(self) -> bool:
        return "Oz" in self.channels and bool(np.any(self.orientation))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Subject)
            and self.channels == other.channels
            and all(np.array_equal(getattr(self, name), getattr(other, name)) for name, _ in specs())
        )

    def __hash__(self) -> int:
        return hash(self.channels)

    def __repr__(self) -> str:
        names = ", ".join(self.channels[:4]) + (", ..." if len(self.channels) > 4 else "")
        return f"<Subject at {names}>"


def specs() -> Iterator[tuple[str, Spec]]:
    return ((field.name, field.metadata["spec"]) for field in dataclasses.fields(Subject)[1:])


def checked(values: dict[str, Any]) -> Subject:
    """A subject from a value for each field that has no default, with every shape and range checked."""
    channels = checked_channels(values["channels"])
    sizes = {"source": SOURCES, "order": ORDERS, "axis": 3, "channel": len(channels)}
    leaves = (_checked_leaf(name, spec, values.get(name, spec.default), sizes) for name, spec in specs())
    subject = Subject(channels, *leaves)
    if sizes["generator"] > 4 * limits.CHANNELS:
        raise InputError(f"background_uv has more than the limit of {4 * limits.CHANNELS} generators.")
    return subject


def checked_channels(channels: object) -> tuple[str, ...]:
    names = [channels] if isinstance(channels, str) else channels
    if not isinstance(names, Sequence) or not names or not all(isinstance(n, str) and n for n in names):
        raise InputError(f"channels must be a list of names, not {channels!r:.60}.")
    if len(names) > limits.CHANNELS:
        raise InputError(f"channels lists {len(names)} names, past the limit of {limits.CHANNELS}.")
    for index, name in enumerate(names):
        if name.casefold() in (earlier.casefold() for earlier in names[:index]):
            raise InputError(f"channels lists {name!r} twice.")
    return tuple(names)


def _checked_leaf(name: str, spec: Spec, value: Any, sizes: dict[str, int]) -> Array:
    if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(value)):
        sizes.update(zip(spec.axes, np.shape(value), strict=False))
        return value
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths.") from None
    if array.dtype.kind not in ("fiub" if name == "eyes_closed" else "fiu"):
        raise InputError(f"{name} must be {'numbers' if spec.axes else 'a number'}, not {value!r:.60}.")
    if array.ndim == 0 and len(spec.axes) == 1 and spec.axes[0] in sizes:
        array = np.full(sizes[spec.axes[0]], array)
    shape = tuple(sizes.setdefault(axis, size) for axis, size in zip(spec.axes, array.shape, strict=False))
    if array.ndim != len(spec.axes) or array.shape != shape or not array.size:
        wanted = " by ".join(f"{sizes.get(axis, 'any')} ({axis})" for axis in spec.axes) or "one number"
        raise InputError(f"{name} must be {wanted}, not shape {array.shape}.")
    array = array.astype(np.float64)
    outside = array[~((array >= spec.low) & (array <= spec.high))]
    if outside.size:
        wanted = f"within {spec.low:g} to {spec.high:g}" if math.isfinite(outside[0]) else "finite"
        raise InputError(f"{name} must be {wanted}, not {outside[0]:g}.")
    array.flags.writeable = False
    return array
