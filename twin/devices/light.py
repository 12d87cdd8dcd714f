"""What the virtual LED and screen share: a SimPy process for each stimulus, locked to their updates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence

import simpy

from twin.devices.clock import VirtualClock
from twin.devices.emission import Emission, Glow
from twin.devices.faults import LightFaults, Schedule
from twin.devices.reel import DARK, Reel
from twin.rig import Showing
from twin.stimuli import Pictorial, Stimulus
from twin.stimuli.base import Floats


class VirtualLight(ABC):
    name: str

    def __init__(
        self, clock: VirtualClock, rate: float, rise_s: float, faults: Sequence[Schedule] = ()
    ) -> None:
        self.rate = rate
        self.emission = Emission(rise_s)
        self._clock, self._faults = clock, LightFaults(faults, rate)
        self._playing: simpy.Process | None = None
        self.glow: Glow | None = None
        """The last that was shown."""

    @abstractmethod
    def check(self, stimulus: Stimulus) -> None: ...

    @abstractmethod
    def emitted(self, wanted: Floats) -> Floats:
        """The light that comes out, for the light that was asked for."""

    def show(self, stimulus: Stimulus) -> Showing:
        self.dark()
        onset, showing = self._next_update(), Showing()
        self.glow = glow = self._glow(stimulus, onset)
        self.emission.add(glow)
        self._playing = self._clock.env.process(self._play(glow, showing))
        return showing

    def poll(self) -> None:  # noqa: B027
        """The processes keep each `Showing` up to date."""

    def dark(self) -> None:
        self.emission.cut(self._next_update())
        if self._playing is not None and self._playing.is_alive:
            self._playing.interrupt()
        self._playing = None

    def close(self) -> None:
        self.dark()

    def _glow(self, stimulus: Stimulus, onset: float) -> Glow:
        rate = self._faults.true_rate(onset, stimulus.seconds)
        end = onset + stimulus.frame_count(self.rate) / rate
        if isinstance(stimulus, Pictorial):
            reel = self._reel(stimulus, onset, rate)
            return Glow(onset, end, rate, stimulus.regions, reel.frames, reel)
        frames = self._faults.shown(
            lambda start, count: self.emitted(stimulus.frames(self.rate, start, count)), onset, rate
        )
        return Glow(onset, end, rate, stimulus.regions, frames)

    def _reel(self, stimulus: Pictorial, onset: float, rate: float) -> Reel:
        # The indices pass through the faults as light would, counted so that darkness is 0.
        shown = self._faults.shown(
            lambda start, count: stimulus.shown(self.rate, start, count)[None].astype(float) - DARK,
            onset,
            rate,
        )
        return Reel(stimulus, self.emitted, lambda start, count: shown(start, count)[0].astype(int) + DARK)

    def _next_update(self) -> float:
        return math.ceil(self._clock.now() * self.rate - 1e-6) / self.rate

    def _play(self, glow: Glow, showing: Showing) -> Generator[simpy.Event, None, None]:
        try:
            yield self._clock.at(glow.onset)
            showing.onset = glow.onset
            yield self._clock.at(glow.end)
        except simpy.Interrupt:
            yield self._clock.at(glow.end)  # which the cut has brought forward
        showing.problems = self._faults.problems(glow.onset, glow.end, glow.rate)
        showing.end = glow.end
