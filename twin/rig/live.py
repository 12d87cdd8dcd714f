"""A rig of real devices, where time does not stand still while the protocol computes."""

import _thread
import functools
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from twin.errors import DeviceError, InputError, TwinError
from twin.rig.clocks import Clock, WallClock
from twin.rig.flash_gate import FlashGate
from twin.rig.journal import Observer
from twin.rig.playing import Playing
from twin.rig.ratings import TypedRater
from twin.rig.rig import Rig
from twin.rig.rig_files import RigFile, read_rig_file
from twin.rig.sources import EEGSource, LightSource
from twin.rig.terminal_participant import TerminalParticipant
from twin.rig.voice import RecordingRater
from twin.stimuli import Stimulus
from twin.stimuli.optics import optics_of

Method = TypeVar("Method", bound=Callable[..., Any])

_KEEPER_S, _STUCK_S = 0.02, 0.2
_SETTLE_S = 0.5  # a driver's estimate of the sample clock is rough at first


def _in_turn(method: Method) -> Method:
    """The protocol and the keeper take turns at the devices. A call that is broken off leaves no light."""

    @functools.wraps(method)
    def call(rig: "LiveRig", *arguments: Any, **keywords: Any) -> Any:
        with rig._turn:
            try:
                if rig.failure is not None:
                    raise rig.failure
                return method(rig, *arguments, **keywords)
            except BaseException as error:
                rig._raised = error
                if isinstance(error, DeviceError):
                    rig.failure = error
                if not isinstance(error, InputError):
                    rig._go_dark()
                raise

    return cast(Method, call)


class LiveRig(Rig):
    """Between the protocol's calls, a thread keeps the sources drained and the observers fed.

    If a device fails then, the light goes dark at once. A `with` block on the main thread is broken off, and
    raises `failure`; anywhere else, the next call does. A block that catches it raises it again as it ends.
    `options` are those of `Rig`.
    """

    def __init__(
        self,
        clock: Clock,
        light: LightSource,
        eeg: EEGSource,
        *,
        accept_flash_risk: bool = False,
        **options: Any,
    ) -> None:
        self.rail_v = eeg.rail_v
        self.failure: BaseException | None = None
        self._raised: BaseException | None = None
        self._gate = None if accept_flash_risk is True else FlashGate(optics_of(light))
        self._turn, self._closing = threading.RLock(), threading.Event()
        self._interruptible = False
        super().__init__(clock, light, eeg, **options)
        for text in getattr(light, "warnings", ()):
            self.warn(text)
        threading.Thread(target=self._keep, name="rig keeper", daemon=True).start()

    @property
    def elapsed_s(self) -> float:
        """As `now`, for an onlooker: it does not start the time."""
        return self._log.time(self._clock.now())

    @property
    def warnings(self) -> list[str]:
        with self._turn:
            return super().warnings

    def warn(self, text: str) -> None:
        with self._turn:
            super().warn(text)

    def check(self, *stimuli: Stimulus) -> None:
        super().check(*stimuli)
        if self._gate is not None:
            for stimulus in stimuli:
                self._gate.check(stimulus)

    def start(self, stimulus: Stimulus, *, label: str | None = None) -> Playing:
        self.check(stimulus)  # out of turn, since grading a long stimulus must not hold up the recording
        if self._gate is not None:
            self._gate.switch(stimulus, self._clock.now())
        return _in_turn(Rig.start)(self, stimulus, label=label)

    @_in_turn
    def stop(self) -> None:
        super().stop()
        if self._gate is not None:
            self._gate.switch(None, self._clock.now())

    @_in_turn
    def warm_up(self) -> None:
        super().warm_up()
        self._sleep_until(self._clock.now() + _SETTLE_S)

    finish = _in_turn(Rig.finish)
    peek = _in_turn(Rig.peek)
    wait = _in_turn(Rig.wait)
    latest = _in_turn(Rig.latest)
    mark = _in_turn(Rig.mark)
    instruct = _in_turn(Rig.instruct)
    ask = _in_turn(Rig.ask)
    rate = _in_turn(Rig.rate)
    next_object = _in_turn(Rig.next_object)
    next_participant = _in_turn(Rig.next_participant)

    def close(self) -> None:
        if self._closing.is_set():
            return
        self._closing.set()
        if not self._turn.acquire(timeout=_STUCK_S):
            self._go_dark()  # out of turn: the keeper hangs, as on a disk that does not answer
            self._turn.acquire()
        try:
            if isinstance(self.failure, Exception) and self.failure is not self._raised:
                self.warn(f"While the protocol was computing: {self.failure}")
            super().close()
        finally:
            self._turn.release()

    def __enter__(self) -> "LiveRig":
        self._interruptible = threading.current_thread() is threading.main_thread()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
        if isinstance(exception[1], KeyboardInterrupt) and isinstance(self.failure, Exception):
            raise self.failure from None
        if isinstance(self.failure, Exception) and self.failure is self._raised is not exception[1]:
            raise self.failure  # the protocol caught it, and went on without its device

    def _go_dark(self) -> None:
        with suppress(TwinError):  # a light that is lost goes dark by itself
            self._light.dark()

    def _keep(self) -> None:
        while not self._closing.wait(_KEEPER_S):
            with self._turn:
                if self._closing.is_set() or self.failure is not None:
                    return
                try:
                    self._collect()
                except BaseException as error:  # Esc on a screen comes as KeyboardInterrupt
                    self.failure = error
                    self._go_dark()
                    is_news = error is not self._raised and not self._closing.is_set()
                    if is_news and self._interruptible and _interrupt_main_thread():
                        self._raised = error


