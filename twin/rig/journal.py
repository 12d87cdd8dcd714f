"""What a rig tells its observers: the recorder, a progress display, a marker stream."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.stimuli import Stimulus


@dataclass(frozen=True)
class Event:
    """Something that happened at `time` (rig seconds), and covers `count` samples from `sample` on.

    Kinds: stimulus (its onset), trial, latest, marker, instruction, response, participant, problem.
    `details` holds only JSON values. `stimulus` is there for stimulus and trial events.
    """

    kind: str
    time: float
    sample: int
    count: int = 0
    text: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    stimulus: Stimulus | None = None


class Observer:
    """Override what is of interest. An observer that raises ends the run."""

    def opened(self, fs: float, channels: tuple[str, ...]) -> None:
        """The rig is about to deliver EEG of this layout."""

    def samples(self, microvolts: NDArray[np.float32]) -> None:
        """The next (channels, n) samples, with any gap already filled and marked by a problem event."""

    def event(self, event: Event) -> None:
        """Events come as the rig learns of them, which is not always in order of time."""

    def sound(self, name: str, sound: NDArray[np.float32], fs: float) -> None:
        """A spoken answer, as one channel in -1..1."""

    def closed(self) -> None:
        """Nothing more will come."""
