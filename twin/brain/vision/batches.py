"""Work that is done once for each distinct input, in batches of one shape so that it compiles once."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import jax
import numpy as np

_BATCH = 8
_KEPT = 4096  # a picture's maps take 18 kB
Given = TypeVar("Given")
Result = TypeVar("Result")


class Recent(Generic[Given, Result]):
    """The latest results of `work`, which takes many inputs at once."""

    def __init__(self, work: Callable[[Mapping[Hashable, Given]], Sequence[Result]]) -> None:
        self._work = work
        self._kept: OrderedDict[Hashable, Result] = OrderedDict()

    def of(self, keys: Sequence[Hashable], inputs: Sequence[Given]) -> list[Result]:
        if new := {key: one for key, one in zip(keys, inputs, strict=True) if key not in self._kept}:
            self._kept.update(zip(new, self._work(new), strict=True))
        for key in keys:
            self._kept.move_to_end(key)
        results = [self._kept[key] for key in keys]
        while len(self._kept) > _KEPT:
            self._kept.popitem(last=False)
        return results


def in_batches(function: Callable[[Any, Any], Result], fixed: Any, rows: Sequence[Any]) -> list[Result]:
    """Calls a function that is mapped over its second argument, and hands back NumPy arrays for each row."""
    padded = [*rows, *list(rows[-1:]) * (-len(rows) % _BATCH)]
    batches = [
        function(fixed, jax.tree.map(lambda *parts: np.array(parts), *padded[start : start + _BATCH]))
        for start in range(0, len(padded), _BATCH)
    ]
    results: list[Result] = []
    for batch in batches:
        leaves, tree = jax.tree.flatten(batch)
        # Copies, so that a row which is kept does not hold its whole batch.
        by_row = zip(*map(np.asarray, leaves), strict=True)
        results += [jax.tree.unflatten(tree, map(np.array, row)) for row in by_row]
    return results[: len(rows)]
