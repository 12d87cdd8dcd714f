"""The process that owns the window. It takes orders on its input and gives news on its output, as JSON lines.

Being apart, it drops no frame when the protocol computes, and has the main thread that macOS demands.
It goes dark and ends as soon as its input closes or its parent is gone.
"""

import json
import os
import queue
import sys
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from twin.errors import DeviceError, InputError, TwinError
from twin_hardware.screen import refresh
from twin_hardware.screen.player import Message, Picture, Player, Reel
from twin_hardware.screen.prompt import ESCAPE, READING_S, Prompt
from twin_hardware.screen.settings import ScreenSettings
from twin_hardware.screen.wire import read_orders

if TYPE_CHECKING:
    from twin_hardware.screen.canvas import Canvas

_TIMER_HZ = 60.0
_REFRESH_TOLERANCE = 0.01
_HEARTBEAT_S = 0.1
_GRACE_S = 0.3


class Parent:
    """The pipes to the rig's process. Threads do the waiting, so that no frame does."""

    def __init__(self) -> None:
        self.orders: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._news: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._hung_up, self._pid = False, os.getppid()
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what a graphics library prints must not be taken for news
        self._speaker = threading.Thread(target=self._speak, daemon=True)
        self._speaker.start()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def gone(self) -> bool:
        """A process that the parent forked would keep the pipe open, so the parent is looked for too."""
        return self._hung_up or os.getppid() != self._pid

    def tell(self, *news: Message) -> None:
        for message in news:
            self._news.put(message)

    def finish(self) -> None:
        self._news.put(None)
        self._speaker.join(_GRACE_S)

    def _speak(self) -> None:
        with suppress(OSError):
            while (message := self._news.get()) is not None:
                self._output.write(json.dumps(message).encode() + b"\n")
                self._output.flush()

    def _listen(self) -> None:
        with suppress(OSError, ValueError), os.fdopen(os.dup(0), "rb") as pipe:
            for order in read_orders(pipe):
                self.orders.put(order)
        self._hung_up = True
        time.sleep(_GRACE_S)
        os._exit(0)  # even if the drawing is stuck


class Renderer:
    def __init__(self, canvas: "Canvas", parent: Parent, settings: ScreenSettings) -> None:
        self._canvas, self._parent = canvas, parent
        self._player, self._prompt = Player(), Prompt()
        self._marks: list[list[int]] = []
        self._escaped = False
        measured = refresh.measure(self._blank_flip)
        if not (measured.vsync or settings.allow_no_vsync):
            measured = refresh.measure(self._blank_flip)  # a window that has just opened is often unsteady
        self._hertz, self._vsync = _accepted(measured, settings)
        self._cadence = refresh.Cadence(self._hertz, self._blank_flip(0), vsync=self._vsync)

    def run(self) -> None:
        size_px = self._canvas.geometry.width_px, self._canvas.geometry.height_px
        sizes = {"size_px": size_px, "longest_side": self._canvas.easel.longest_side}
        self._parent.tell({"kind": "ready", "hertz": self._hertz, "vsync": self._vsync, **sizes})
        beat_at = 0.0
        while not (self._escaped or self._parent.gone):
            self._read_keys()
            while not self._parent.orders.empty():
                self._obey(self._parent.orders.get())
            self._show_frame()
            if (now := time.perf_counter()) > beat_at:
                reel, beat_at = self._player.reel or Reel(0, 0), now + _HEARTBEAT_S
                self._parent.tell({"kind": "alive", "number": reel.number, "position": reel.position})
        self._player.play(None)
        self._marks, self._prompt = [], Prompt()
        self._show_frame()
        if self._escaped:
            self._parent.tell({"kind": "escape"})

    def _blank_flip(self, delay_s: float) -> float:
        self._read_keys()
        self._canvas.draw(None, None, (), "")
        if delay_s:
            time.sleep(delay_s)
        self._canvas.flip()
        return time.perf_counter()

    def _read_keys(self) -> None:
        for key in self._canvas.typed():
            self._escaped |= key == ESCAPE
            self._parent.tell(*self._prompt.press(key, time.perf_counter()))

    def _obey(self, order: Message) -> None:
        match order["kind"]:
            case "show":
                layout = {key: order[key] for key in ("number", "total", "boxes", "labels", "sharp")}
                self._player.play(Reel(**layout))
            case "dark":
                self._player.play(None)
            case "instruct":
                self._marks = self._marks if order["marks"] is None else order["marks"]
                self._prompt.instruct(order["text"], time.perf_counter() + READING_S * order["to_read"])
            case "ask":
                self._prompt.ask(order["number"], order["text"], order["choices"])
        if "codes" in order:
            self._player.load(order["number"], order["first"], bytes.fromhex(order["codes"]))
        if "shown" in order:
            width, height = order["size"]
            pictures = [Picture(width, height, pixels) for pixels in order["pixels"]]
            fresh = dict(zip(order["fresh"], pictures, strict=True))
            self._player.load_pictures(order["number"], order["first"], order["shown"], fresh)

    def _show_frame(self) -> None:
        frame = self._player.frame_for(self._cadence.slot + 1)
        text = self._prompt.text(time.perf_counter(), lit=frame is not None)
        self._canvas.draw(self._player.reel, frame, self._marks, text)
        if not self._vsync:
            time.sleep(max(0.0, self._cadence.next_refresh - time.perf_counter()))
        self._canvas.flip()
        self._parent.tell(*self._player.flipped(self._cadence.met(time.perf_counter())))


def _accepted(measured: refresh.Refresh, settings: ScreenSettings) -> refresh.Refresh:
    expected = settings.refresh_hz
    if not measured.vsync and settings.allow_no_vsync:
        return refresh.Refresh(expected or _TIMER_HZ, False)
    if not measured.vsync:
        raise DeviceError(
            f"The screen has no steady vsync: its window flips about {measured.hertz:.0f} times a second, "
            "not locked to a refresh. Turn vsync on and variable refresh off in the graphics settings, and "
            "close other programs. To pace frames by a timer instead, set light.allow_no_vsync = true."
        )
    if expected and abs(measured.hertz / expected - 1) > _REFRESH_TOLERANCE:
        raise DeviceError(
            f"The screen refreshes at {measured.hertz:.2f} Hz, but light.refresh_hz is {expected:g}. "
            "Change the display's mode, or that key."
        )
    return measured


def main() -> None:
    parent, settings = Parent(), ScreenSettings.model_validate_json(sys.argv[1])
    try:
        from twin_hardware.screen.canvas import Canvas

        Renderer(Canvas(settings), parent, settings).run()
    except TwinError as error:
        parent.tell({"kind": "refusal", "text": str(error), "bad_input": isinstance(error, InputError)})
    parent.finish()
    os._exit(0)  # the window goes with the process, and no thread is waited for


if __name__ == "__main__":
    main()
