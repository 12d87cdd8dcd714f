"""The later stage: fixed nonlinear pooling of the maps, into a code for the picture and a gist of it.

Nothing here was trained, so no decoder's target network can be hidden in it.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from twin.brain.filters import HIGHEST
from twin.brain.subject import Array, Subject
from twin.brain.vision.anatomy import OBJECT_WAVES, RHYTHMS
from twin.brain.vision.front_end import CENTRAL, Maps, energy
from twin.brain.vision.retina import SCALES_CPD, SITES
from twin.brain.vision.wiring import wired

# How much each kind of map counts: 4 orientations, energy, 2 kinds of corner, luminance, 2 colours.
_IN_CODE = np.array([2.5, 2.5, 2.5, 2.5, 1.5, 6.0, 6.0, 0.7, 0.6, 0.6])
# A map's mean level says much the same at every scale, and would drown its layout.
_LEVEL_IN_CODE = np.array([1.0, 1.0, 1.0, 1.0, 0.4, 1.0, 1.0, 0.3, 0.4, 0.4])
_IN_GIST = np.array([2.0, 2.0, 2.0, 2.0, 1.5, 3.0, 3.0, 0.25, 0.25, 0.25])
_ENERGY, _LUMINANCE = 4, 7
_ORDERS = 4  # of the cosines that pool a map, down and across
_USUAL_ENERGY = 0.25  # of photographs; the gist is the departure from it
_FAINT_CODE, _FAINT_GIST, _FAINT_PATTERN = 0.015, 0.04, 0.02  # where each is half saturated


class Pooling(NamedTuple):
    code: np.ndarray  # (features, pooled)
    conjunctions: np.ndarray  # (features, features)
    gist: np.ndarray  # (rhythms, kinds x scales)


class Meaning(NamedTuple):
    code: Array  # (features,), one for each wave of each object source; rms about 1
    gist: Array  # (rhythms,), rms about 1; it does not depend on where in the picture things are
    presence: Array  # from 0 for a uniform grey field to 1 for any clear picture


def pooling_of(subject: Subject) -> Pooling:
    lateness = (OBJECT_WAVES / OBJECT_WAVES.max()).reshape(-1, 1, 1, 1, 1)
    order = np.hypot(*np.mgrid[:_ORDERS, :_ORDERS])
    # Later waves care less where things are, and more for shape than for light and colour.
    spread = _IN_CODE[:, None, None, None] * np.exp(-order * (0.15 + 0.6 * lateness))
    spread[:, _LUMINANCE:] *= 1 - 0.8 * lateness
    spread[..., 0, 0] *= _LEVEL_IN_CODE[:, None]
    spread = np.broadcast_to(spread, (len(lateness), len(_IN_CODE), len(SCALES_CPD), _ORDERS, _ORDERS))
    code = (spread * wired(subject, "code", *spread.shape)).reshape(len(spread), -1)
    conjunctions = wired(subject, "conjunctions", len(code), len(code)) * 0.6 * lateness.reshape(-1, 1)
    gist = _IN_GIST[:, None] * wired(subject, "gist", len(RHYTHMS), len(_IN_GIST), len(SCALES_CPD))
    matrices = code, conjunctions, gist.reshape(len(RHYTHMS), -1)
    return Pooling(*((matrix / np.sqrt(matrix.shape[1])).astype(np.float32) for matrix in matrices))


def meaning_of(pooling: Pooling, maps: Maps) -> Meaning:
    kinds = _kinds(maps)
    pooled = jnp.einsum("ksyx,ay,bx->ksab", kinds, _COSINES, _COSINES, precision=HIGHEST)
    first = jnp.tanh(_normalised(_through(pooling.code, pooled), _FAINT_CODE))
    second = jnp.abs(_through(pooling.conjunctions, first))
    means = (kinds * CENTRAL[None, None]).sum(axis=(2, 3))
    strength = means[_ENERGY].mean() + ((maps.colour**2).sum(axis=0) * CENTRAL[None]).sum() / len(SCALES_CPD)
    presence = strength / (strength + _FAINT_PATTERN)
    gist = _through(pooling.gist, means.at[_ENERGY].add(-_USUAL_ENERGY * presence))
    return Meaning(1.6 * (first + second - second.mean()), _normalised(gist, _FAINT_GIST), presence)


def _kinds(maps: Maps) -> Array:
    """(kinds, scales, sites, sites). A corner has energy at two orientations at right angles."""
    oriented = energy(maps.phasors)
    total, corners = oriented.sum(axis=0, keepdims=True), jnp.minimum(oriented[:2], oriented[2:])
    parts = [oriented - total / 4, total, corners - total / 8, maps.luminance[None], maps.colour]
    return jnp.concatenate(parts)


def _through(matrix: np.ndarray, values: Array) -> Array:
    return jnp.matmul(matrix, values.ravel(), precision=HIGHEST)


def _normalised(values: Array, faint: float) -> Array:
    return values * jax.lax.rsqrt(faint**2 + jnp.mean(values**2))


def _cosines() -> np.ndarray:
    taper = CENTRAL.sum(axis=0)
    cosines = np.cos(np.pi * np.arange(_ORDERS)[:, None] * (SITES / len(SITES) + 0.5))
    cosines[1:] = 2 * (cosines[1:] - (cosines[1:] @ taper)[:, None])  # so that an even map has order 0 alone
    return (cosines * taper).astype(np.float32)


_COSINES = _cosines()
