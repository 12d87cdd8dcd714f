"""Rapid serial presentation with a target task, as in THINGS-EEG2 (Gifford et al., 2022)."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs.numbers import number, whole_number
from twin.inputs.progress import steps
from twin.protocols.common.trials import check_session, present_intact
from twin.protocols.seen.pictures import PictureSet, Pixels
from twin.protocols.seen.responses import Epochs, Responses, whitened
from twin.rig import Rig
from twin.rig.checkpoints import Arrays
from twin.rig.quality import PROBES
from twin.stimuli import Slides, Steady

FS, EPOCH_S, BASELINE_S = 250.0, 1.0, 0.2
GREY = 0.2
QUESTION = "Was the black and white bullseye among the pictures?"
_LEAD_S, _TAIL_S, _ANSWER_S = 0.75, 1.0, 600.0
_TARGET_SHARE = 6 / 56  # of sequences
_BLOCK = 1000  # pictures between checkpoints, or a little more
_MOST_VALUES = 4_000_000_000
_TARGET = -1

Order = NDArray[np.intp]
"""Pictures in the order shown, counted through the training pictures and then the test pictures."""


@dataclass(frozen=True)
class Design:
    """The defaults are the paper's. `sequence` is the number of pictures between two questions."""

    training_repeats: int = 4
    test_repeats: int = 80
    sequence: int = 20
    on_s: float = 0.1
    period_s: float = 0.2
    width_deg: float = 7.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("training_repeats", "test_repeats", "sequence"):
            whole_number(name, getattr(self, name), 1, 1000)
        number("period_s", self.period_s, 0.02, 10)


class _Block(NamedTuple):
    name: str
    orders: Sequence[Order]


def record_people(rig: Rig, pictures: PictureSet, design: Design, participants: int = 1) -> list[Responses]:
    """Show each participant every picture, in an order of their own, and cut epochs of 1 s at 250 Hz.

    Each block's EEG goes into a checkpoint (eeg-PERSON-BLOCK), and a resumed run records only what is absent.
    """
    check_presentation(rig, pictures, design, participants)
    people = []
    for person in range(participants):
        if person:
            rig.next_participant()
        people.append(_record(rig, pictures, design, person))
    return people


