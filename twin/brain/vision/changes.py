"""What a change from one picture to the next excites. The evoked response is to change alone."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from twin.brain.filters import HIGHEST
from twin.brain.subject import Array
from twin.brain.vision.front_end import (
    CENTRAL,
    NORMALS,
    ORIENTATIONS_DEG,
    RIGHT,
    UP,
    Maps,
    Tuning,
    energy,
    motion_energy,
)
from twin.brain.vision.retina import SCALES_CPD

_OFFSET = 0.25  # the response when a pattern goes, as a share of that when it comes
_BLUE = 0.6  # the weight of blue and yellow, against red and green
_CENTRE_PERIODS = 2.0
_QUADRANTS = {"lower right": (1, -1), "lower left": (-1, -1), "upper right": (1, 1), "upper left": (-1, 1)}
_IN_QUADRANT = np.array([(RIGHT * x > 0) & (UP * y > 0) for x, y in _QUADRANTS.values()])
_IN_RING = np.array([np.hypot(RIGHT, UP) < _CENTRE_PERIODS, np.hypot(RIGHT, UP) >= _CENTRE_PERIODS])
_ZONES = (_IN_QUADRANT[:, None] & _IN_RING[None]).reshape(-1, *CENTRAL.shape) * CENTRAL
_ZONE_WEIGHTS = _ZONES.sum(axis=(1, 2))


class Unit(NamedTuple):
    """A population of the front end. It sees a quadrant of the field, near the gaze or further out."""

    cpd: float
    orientation_deg: float
    quadrant: str
    central: bool


UNITS = tuple(
    Unit(cpd, degrees, quadrant, central)
    for cpd in SCALES_CPD.tolist()
    for degrees in ORIENTATIONS_DEG.tolist()
    for quadrant in _QUADRANTS
    for central in (True, False)
)
"""The rows of `Seat.read_units`."""
MOVEMENTS = ("change", "motion", "right", "up", "expansion", "rotation")


class Change(NamedTuple):
    """Pairs are for the left hemisphere, which sees the right of the field, and then the right one."""

    transient: Array  # (units,)
    sustained: Array  # (units,): the level from now on
    pattern: Array  # (4,): the pair for the lower field, then the upper
    colour: Array  # (2,)
    moved: Array  # (2,)
    movements: Array  # in the order of MOVEMENTS: about the radians of phase moved, where there is contrast


def change(tuning: Tuning, pair: tuple[Maps, Maps]) -> Change:
    old, new = pair
    level, motion = energy(new.phasors), motion_energy(old.phasors, new.phasors)
    jolt = _jolt(energy(old.phasors), level, energy(new.phasors - old.phasors))
    transient, sustained = (_by_zone(maps) * tuning.preference[..., None] for maps in (jolt, level))
    tint = _jolt(old.colour**2, new.colour**2, (new.colour - old.colour) ** 2)
    return Change(
        (transient / _ZONE_WEIGHTS[None, None]).ravel(),
        (sustained / _ZONE_WEIGHTS[None, None]).ravel(),
        transient.sum(axis=(0, 1)).reshape(4, 2).sum(axis=1),
        _by_side(tint[:1] + _BLUE * tint[1:]),
        _by_side(jnp.abs(motion)),
        _movements(old.phasors, new.phasors, motion),
    )


changes = jax.jit(jax.vmap(change, (None, 0)))


def _jolt(before: Array, after: Array, difference: Array) -> Array:
    """A reversal of phase counts as an onset does."""
    return jnp.minimum(difference, jnp.maximum(before, after)) * jnp.where(
        before > after, _OFFSET + (1 - _OFFSET) * after / jnp.maximum(before, 1e-20), 1
    )


def _by_zone(maps: Array) -> Array:
    """(a, scales, sites, sites) -> (scales, a, zones)."""
    zones = _ZONES.reshape(len(_ZONES), -1).T
    return jnp.matmul(maps.reshape(*maps.shape[:2], -1), zones, precision=HIGHEST).swapaxes(0, 1)


def _by_side(maps: Array) -> Array:
    return _by_zone(maps).sum(axis=1).mean(axis=0).reshape(2, 2, 2).sum(axis=(0, 2))


def _movements(before: Array, after: Array, motion: Array) -> Array:
    """Means over the units that had contrast in both frames, so an onset is no motion."""
    shared = jnp.sqrt(energy(before) * energy(after))
    right, up = ((motion * part[:, None, None, None]).sum(axis=0) for part in NORMALS.astype(np.float32).T)
    x, y = ((side / np.hypot(RIGHT, UP)).astype(np.float32)[None] for side in (RIGHT, UP))
    turned = shared - (before * after.conj()).real
    maps = [turned.sum(0), jnp.abs(motion).sum(0), right, up, x * right + y * up, x * up - y * right]
    total = (shared * CENTRAL[None, None]).sum() + 0.1
    return (jnp.stack(maps) * CENTRAL[None, None]).sum(axis=(1, 2, 3)) / total
