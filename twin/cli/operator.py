"""What the operator sees during a live run: progress, time left and signal quality."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from twin.cli.terminal import printable, say, step_text
from twin.rig.drift import LATE_S
from twin.rig.journal import Event, Observer
from twin.rig.live import LiveRig
from twin.rig.quality import PROBES, inspect

_TICK_S, _LOG_EVERY_S, _WINDOW_S = 0.5, 10.0, 2.0


class OperatorDisplay(Observer):
    """Redrawn in place on a terminal, and otherwise a line now and then; always on standard error.

    It draws from a thread of its own, so that a slow or paused terminal holds up no recording.
    """

    def __init__(self, name: str, length: Callable[[], float | None]) -> None:
        self._name, self._length = name, length
        self._recent: deque[NDArray[np.float32]] = deque()
        self._held, self._heard = 0, time.monotonic()
        self._stimuli, self._problems, self._light = 0, 0, ("", 0.0)
        self._logged: tuple[float, bool] = (-_LOG_EVERY_S, True)
        self._drawing, self._done = threading.RLock(), threading.Event()
        self._live: Live | None = None
        self._prompting, self._step = False, ""
        self._rig: LiveRig | None = None

    def watch(self, rig: LiveRig) -> None:
        self._rig = rig
        threading.Thread(target=self._keep_drawing, args=(rig,), name="display", daemon=True).start()

    def prompting(self, active: bool) -> None:
        """Keep off the terminal while the operator types."""
        with self._drawing:
            self._prompting = active
            self._erase()

    def stop(self) -> None:
        self._done.set()
        self.prompting(True)

    def opened(self, fs: float, channels: tuple[str, ...]) -> None:
        self._fs, self._channels = fs, channels

    def samples(self, microvolts: NDArray[np.float32]) -> None:
        self._recent.append(microvolts.copy())
        self._held, self._heard = self._held + microvolts.shape[1], time.monotonic()
        while self._held - self._recent[0].shape[1] >= _WINDOW_S * self._fs:
            self._held -= self._recent.popleft().shape[1]

    def event(self, event: Event) -> None:
        if event.kind == "stimulus":
            self._stimuli += 1
            self._light = event.text, event.time + event.count / self._fs
        elif event.kind == "trial":
            self._light = "", 0.0
        elif event.kind == "problem":
            self._problems += 1

    def step(self, what: str, done: int, total: int | None) -> None:
        self._step = "" if done + 1 == total else step_text(what, done, total)

    def closed(self) -> None:
        """A failure is told at once: the run's own message waits for the report."""
        self.stop()
        if self._rig is not None and isinstance(self._rig.failure, Exception):
            say((f"{self._rig.failure} The light is off. Saving the run.", "bold red"), stderr=True)

    def progress(self, elapsed_s: float, total_s: float | None) -> str:
        label, until_s = self._light
        parts = [f"{self._name}: {_clock(elapsed_s)} gone"]
        if total_s is None:
            parts.append("time left unknown")
        else:
            left_s = max(total_s, until_s) - elapsed_s
            parts.append(
                f"about {_clock(left_s)} left" if left_s > -2 else f"{_clock(-left_s)} over the estimate"
            )
        if until_s > elapsed_s:
            parts.append(f"stimulus {self._stimuli} ({label:.60}) has {_clock(until_s - elapsed_s)} left")
        return ", ".join([*parts, self._step] if self._step else parts)

    def quality(self, rail_v: float | None) -> tuple[str, bool]:
        """A line about the last two seconds, and whether all is well."""
        if (silence_s := time.monotonic() - self._heard) > LATE_S or not self._recent:
            return f"signal: NO EEG for {silence_s:.0f} s", False
        microvolts = np.hstack(self._recent.copy())
        found = [damage.problem for damage in inspect(microvolts, self._fs, self._channels, rail_v)]
        rows = [row for row, name in enumerate(self._channels) if name.casefold() not in PROBES]
        rms_uv = np.median(microvolts[rows or slice(None)].std(axis=1, dtype=np.float64))
        so_far = f"; problems so far: {self._problems}" if self._problems else ""
        return f"signal: {'; '.join(found) or 'no fault seen'}, {rms_uv:.1f} µV rms{so_far}", not found

    def _keep_drawing(self, rig: LiveRig) -> None:
        while not self._done.wait(_TICK_S):
            with self._drawing:
                if not self._prompting:
                    self._draw(rig, rig.elapsed_s, self._length())

    def _draw(self, rig: LiveRig, elapsed_s: float, total_s: float | None) -> None:
        progress, (quality, well) = self.progress(elapsed_s, total_s), self.quality(rig.rail_v)
        if rig.failure is not None:
            quality, well = f"{rig.failure} The light is off.", False
        if sys.stderr.isatty():
            if self._live is None:
                self._live = Live(
                    console=Console(stderr=True),
                    auto_refresh=False,
                    transient=True,
                    redirect_stdout=sys.stdout.isatty(),
                )
                self._live.start()
            signal = Text(printable(quality), "green" if well else "bold red")
            bar = ProgressBar(total_s, elapsed_s, width=60)
            self._live.update(Group(bar, Text(), Text(printable(progress)), signal), refresh=True)
        elif time.monotonic() - self._logged[0] >= _LOG_EVERY_S or self._logged[1] > well:
            self._logged = time.monotonic(), well
            say(f"{progress}; {quality}", stderr=True)

    def _erase(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None


def _clock(seconds: float) -> str:
    minutes, rest = divmod(max(0, round(seconds)), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
