"""The VEP Booster (Luo et al., 2024): pictures evolve, in a closed loop, toward the strongest SSVEP."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from twin import learn
from twin.inputs import limits
from twin.inputs.choices import check_choice
from twin.inputs.extras import require
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.learn.dcgan_patterns import LATENTS
from twin.protocols.booster import searches
from twin.protocols.booster.diversity import SHOWN
from twin.protocols.booster.outcome import Check, outcome
from twin.protocols.booster.pictures import read_photographs
from twin.protocols.booster.searches import Draw, History, Iteration, Search
from twin.protocols.booster.session import GAP_S, TRIALS_BETWEEN_RESTS, Display, Heats, Session, channel_rows
from twin.protocols.common.trials import check_session
from twin.results import Result
from twin.rig import Rig

if TYPE_CHECKING:
    from twin.learn.dcgan import Generator

Method = Literal["genetic", "cma"]
_DIRECTIONS = 6
_QUICK_TRIALS, _PAPER_TRIALS = 6, 30


def vep_booster(
    rig: Rig,
    *,
    search: Method = "genetic",
    iterations: int = 8,
    trials: int | None = None,
    fresh_trials: int = 30,
    random_search: bool = True,
    photographs: Path | None = None,
    hertz: float = 4.0,
    seconds: float = 2.0,
    rest_s: float = 30.0,
    width_deg: float = 6.0,
    background: float = 0.0,
    channels: Sequence[str] | None = None,
    scale: Scale = "quick",
    eeg_weight: float = 0.05,
    generator: Path | None = None,
    search_seed: int = 0,
) -> Result:
    """Search for the pictures with the strongest response, and then measure the gain on fresh trials."""
    check_choice("search", search, Method)
    check_choice("scale", scale, Scale)
    if trials is None:
        trials = _QUICK_TRIALS if (search, scale) == ("genetic", "quick") else _PAPER_TRIALS
    iterations, trials = whole_number("iterations", iterations, 1, 40), whole_number("trials", trials, 2, 300)
    fresh_trials = whole_number("fresh_trials", fresh_trials, 3, 300)
    seed = whole_number("search_seed", search_seed, 0, limits.SEED)
    session = Session(
        rig, Display(hertz, seconds, width_deg, background), channel_rows(rig.channels, channels), rest_s
    )
    heats = searches.even_heats(trials) if search == "genetic" else searches.racing_heats(trials)
    planned = sum(count * more for count, more in heats) * iterations * (1 + random_search)
    check_session(planned + 4 * SHOWN * fresh_trials, seconds + GAP_S + rest_s / TRIALS_BETWEEN_RESTS)
    natural = read_photographs(photographs)
    learn.check_ready(scale)
    if search == "cma":
        require("cma", "learn")
    network = _generator(rig, generator, scale, number("eeg_weight", eeg_weight, 0, 10))

    rng = np.random.default_rng(seed)
    latents = searches.first_latents(network.draw, rng)
    method: Search = searches.Genetic(network.draw)
    if search == "cma":
        latents = np.vstack([latents, rng.standard_normal((searches.RACERS - SHOWN, LATENTS))])
        method = searches.Evolution(network.directions(_DIRECTIONS), seed)
    first = Iteration(latents, session.block("iteration-1", network.draw(latents), heats, rng))

    def loop(method: Search, name: str) -> History:
        return _evolve(session, network.draw, method, first, heats, iterations, name, seed)

    histories: dict[str, History] = {search: loop(method, "iteration")}
    sets = {"first": first.block.pictures[:SHOWN], "final": method.finalists(histories[search])}
    sets["photographs"] = natural
    if random_search:
        histories["random"] = loop(searches.Random(), "random")
        sets["random"] = searches.Random().finalists(histories["random"])

    pictures = np.concatenate(list(sets.values()))
    fresh = session.block("fresh", pictures, [(len(pictures), fresh_trials)], _rng(seed, "fresh"))
    blocks = {name: [iteration.block for iteration in history] for name, history in histories.items()}
    return outcome(session, blocks, Check(sets, fresh), {"generator": network.saved()})


def _evolve(
    session: Session,
    draw: Draw,
    method: Search,
    first: Iteration,
    heats: Heats,
    count: int,
    name: str,
    seed: int,
) -> History:
    history = [first]
    while len(history) < count:
        stage = f"{name}-{len(history) + 1}"
        rng = _rng(seed, stage)
        latents = method.propose(history, rng)
        history.append(Iteration(latents, session.block(stage, draw(latents), heats, rng)))
    return history


def _rng(seed: int, stage: str) -> np.random.Generator:
    """Each stage has numbers of its own, so that one which is restored need draw none."""
    return np.random.default_rng([seed, *stage.encode()])


def _generator(rig: Rig, path: Path | None, scale: Scale, eeg_weight: float) -> "Generator":
    """A resumed run keeps the one that it began with: on another machine, training ends elsewhere."""
    from twin.learn.dcgan import generator_from, read_generator
    from twin.learn.dcgan_training import pattern_generator
    from twin.learn.training import Keep

    if (kept := rig.restored("generator")) is not None:
        return generator_from(kept, "The checkpoint of the generator")
    network = read_generator(path) if path else pattern_generator(scale, eeg_weight, Keep(rig, "dcgan"))
    rig.checkpoint("generator", network.saved().arrays)
    return network
