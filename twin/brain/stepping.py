"""One person's response, a few blocks at a time, with as little as can be crossing to JAX and back.

A block is so little work that a call costs more than its stages, and each array passed as much as one.
"""

from collections.abc import Sequence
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
from twin.brain.subject import SOURCES

AT_ONCE = 5
"""The most blocks in one call."""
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

    def steps(
        self, state: Carried, blocks: Sequence[tuple[np.ndarray, np.ndarray]], *, scalp: bool
    ) -> list[tuple[Carried, NDArray[np.float32]]]:
        """For the light and `busy` of up to `AT_ONCE` blocks, each one's last state and its response.

        That is (channels, samples), or short of the `scalp` (sources, samples).
        """
        numbers = range(state.block, state.block + len(blocks))
        rows = [np.hstack([n, self._noise_of(n), *block]) for n, block in zip(numbers, blocks, strict=True)]
        padded = np.zeros((AT_ONCE, rows[0].size), np.float32)
        padded[: len(rows)] = rows
        given = np.concatenate([[len(rows)], padded.ravel(), state.values], dtype=np.float32)
        found, size = np.asarray(_steps(self._brain, self._grid, scalp, given)), state.values.size
        return [
            (Carried(number + 1, row[:size]), row[size:].reshape(-1, self._grid.block))
            for number, row in zip(numbers, found, strict=False)
        ]

    def _noise_of(self, block: int) -> NDArray[np.float32]:
        batch, place = divmod(block, _DRAWN_AT_ONCE)
        if batch != self._drawn:
            blocks = np.arange(_DRAWN_AT_ONCE, dtype=np.uint32) + batch * _DRAWN_AT_ONCE
            self._noise, self._drawn = np.asarray(_fading_noise(self._keys, blocks)), batch
        return self._noise[place]


@jax.jit
def _flat(state: chain.ResponseState) -> Array:
    return ravel_pytree(state[2:])[0]


@jax.jit
def _fading_noise(keys: Array, blocks: Array) -> Array:
    return jax.vmap(lambda block: chain.fading_noise(keys, block).ravel())(blocks)


@partial(jax.jit, static_argnums=(1, 2))
def _steps(brain: chain.Brain, grid: Grid, scalp: bool, given: Array) -> Array:
    """The count of blocks is data, so one compiled loop serves, and rounds alike, however time is cut."""
    ends = np.cumsum([1, np.prod(fading.NOISE_SHAPE), grid.light_block, grid.block])
    count, rows, first = jnp.split(given, [1, 1 + AT_ONCE * ends[-1]])
    like, _ = chain.begin(brain, grid, np.uint32(0), np.zeros(1, np.uint32), first[:1])  # for its shapes
    unflatten = ravel_pytree(like[2:])[1]
    stage, outputs = (chain.respond, len(brain.subject.mixing_uv)) if scalp else (chain.excite, SOURCES)

    def step(index: Array, found: Array) -> Array:
        # From the row that the host gets. XLA would compute a second copy anew, and may round it otherwise.
        values = found[index, : first.size]
        block, noise, light, busy = jnp.split(rows.reshape(AT_ONCE, -1)[index], ends[:-1])
        state = chain.ResponseState(like.keys, block[0].astype(jnp.uint32), *unflatten(values))
        state, response = stage(brain, grid, state, light[None], busy, noise.reshape(*fading.NOISE_SHAPE, 1))
        return found.at[index + 1].set(jnp.concatenate([_flat(state), response.ravel()]))

    begun = jnp.pad(first[None], ((0, AT_ONCE), (0, outputs * grid.block)))
    return jax.lax.fori_loop(0, count[0].astype(jnp.int32), step, begun)[1:]
