"""Retinotopic maps of one picture: luminance, opponent colour and oriented energy, all as contrasts."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from twin.brain.filters import HIGHEST
from twin.brain.subject import Array, Subject
from twin.brain.vision.retina import CELL_WIDTH, CELLS, SCALES_CPD, SITE_WIDTH, SITES, RetinalImage

ORIENTATIONS_DEG = np.array([0.0, 45.0, 90.0, 135.0])
"""Of the stripes that a unit prefers, anticlockwise from horizontal."""
NORMALS = np.stack([-np.sin(np.radians(ORIENTATIONS_DEG)), np.cos(np.radians(ORIENTATIONS_DEG))], axis=1)
"""(orientations, 2): the direction across each one's stripes, as (right, up)."""
RIGHT, UP = np.meshgrid(SITES, -SITES)
_TAPER = np.exp(-(RIGHT**2 + UP**2) / (2 * 2.5**2))
CENTRAL = (_TAPER / _TAPER.sum()).astype(np.float32)
"""Each site's weight, which falls away from the point of gaze."""

_DARK = 0.1  # light that adds to the local mean, in a contrast
_COLOUR_SEMISATURATION = 0.8
_TUNING_OCTAVES = 1.4


class Tuning(NamedTuple):
    """What the front end reads of a subject."""

    sight: np.float32
    semisaturation: np.float32
    preference: np.ndarray  # (scales, orientations), at most about 1


class Maps(NamedTuple):
    """The last three axes are (scales, sites, sites). Magnitudes stay below 1."""

    phasors: Array  # (orientations, ...), complex: a quadrature pair, whose squared size is the energy
    luminance: Array  # against the surround
    colour: Array  # (2, ...)


_MAP = (len(SCALES_CPD), *CENTRAL.shape)
BLANK = Maps(np.zeros((len(NORMALS), *_MAP), np.complex64), np.zeros(_MAP, "f4"), np.zeros((2, *_MAP), "f4"))


def tuning_of(subject: Subject) -> Tuning:
    scale = np.exp(-0.5 * (np.log2(SCALES_CPD / subject.preferred_cpd) / _TUNING_OCTAVES) ** 2)
    slant = 1 + subject.orientation_bias * np.cos(2 * np.radians(ORIENTATIONS_DEG - subject.preferred_deg))
    sight = subject.sight * (1 - subject.eyes_closed)  # lids pass some light, but no pattern
    return Tuning(np.float32(sight), np.float32(subject.semisaturation), np.outer(scale, slant).astype("f4"))


def maps_of(tuning: Tuning, image: RetinalImage) -> Maps:
    """Gabor filters, divided by the local light and then by the energy around them."""
    local = jnp.einsum("yi,sij,xj->syx", _POOL, image.luminance, _POOL, precision=HIGHEST)
    gain = tuning.sight / (tuning.sight * jnp.maximum(image.surround + local, 0) + _DARK)
    contrast = (_filtered(image.luminance) - _LEAK * local[None]) * gain[None]
    near = energy(contrast).sum(axis=0)
    everywhere = (near * CENTRAL[None]).sum() / len(SCALES_CPD)
    colour, luminance = image.colour * gain[None], local * gain
    return Maps(
        contrast * jax.lax.rsqrt(tuning.semisaturation**2 + near + everywhere)[None],
        luminance * jax.lax.rsqrt(1 + luminance**2),
        colour * jax.lax.rsqrt(_COLOUR_SEMISATURATION**2 + (colour**2).sum(axis=0))[None],
    )


def energy(phasors: Array) -> Array:
    return phasors.real**2 + phasors.imag**2


def motion_energy(before: Array, after: Array) -> Array:
    """Opponent energy of two frames' phasors: positive for a step along `NORMALS`, of under half a period."""
    return (before * after.conj()).imag


def _filtered(luminance: Array) -> Array:
    """A round Gabor is a product of one down and one across. Real products are faster than complex ones."""
    both = jnp.stack(
        [_along(_along(luminance, across), down) for across, down in zip(_ACROSS, _DOWN, strict=True)]
    )
    both = both.reshape(len(both), -1, 2, len(SITES), 2, len(SITES))
    real, imaginary = both[:, :, 0, :, 0] - both[:, :, 1, :, 1], both[:, :, 0, :, 1] + both[:, :, 1, :, 0]
    return jax.lax.complex(real, imaginary)


def _along(images: Array, filters: np.ndarray) -> Array:
    """(scales, a, cells) -> (scales, real and then imaginary parts at each site, a)."""
    parts = np.concatenate([filters.real, filters.imag]).astype(np.float32)
    return jnp.matmul(images, parts.T, precision=HIGHEST).swapaxes(1, 2)


def _gabors(cycles: np.ndarray) -> np.ndarray:
    """(orientations, sites, cells), scaled so that the best grating gives its own amplitude."""
    waves = np.exp(-2j * np.pi * cycles[:, None, None] * _OFFSETS)
    return _POOL * waves * np.sqrt(2) * np.exp((np.pi * CELL_WIDTH) ** 2)


_OFFSETS = CELLS[None] - SITES[:, None]
_ENVELOPE = np.where(np.abs(_OFFSETS) < 5 * SITE_WIDTH, np.exp(-0.5 * (_OFFSETS / SITE_WIDTH) ** 2), 0)
_POOL = (_ENVELOPE / _ENVELOPE.sum(axis=1, keepdims=True)).astype(np.float32)
_ACROSS, _DOWN = _gabors(NORMALS[:, 0]), _gabors(-NORMALS[:, 1])
# What even light gives, which is taken away.
_LEAK = np.einsum("oyi,oxj->oyx", _DOWN, _ACROSS)[:, None].astype(np.complex64)
