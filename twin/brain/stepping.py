"""One person's response, a block at a time, with as little as can be crossing to JAX and back.

A block is so little work that each array passed, and each draw of noise, costs as much as a stage.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree
from numpy.typing import NDArray

from twin.brain import chain, fading
from twin.brain.grid import Grid

_DRAWN_AT_ONCE = 64  # blocks of the fading's noise


class Carried(NamedTuple):
    """A `chain.ResponseState` on the host: the block's number, and all else but the keys in one row."""

    block: int
    values: NDArray[np.float32]


class Stepper:
    """Steps from `first`, a state of one row, as `chain.respond` and `chain.excite` would."""

    def __init__(self, brain: chain.Brain, grid: Grid, first: chain.ResponseState) -> None:
        self.first = Carried(int(first.block), np.asarray(_flat(first)))
        self._brain, self._grid, self._keys = brain, grid, first.keys
        self._drawn = -1

    def step(
        self, state: Carried, light: np.ndarray, busy: np.ndarray, *, scalp: bool
    ) -> tuple[Carried, NDArray[np.float32]]:
        """(channels, samples), or short of the `scalp` (sources, samples)."""
        batch, place = divmod(state.block, _DRAWN_AT_ONCE)
        if batch != self._drawn:
            blocks = np.arange(_DRAWN_AT_ONCE, dtype=np.uint32) + batch * _DRAWN_AT_ONCE
            self._noise, self._drawn = np.asarray(_fading_noise(self._keys, blocks)), batch
        parts = [[state.block], self._noise[place], light, busy, state.values]
        found = np.asarray(_step(self._brain, self._grid, scalp, np.concatenate(parts, dtype=np.float32)))
        size = state.values.size
        return Carried(state.block + 1, found[:size]), found[size:].reshape(-1, self._grid.block)


@jax.jit
def _flat(state: chain.ResponseState) -> Array:
    return ravel_pytree(state[2:])[0]


@jax.jit
def _fading_noise(keys: Array, blocks: Array) -> Array:
    return jax.vmap(lambda block: chain.fading_noise(keys, block).ravel())(blocks)


@partial(jax.jit, static_argnums=(1, 2))
def _step(brain: chain.Brain, grid: Grid, scalp: bool, given: Array) -> Array:
    ends = np.cumsum([1, np.prod(fading.NOISE_SHAPE), grid.light_block, grid.block])
    block, noise, light, busy, values = jnp.split(given, ends)
    like, _ = chain.begin(brain, grid, np.uint32(0), np.zeros(1, np.uint32), light[:1])  # for its shapes
    state = chain.ResponseState(like.keys, block[0].astype(jnp.uint32), *ravel_pytree(like[2:])[1](values))
    stage = chain.respond if scalp else chain.excite
    state, response = stage(brain, grid, state, light[None], busy, noise.reshape(*fading.NOISE_SHAPE, 1))
    return jnp.concatenate([_flat(state), response.ravel()])