def _interrupt_main_thread() -> bool:
    """By a signal that raises `KeyboardInterrupt` there, if there is one."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is signal.default_int_handler:
            if sys.platform == "win32":
                _thread.interrupt_main(number)
            else:  # a real signal, which also ends a sleep
                signal.pthread_kill(threading.main_thread().ident or 0, number)
            return True
    return False


def open_rig(
    rig_file: str | Path | RigFile,
    *,
    accept_flash_risk: bool = False,
    observers: Sequence[Observer] = (),
    prompting: Callable[[bool], None] | None = None,
    scene: Mapping[str, Any] | None = None,
) -> LiveRig:
    """The real devices of a rig file, streaming and dark, for a `with` block.

    A stimulus that is graded a flash hazard raises `InputError` unless `accept_flash_risk` is True.
    `scene` gives the object, to a rig that shows patterns as their overlap with it.
    """
    found = rig_file if isinstance(rig_file, RigFile) else read_rig_file(rig_file)
    transcriber = found.speech.transcriber() if found.speech else None  # not to fail after the session
    clock = WallClock()
    with ExitStack() as undo:
        light = found.light.open(clock)
        undo.callback(light.close)
        if found.markers is not None:
            observers = [*observers, found.markers.open(clock)]
            undo.callback(observers[-1].closed)
        shining = found.patterns.around(light, scene or {})
        participant = light if hasattr(light, "instruct") else TerminalParticipant(clock, prompting)
        rater = None
        if found.microphone is not None:
            rater = RecordingRater(
                TypedRater(participant), found.microphone.open(clock), transcriber, observers
            )
            undo.callback(rater.close)
        eeg = found.eeg.open(clock)  # last, so that no backlog builds up while the others wake
        undo.callback(eeg.close)
        rig = LiveRig(
            clock,
            shining,
            eeg,
            participant=participant,
            rater=rater,
            accept_flash_risk=accept_flash_risk,
            observers=observers,
            latency_s=found.latency_s,
            patience_s=found.patience_s,
        )
        undo.pop_all()
        undo.callback(rig.close)
        rig.warm_up()
        undo.pop_all()
    return rig
