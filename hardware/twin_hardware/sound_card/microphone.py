"""A microphone, for spoken answers."""

import threading
from collections import deque

import numpy as np
from numpy.typing import NDArray

from twin.rig.clocks import Clock
from twin.rig.voice import KEPT_S, Sound
from twin_hardware.sound_card.settings import MicrophoneSettings
from twin_hardware.sound_card.stream import CardStream


class SoundCardMicrophone:
    def __init__(self, settings: MicrophoneSettings, clock: Clock) -> None:
        self.fs, self._column = float(settings.card_rate), settings.input - 1
        self._blocks: deque[tuple[float, Sound]] = deque()
        self._lock = threading.Lock()
        self._stream = CardStream("input", settings, settings.input, clock)
        self.name = self._stream.name
        self._stream.start(self._take)

    def between(self, start: float, end: float) -> Sound | None:
        self._stream.check()
        with self._lock:
            if not self._blocks or self._blocks[-1][0] < end:
                return None
            blocks = [block for when, block in self._blocks if start <= when < end]
        return np.concatenate([np.empty(0, np.float32), *blocks])

    def close(self) -> None:
        self._stream.close()

    def _take(self, frames: NDArray[np.float32], when: float, lost: bool) -> None:
        with self._lock:
            self._blocks.append((when, frames[:, self._column].copy()))
            while self._blocks[0][0] < when - KEPT_S:
                self._blocks.popleft()
