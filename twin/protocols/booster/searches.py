"""The latent generators: each proposes the next pictures from the responses to those before.

A search keeps no state but its seed, so a resumed run proposes what an unbroken one would.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from twin.inputs.extras import require
from twin.learn.dcgan_patterns import LATENTS
from twin.protocols.booster.diversity import SHOWN, most_diverse
from twin.protocols.booster.responses import Block, scores
from twin.protocols.booster.session import Heats
from twin.stimuli.base import Floats
from twin.stimuli.pixels import Pixels

FIRST, MUTANTS, INTERPOLANTS, WIDEST_MUTATION = 50, 8, 10, 0.8
MUTATION_RATE = 0.25
"""The p of Eq. 1, which the paper leaves open: the chance that a latent of a mutant changes."""
RACERS = 10
_SIGMA = 0.7

Draw = Callable[[Floats], Pixels]


class Iteration(NamedTuple):
    latents: Floats
    block: Block


History = Sequence[Iteration]


def first_latents(draw: Draw, rng: np.random.Generator) -> Floats:
    """The five most diverse of 50."""
    latents = rng.standard_normal((FIRST, LATENTS))
    return latents[most_diverse(draw(latents))]


def offspring(best: Floats, second: Floats, rng: np.random.Generator) -> Floats:
    """The 20 of section 2.2: two parents, mutants of the better, and steps from one to the other."""
    spreads = np.linspace(0, WIDEST_MUTATION, MUTANTS + 1)[1:, None]
    shares = np.linspace(0, 1, INTERPOLANTS + 2)[1:-1, None]
    changed = rng.random((MUTANTS, best.size)) < MUTATION_RATE
    mutants = best + changed * spreads * rng.standard_normal((MUTANTS, best.size))
    return np.vstack([best, second, mutants, best + shares * (second - best)])


def even_heats(trials: int) -> Heats:
    return [(SHOWN, trials)]


def racing_heats(trials: int) -> Heats:
    """Successive halving, in about a third of the trials of `even_heats`: 48 for 150."""
    shares = ((RACERS, 2), (4, 4), (2, 6))
    return [(count, max(2, round(more * trials / 30))) for count, more in shares]


@dataclass(frozen=True)
class Genetic:
    """The paper's. Its final pictures are those of the last iteration."""

    draw: Draw

    def propose(self, history: History, rng: np.random.Generator) -> Floats:
        latents, block = history[-1]
        best, second = latents[np.argsort(-scores([block]), kind="stable")[:2]]
        young = offspring(best, second, rng)
        return young[most_diverse(self.draw(young))]

    def finalists(self, history: History) -> Pixels:
        return best_pictures(history[-1:])


class Random:
    """The control: fresh draws, of which the best are kept."""

    def propose(self, history: History, rng: np.random.Generator) -> Floats:
        return rng.standard_normal(history[-1].latents.shape)

    def finalists(self, history: History) -> Pixels:
        return best_pictures(history)


@dataclass(frozen=True)
class Evolution:
    """CMA-ES along `directions`, (few, 100): some 80 pictures cannot teach it a hundred dimensions."""

    directions: Floats
    seed: int

    def propose(self, history: History, rng: np.random.Generator) -> Floats:
        strategy = self._strategy()
        for latents, block in history:
            strategy.ask()
            # Those that lasted longer in the race rank higher, and then those of greater amplitude.
            ranks = np.lexsort((-block.amplitudes_uv(), -block.counts)).argsort()
            strategy.tell(list(latents @ self.directions.T), ranks.tolist())
        return np.array(strategy.ask()) @ self.directions

    def finalists(self, history: History) -> Pixels:
        return best_pictures(history)

    def _strategy(self) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of its optional plotting
            cma = require("cma", "learn")
        rng = np.random.default_rng(self.seed)
        options = {
            "popsize": RACERS,
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # any other seed would be given to numpy.random
            "verbose": -9,
        }
        return cma.CMAEvolutionStrategy(np.zeros(len(self.directions)), _SIGMA, options)


Search = Genetic | Random | Evolution


def best_pictures(history: History) -> Pixels:
    """The five of highest score, best first. One that was dropped early comes after those that were not."""
    blocks = [iteration.block for iteration in history]
    lasted = np.concatenate([block.counts > 0.75 * block.counts.max() for block in blocks])
    order = np.lexsort((-scores(blocks), ~lasted))
    return np.concatenate([block.pictures for block in blocks])[order[:SHOWN]]
