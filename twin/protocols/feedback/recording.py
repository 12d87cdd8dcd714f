"""A recording: clips and black gaps in turn, and the filtered EEG of all of it."""

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from twin.errors import DeviceError, InputError
from twin.inputs.progress import steps
from twin.protocols.feedback.clips import Clip, Library
from twin.protocols.feedback.listening import Heard, Listener, electrodes, stride
from twin.rig import Focus, Rig
from twin.stimuli import Steady

WINDOW_S, HOP_S = 3.0, 1.0
LEAD_IN_S = 4.0
FEWEST_CLIPS = 2
"""Of a category, in a recording."""
_MOST_DAMAGED_IN_A_ROW = 10

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Recording:
    """`clips` are those whose EEG is sound, and `onsets` their places in `heard`."""

    heard: Heard
    fs: float
    clips: Sequence[Clip]
    onsets: Indices
    frame_hz: float

    def windows(self, names: Sequence[str]) -> tuple[Indices, Indices]:
        """The end of each window that lies within a clip of these categories, and its index in `names`."""
        found = [
            (onset + round(end_s * self.fs), names.index(clip.category))
            for clip, onset in zip(self.clips, self.onsets, strict=True)
            for end_s in np.arange(WINDOW_S, clip.seconds + 1e-6, HOP_S)
            if clip.category in names
        ]
        ends, labels = np.array(found, np.intp).T
        return ends, labels

    def split(self) -> tuple["Recording", "Recording"]:
        """Most of the clips, and a quarter of each category's to validate on."""
        names = [clip.category for clip in self.clips]
        held = np.array([names[:place].count(name) % 4 == 1 for place, name in enumerate(names)])
        return self._only(~held), self._only(held)

    def _only(self, chosen: NDArray[np.bool_]) -> "Recording":
        return replace(self, clips=list(itertools.compress(self.clips, chosen)), onsets=self.onsets[chosen])

    def independent(self, name: str) -> int:
        """How many windows the clips of a category hold without overlap."""
        return sum(int(clip.seconds / WINDOW_S + 1e-6) for clip in self.clips if clip.category == name)


def record(rig: Rig, library: Library, clips: Sequence[Clip], name: str, pause_s: float = 0.0) -> Recording:
    """Show the clips after a pause; or, in a resumed run, take the recording of that `name` from before."""
    plan = [(clip.category, clip.seconds) for clip in clips], library.seed, rig.fs, rig.channels
    digest = hashlib.sha256(repr(plan).encode()).hexdigest()
    if (kept := rig.restored(name)) is None:
        rig.wait(pause_s)
        heard, onsets = _show(rig, library, clips, name)
        rig.checkpoint(name, {**heard._asdict(), "onsets": onsets, "plan": digest})
    elif str(kept.get("plan")) != digest:
        raise InputError(
            f"The checkpoint {name!r} is of other clips or channels. Run again without --resume."
        )
    else:
        heard, onsets = Heard(kept["signal"], kept["damaged"]), kept["onsets"]
    sound = [clip for clip, onset in zip(clips, onsets, strict=True) if onset >= 0]
    for category in dict.fromkeys(clip.category for clip in clips):
        if sum(clip.category == category for clip in sound) < FEWEST_CLIPS:
            raise _too_damaged(rig, f"Fewer than {FEWEST_CLIPS} clips of {category!r} have sound EEG")
    return Recording(heard, rig.fs / stride(rig.fs), sound, onsets[onsets >= 0], library.fps)


def _show(rig: Rig, library: Library, clips: Sequence[Clip], name: str) -> tuple[Heard, Indices]:
    """The onset of a damaged clip is -1. It is not repeated, since no clip is to be seen twice."""
    rig.instruct(Focus())
    listener, pieces, onsets = Listener(rig, electrodes(rig)), [], []
    rig.present(Steady(0, LEAD_IN_S), label="black")
    for clip in steps(clips, f"Showing clips ({name})"):
        gap = rig.start(Steady(0, clip.gap_s), label="black")
        rig.check(video := library.video(clip))  # drawn and graded while the screen is black
        rig.finish(gap)
        pieces.append(listener.catch_up())
        trial = rig.present(video, label=clip.category)
        pieces.append(listener.catch_up())
        damaged = pieces[-1].damaged.any()  # a dropped frame does no harm here, and is not counted
        onsets.append(-1 if damaged else listener.place(trial.sample))
        if damaged:
            rig.warn("A clip with damaged EEG was excluded.")
        if onsets[-_MOST_DAMAGED_IN_A_ROW:] == [-1] * _MOST_DAMAGED_IN_A_ROW:
            raise _too_damaged(rig, f"The EEG of {_MOST_DAMAGED_IN_A_ROW} clips in a row was damaged")
    rig.present(Steady(0, WINDOW_S), label="black")
    return Heard.joined([*pieces, listener.catch_up()]), np.array(onsets, np.intp)


def _too_damaged(rig: Rig, what: str) -> DeviceError:
    return DeviceError(f"{what}. {next(iter(rig.warnings), '')} Mend the cause, or leave that channel out.")
