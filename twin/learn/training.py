"""One training loop for every network. Only a validation split, if there is one, picks a checkpoint."""

import contextlib
import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray
from torch import Tensor, nn

from twin.errors import InputError
from twin.inputs.progress import steps
from twin.learn.training_state import Keep as Keep
from twin.learn.training_state import TrainingState

Network = TypeVar("Network", bound=nn.Module)
Draw = Callable[[np.random.Generator, int], tuple[ArrayLike, ...]]
"""Given a generator and a count, that many fresh inputs, their targets, and whatever else the loss takes."""


@dataclass(frozen=True)
class Schedule:
    """Adam under a one-cycle rate. On one thread, the weights do not depend on the number of cores.

    The network is validated and its checkpoint kept `checks` times, evenly spaced, the last at the end.
    """

    steps: int
    batch: int
    peak_rate: float
    one_thread: bool = True
    weight_decay: float = 0.0
    checks: int = 10


def train(
    build: Callable[[], Network],
    loss: Callable[..., Tensor],
    draw: Draw,
    schedule: Schedule,
    seed: int,
    *,
    what: str = "Training",
    validate: Callable[[Network], float] | None = None,
    keep: Keep | None = None,
) -> Network:
    """A new network, trained and ready, on the CPU. The caller's random state and threads are left alone.

    `loss(network, *batch)` gets what `draw` gave as float32 tensors on `device()`, and must make any others
    there too. Only batches are copied, so the data may be a memory map. `what` names the progress bar.
    With `validate`, a loss on data that `draw` never gives, the weights at its lowest are returned.
    With `keep`, such as `Keep(rig, "encoder")`, a resumed run goes on to the weights of an unbroken one.
    """
    place = device()
    with torch.random.fork_rng(devices=[place] if place.type == "cuda" else []), threads(schedule.one_thread):
        torch.manual_seed(seed)
        network = build().to(place)
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=schedule.weight_decay, fused=True)
        rates = torch.optim.lr_scheduler.OneCycleLR(optimiser, schedule.peak_rate, schedule.steps)
        state = TrainingState(network, optimiser, rates, np.random.default_rng(seed), repr(schedule))
        every = math.ceil(schedule.steps / schedule.checks)
        for step in steps(range(state.resume(keep) + 1, schedule.steps + 1), what):
            optimiser.zero_grad()
            batch = [tensor(part, place) for part in draw(state.generator, schedule.batch)]
            loss(network, *batch).backward()
            optimiser.step()
            rates.step()
            if step % every == 0 or step == schedule.steps:
                if validate is not None:
                    with torch.no_grad():
                        state.consider(validate(network.eval()))
                    network.train()
                state.save(keep, step)
        state.take_best()
    return network.cpu().eval()


def device() -> torch.device:
    """A CUDA GPU if there is one. The variable TWIN_DEVICE, such as cpu, cuda:1 or mps, overrules it."""
    name = os.environ.get("TWIN_DEVICE") or ("cuda" if torch.cuda.is_available() else "cpu")
    try:
        return torch.empty(0, device=name).device
    except (RuntimeError, AssertionError, ImportError):
        raise InputError(f"TWIN_DEVICE: torch cannot use {name!r:.40} here. Unset it, or give cpu.") from None


def apply(network: Callable[[Tensor], Tensor], inputs: ArrayLike) -> NDArray[np.float64]:
    with torch.no_grad(), threads(one=True):
        return network(tensor(inputs)).double().numpy()


def apply_in_batches(network: nn.Module, *inputs: NDArray[Any], batch: int = 256) -> NDArray[np.float32]:
    """As `apply`, for any number of examples, on the device that the network is on."""
    place = next(network.parameters()).device
    with torch.no_grad(), threads(one=True):
        outputs = [
            network(*(tensor(part[start : start + batch], place) for part in inputs)).cpu().numpy()
            for start in range(0, len(inputs[0]), batch)
        ]
    return np.concatenate(outputs)


def tensor(values: ArrayLike, place: torch.device | str = "cpu") -> Tensor:
    return torch.from_numpy(np.array(values, np.float32, order="C")).to(place)


@contextlib.contextmanager
def threads(one: bool) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(1 if one else before)
    try:
        yield
    finally:
        torch.set_num_threads(before)