def check_presentation(rig: Rig, pictures: PictureSet, design: Design, participants: int = 1) -> None:
    """Refuse now what `record_people` would, for a caller with slow work to do before that."""
    whole_number("participants", participants, 1, 100)
    rig.check(_slides(pictures, np.array([0, _TARGET]), design))
    epochs = len(pictures.training) * design.training_repeats
    shown = epochs + len(pictures.test) * design.test_repeats
    check_session(
        participants * -(-shown // design.sequence), _LEAD_S + _TAIL_S + design.sequence * design.period_s
    )
    if (values := participants * epochs * len(rig.channels) * FS * EPOCH_S) > _MOST_VALUES:
        raise InputError(
            f"The training epochs would take {values * 4e-9:.0f} GB, past the limit of "
            f"{_MOST_VALUES * 4e-9:.0f} GB. Lower training_pictures, training_repeats or participants."
        )


def _record(rig: Rig, pictures: PictureSet, design: Design, person: int) -> Responses:
    rows = [row for row, name in enumerate(rig.channels) if name.casefold() not in PROBES]
    taught, shape = len(pictures.training), (len(rows), round(FS * EPOCH_S))
    training = np.empty((taught, design.training_repeats, *shape), np.float32)
    test, filled, right = np.zeros((len(pictures.test), *shape), np.float32), np.zeros(taught, np.intp), []
    for block in steps(_blocks(pictures, design, person), f"Showing pictures to participant {person + 1}"):
        recorded = rig.restored(block.name) or _show(rig, pictures, design, block, rows)
        if recorded.get("pictures") != _checksum(pictures, block) or len(recorded["eeg"]) != len(rows):
            raise InputError(
                f"The checkpoint {block.name!r} is of other pictures or channels. "
                "Put them back as they were, or run without --resume."
            )
        right += recorded["right"].tolist()
        for picture, epoch in _epochs(recorded):
            if picture >= taught:
                test[picture - taught] += epoch / design.test_repeats
            else:
                training[picture, filled[picture]] = epoch
                filled[picture] += 1
    rig.stop()
    responses = whitened(training, test, [rig.channels[row] for row in rows], FS)
    return replace(responses, target_task=float(np.mean(right)))


def _blocks(pictures: PictureSet, design: Design, person: int) -> list[_Block]:
    """Training and test pictures never share a sequence, so no training epoch overlaps a test response."""
    rng, taught = np.random.default_rng([design.seed, person]), len(pictures.training)
    orders: list[Order] = []
    parts = (0, taught, design.training_repeats), (taught, len(pictures.test), design.test_repeats)
    for first, count, repeats in parts:
        series = first + np.concatenate([rng.permutation(count) for _ in range(repeats)])
        orders += np.split(series, range(design.sequence, len(series), design.sequence))
    orders = [_perhaps_with_target(orders[index], rng) for index in rng.permutation(len(orders))]
    size = -(-_BLOCK // design.sequence)
    starts = range(0, len(orders), size)
    return [
        _Block(f"eeg-{person + 1}-{n}", orders[start : start + size]) for n, start in enumerate(starts, 1)
    ]


def _perhaps_with_target(order: Order, rng: np.random.Generator) -> Order:
    return np.insert(order, rng.integers(len(order) + 1), _TARGET) if rng.uniform() < _TARGET_SHARE else order


def _show(rig: Rig, pictures: PictureSet, design: Design, block: _Block, rows: list[int]) -> Arrays:
    """The sequences' EEG end to end, and the sample of each picture's onset in it."""
    stretches, onsets, right, length = [], [], [], 0
    for order in block.orders:
        slides = _slides(pictures, order, design)
        trial = present_intact(rig, slides, label=f"{len(order)} pictures of {block.name}")
        rig.start(Steady(GREY, _ANSWER_S), label="question")  # or the eyes would adapt to the dark
        right.append((rig.ask(QUESTION, ("yes", "no")).text == "yes") == (_TARGET in order))
        frames = np.ceil(slides.onsets_s[slides.order >= 0] * rig.light_rate - 1e-6)
        onsets.append(length + np.rint(frames / rig.light_rate * FS).astype(np.intp))
        stretches.append(_resampled(trial.eeg[rows], rig.fs))
        length += stretches[-1].shape[1]
    recorded: Arrays = {
        "eeg": np.hstack(stretches),
        "onsets": np.concatenate(onsets),
        "order": np.concatenate(block.orders),
        "right": np.array(right),
        "pictures": np.array(_checksum(pictures, block)),
    }
    rig.checkpoint(block.name, recorded)
    return recorded


def _checksum(pictures: PictureSet, block: _Block) -> int:
    """Of the order and the pixels, since a folder may change between two sittings and keep its size."""
    order = np.concatenate(block.orders)
    checksum = zlib.crc32(order.astype("<i8").tobytes())
    for index in np.unique(order[order != _TARGET]):
        checksum = zlib.crc32(_picture(pictures, index).tobytes(), checksum)
    return checksum


def _slides(pictures: PictureSet, order: Order, design: Design) -> Slides:
    lead, tail = (np.full(int(np.ceil(seconds / design.period_s)), -1) for seconds in (_LEAD_S, _TAIL_S))
    return Slides(
        np.stack([_picture(pictures, index) for index in order]),
        design.on_s,
        design.period_s,
        order=np.concatenate([lead, np.arange(len(order)), tail]),
        width_deg=design.width_deg,
        background=GREY,
    )


def _picture(pictures: PictureSet, index: int) -> Pixels:
    if index == _TARGET:
        down, across = (np.linspace(-1, 1, side) for side in pictures.test.shape[1:3])
        rings = np.minimum(5 * np.hypot(down[:, None], across), 5).astype(np.uint8) % 2
        return np.repeat(255 * rings[..., None], 3, axis=2)
    taught = len(pictures.training)
    return pictures.training[index] if index < taught else pictures.test[index - taught]


def _resampled(eeg: NDArray[np.float64], fs: float) -> Epochs:
    eeg = eeg - eeg.mean(axis=1, keepdims=True)
    if fs != FS:
        from scipy.signal import resample_poly

        ratio = Fraction(FS / fs).limit_denominator(5000)
        eeg = resample_poly(eeg, ratio.numerator, ratio.denominator, axis=1, padtype="line")
    return eeg.astype(np.float32)


def _epochs(recorded: Arrays) -> Iterator[tuple[int, Epochs]]:
    """Each less the mean of the 200 ms before it. The target's own epochs are left out."""
    eeg, before, after = recorded["eeg"], round(BASELINE_S * FS), round(EPOCH_S * FS)
    for picture, onset in zip(recorded["order"].tolist(), recorded["onsets"].tolist(), strict=True):
        if picture != _TARGET:
            baseline = eeg[:, onset - before : onset].mean(axis=1, keepdims=True)
            yield picture, eeg[:, onset : onset + after] - baseline
