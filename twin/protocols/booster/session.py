"""Shows pictures in shuffled rounds, with rests, and keeps each block of trials for a resumed run."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.errors import InputError
from twin.inputs.numbers import number
from twin.learn.dcgan_patterns import stripes
from twin.protocols.booster.responses import Block, Lines
from twin.protocols.common.spectra import check_readable
from twin.protocols.common.trials import microvolts, occipital, present_or_exclude, require_trials
from twin.rig import Rig
from twin.stimuli import Image
from twin.stimuli.base import Floats
from twin.stimuli.pixels import Pixels

Heats = Sequence[tuple[int, int]]
"""For each heat of a block: how many pictures are still in it, and the further trials that each gets."""

GAP_S = 0.03
TRIALS_BETWEEN_RESTS = 30
_PAPER_CHANNELS = ("o1", "o2", "t5", "p7", "p3", "p4", "t6", "p8", "pz")  # P7 and P8 are newer names
_NEIGHBOURS = 4


@dataclass(frozen=True)
class Display:
    """How each picture is shown."""

    hertz: float
    seconds: float
    width_deg: float
    background: float

    def __post_init__(self) -> None:
        number("hertz", self.hertz, 1, 60)
        number("seconds", self.seconds, high=60, above=0)
        if self.hertz * self.seconds < 3:
            raise InputError(f"A trial needs three cycles at least. Raise seconds to {3 / self.hertz:.3g}.")

    def flicker(self, picture: ArrayLike) -> Image:
        return Image(
            picture, self.seconds, hertz=self.hertz, width_deg=self.width_deg, background=self.background
        )

    @property
    def bins_hz(self) -> Floats:
        """The flicker's frequency, and then up to four neighbours a side, short of 0 and its double."""
        steps = np.arange(1, min(_NEIGHBOURS, int(self.hertz * self.seconds) - 1) + 1)
        return self.hertz + np.concatenate([[0], -steps, steps]) / self.seconds


class Session:
    def __init__(self, rig: Rig, display: Display, rows: Sequence[int], rest_s: float) -> None:
        check_readable(rig, display.bins_hz)
        # The worst that may come, so that a live rig raises the flash hazard before anything is trained.
        rig.check(display.flicker(stripes([16])[0]))
        self.rig, self.display, self.rows = rig, display, rows
        self.rest_s = number("rest_s", rest_s, 0, 3600)
        self.times_s = np.arange(round(display.seconds * rig.fs)) / rig.fs
        self._fourier = np.exp(-2j * np.pi * np.outer(self.times_s, display.bins_hz)) * 2 / self.times_s.size
        self._since_rest = 0

    @property
    def channels(self) -> list[str]:
        return [self.rig.channels[row] for row in self.rows]

    def block(self, name: str, pictures: Pixels, heats: Heats, rng: np.random.Generator) -> Block:
        """The block of this name from an earlier sitting, or else a new one."""
        if (kept := self.rig.restored(name)) is not None:
            if (
                kept.pop("channels").tolist() != self.channels
                or kept["waves_uv"].shape[2] != self.times_s.size
            ):
                raise InputError("The earlier sitting had other channels or another rate. Resume on its rig.")
            seconds = float(kept.pop("seconds"))
            return Block(**kept, seconds=seconds)
        block = self._record(name, pictures, heats, rng)
        self.rig.checkpoint(name, {**dataclasses.asdict(block), "channels": self.channels})
        return block

    def _record(self, name: str, pictures: Pixels, heats: Heats, rng: np.random.Generator) -> Block:
        stimuli = [self.display.flicker(picture) for picture in pictures]
        self.rig.check(*stimuli)
        start, planned = self.rig.now, 0
        shown: list[int] = []
        lines: list[Lines] = []
        sums = np.zeros((len(pictures), len(self.rows), self.times_s.size))
        running, amplitudes = np.arange(len(pictures)), np.zeros(len(pictures))
        for count, trials in heats:
            running = running[np.argsort(-amplitudes[running], kind="stable")[:count]]
            for place in shuffled_rounds(running, trials, rng).tolist():
                planned += 1
                if (eeg_uv := self._trial(stimuli[place], f"{name} picture {place + 1}")) is not None:
                    shown.append(place)
                    lines.append(eeg_uv @ self._fourier)
                    sums[place] += eeg_uv
            require_trials(self.rig, len(shown), (planned + 1) // 2)
            waves = sums / np.bincount(shown, minlength=len(pictures)).clip(1)[:, None, None]
            block = Block(pictures, np.array(shown), np.array(lines), waves, self.rig.now - start)
            amplitudes = block.amplitudes_uv()
        return block

    def _trial(self, stimulus: Image, label: str) -> Floats | None:
        if self._since_rest == TRIALS_BETWEEN_RESTS:
            self.rig.mark("rest")
            self.rig.wait(self.rest_s)
            self._since_rest = 0
        self._since_rest += 1
        self.rig.wait(GAP_S)
        trial = present_or_exclude(self.rig, stimulus, label=label)
        return None if trial is None else microvolts(trial, list(self.rows))


def shuffled_rounds(places: NDArray[np.intp], rounds: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Each place once a round, so that fatigue and drift fall on all alike."""
    return rng.permuted(np.tile(places, (rounds, 1)), axis=1).ravel()


def channel_rows(channels: Sequence[str], wanted: Sequence[str] | None) -> list[int]:
    """By default, those of the paper's channels that the rig has, or else the nearest to Oz."""
    if wanted is None:
        rows = [row for row, name in enumerate(channels) if name.casefold() in _PAPER_CHANNELS]
        return rows or [occipital(channels)]
    if not wanted:
        raise InputError("channels is empty. Name at least one, or leave it out.")
    return list(dict.fromkeys(occipital(channels, name) for name in wanted))
