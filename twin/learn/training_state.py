"""All that a training depends on, as plain arrays, so that it can be resumed without pickle."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray
from torch import Tensor, nn

from twin.errors import InputError

Arrays = dict[str, NDArray[Any]]


class Checkpoints(Protocol):
    """What a `Rig` offers."""

    def checkpoint(self, name: str, values: Mapping[str, ArrayLike]) -> None: ...

    def restored(self, name: str) -> Arrays | None: ...


@dataclass(frozen=True)
class Keep:
    """Where a training keeps its checkpoint. Each network of a run needs a name of its own."""

    store: Checkpoints
    name: str


@dataclass
class TrainingState:
    network: nn.Module
    optimiser: torch.optim.Optimizer
    rates: torch.optim.lr_scheduler.LRScheduler
    generator: np.random.Generator
    schedule: str
    lowest: float = math.inf
    best: dict[str, Tensor] = field(default_factory=dict)

    def consider(self, validation_loss: float) -> None:
        if validation_loss < self.lowest:
            self.lowest = float(validation_loss)
            self.best = {name: value.cpu().clone() for name, value in self.network.state_dict().items()}

    def take_best(self) -> None:
        if self.best:
            self.network.load_state_dict(self.best)

    def save(self, keep: Keep | None, step: int) -> None:
        if keep is None:
            return
        adam = self.optimiser.state_dict()
        plain = {
            "step": step,
            "schedule": self.schedule,
            "lowest": self.lowest,
            "generator": self.generator.bit_generator.state,
            "groups": adam["param_groups"],
            "rates": self.rates.state_dict(),
        }
        parts = {"now": self.network.state_dict(), "best": self.best, "random": self._random_states()}
        parts |= {f"adam{index}": moments for index, moments in adam["state"].items()}
        arrays = {
            f"{part}.{name}": value.cpu().numpy().copy()
            for part, values in parts.items()
            for name, value in values.items()
        }
        keep.store.checkpoint(keep.name, {"plain": json.dumps(plain), **arrays})

    def resume(self, keep: Keep | None) -> int:
        """Go back to the checkpoint, if there is one. Gives the number of steps that are done."""
        if keep is None or (arrays := keep.store.restored(keep.name)) is None:
            return 0
        try:
            return self._load(arrays)
        except (LookupError, ValueError, RuntimeError):
            raise InputError(
                f"The checkpoint {keep.name!r} is of another network or schedule. Run again without --resume."
            ) from None

    def _load(self, arrays: Arrays) -> int:
        plain = json.loads(str(arrays["plain"]))
        if plain["schedule"] != self.schedule:
            raise ValueError
        parts: dict[str, dict[str, Tensor]] = {}
        for key in filter("plain".__ne__, arrays):
            part, _, name = key.partition(".")
            parts.setdefault(part, {})[name] = torch.tensor(arrays[key])
        self.network.load_state_dict(parts["now"])
        moments = {int(part[4:]): values for part, values in parts.items() if part.startswith("adam")}
        self.optimiser.load_state_dict({"state": moments, "param_groups": plain["groups"]})
        self.rates.load_state_dict(plain["rates"])
        self.generator.bit_generator.state = plain["generator"]
        torch.set_rng_state(parts["random"]["cpu"])
        if "cuda" in parts["random"] and self._place.type == "cuda":
            torch.cuda.set_rng_state(parts["random"]["cuda"], self._place)
        self.lowest, self.best = plain["lowest"], parts.get("best", {})
        return int(plain["step"])

    @property
    def _place(self) -> torch.device:
        return next(self.network.parameters()).device

    def _random_states(self) -> dict[str, Tensor]:
        on_gpu = {"cuda": torch.cuda.get_rng_state(self._place)} if self._place.type == "cuda" else {}
        return {"cpu": torch.get_rng_state(), **on_gpu}
