"""What a block of trials says about each picture: amplitude, SNR and the score of Eq. 3."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.protocols.common.pictures import stretched
from twin.stimuli.base import Floats
from twin.stimuli.pixels import Pixels

Lines = NDArray[np.complex128]
AVERAGED = 10
"""Amplitudes are those of an average of so many trials, however many there were."""


@dataclass(frozen=True, eq=False)
class Block:
    """Some pictures, and the trials that were kept of them, in order of time."""

    pictures: Pixels
    shown: NDArray[np.intp]
    """(trials,): the picture of each."""
    lines_uv: Lines
    """(trials, channels, bins): the spectrum at the flicker's frequency, and then at its neighbours."""
    waves_uv: Floats
    """(pictures, channels, samples): the mean over trials."""
    seconds: float
    """Of the participant's time, with rests and repeated trials."""

    @property
    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.shown, minlength=len(self.pictures))

    @property
    def rounds(self) -> NDArray[np.intp]:
        """(trials,): how many trials of the same picture came before."""
        so_far = np.cumsum(self.shown[:, None] == np.arange(len(self.pictures)), axis=0)
        return so_far[np.arange(self.shown.size), self.shown] - 1

    def power(self, averaged: int = AVERAGED) -> Floats:
        """(pictures, channels, bins), in µV²."""
        places = range(len(self.pictures))
        return np.array([averaged_power(self.lines_uv[self.shown == place], averaged) for place in places])

    def amplitudes_uv(self, averaged: int = AVERAGED) -> Floats:
        """For each picture, the rms over channels."""
        return np.sqrt(self.power(averaged)[:, :, 0].mean(axis=1).clip(0))

    def snrs(self, averaged: int = AVERAGED) -> Floats:
        """For each picture, its amplitude over that in the neighbouring bins."""
        noise_uv = np.sqrt(self.power(averaged)[:, :, 1:].mean(axis=(1, 2)).clip(0))
        return np.divide(
            self.amplitudes_uv(averaged), noise_uv, out=np.zeros_like(noise_uv), where=noise_uv > 0
        )

    def without_round(self, number: int) -> "Block":
        kept = self.rounds != number
        return dataclasses.replace(self, shown=self.shown[kept], lines_uv=self.lines_uv[kept])


def averaged_power(lines: Lines, averaged: int) -> Floats:
    """The power to expect in the mean of `averaged` trials, without bias from any two or more.

    With more trials than that, it equals the mean over all their subsets of that size.
    """
    if len(lines) < 2:
        return np.zeros(lines.shape[1:])
    return np.abs(lines.mean(axis=0)) ** 2 + lines.var(axis=0, ddof=1) * (1 / averaged - 1 / len(lines))


def scores(blocks: Sequence[Block]) -> Floats:
    """Eq. 3, for the pictures of these blocks in turn: amplitude and SNR, each stretched to 0..1, added."""
    amplitudes = np.concatenate([block.amplitudes_uv() for block in blocks])
    return stretched(amplitudes) + stretched(np.concatenate([block.snrs() for block in blocks]))


def rise(amplitudes: Floats, these: slice, over: slice) -> float:
    """The relative rise in mean amplitude. NaN where there is nothing to rise from."""
    before = amplitudes[over].mean()
    return float(amplitudes[these].mean() / before - 1) if before > 0 else float("nan")


def rise_error(block: Block, these: slice, over: slice) -> float:
    """The standard error of `rise`, from leaving out each round of trials in turn."""
    rounds = range(block.counts.max())
    rises = [rise(block.without_round(number).amplitudes_uv(), these, over) for number in rounds]
    return float(np.sqrt((len(rises) - 1) * np.var(rises)))
