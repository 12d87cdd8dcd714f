"""The screen as the rig sees it: a light source, and the way to the participant."""

import atexit
import itertools
import queue
import textwrap
import time

from twin.errors import DeviceError, InputError
from twin.inputs.extras import require
from twin.rig.clocks import Clock
from twin.rig.instructions import Instruction, LookAt, Question
from twin.rig.sources import Showing
from twin.rig.trial import Problem
from twin.stimuli import Pictorial, Stimulus, Targets
from twin.stimuli.optics import Optics
from twin_hardware.screen.gamma import light_of_each_code
from twin_hardware.screen.geometry import Box, Geometry, overlap
from twin_hardware.screen.link import Link
from twin_hardware.screen.marks import marks_for
from twin_hardware.screen.player import Message
from twin_hardware.screen.settings import COLOURS, ScreenSettings
from twin_hardware.screen.supply import PictureSupply, Supply

PATIENCE_S = 5.0
_LONGEST_TEXT, _LONGEST_LABEL = 2000, 40
_NO_VSYNC = (
    "The screen has no vsync, and light.allow_no_vsync let a timer pace it. Frames may tear, and onsets "
    "and dropped frames are the timer's, not the light's."
)


class Screen:
    def __init__(self, settings: ScreenSettings, clock: Clock) -> None:
        require("pyglet", "hardware")
        self.name = "The screen"
        self._settings, self._curve = settings, light_of_each_code(settings)
        self._offset_s = clock.now() - time.perf_counter()  # that counter is the same in every process
        self._numbers = itertools.count(1)
        self._showings: dict[int, tuple[Showing, int]] = {}
        self._asked, self._closed = 0, False
        self._answer: tuple[str, float] | None = None
        self._failure: BaseException | None = None
        self._beats, self._silent_s, self._polled_at = 0, 0.0, time.monotonic()
        self._link = Link(settings)
        atexit.register(self.close)
        try:
            ready = self._await_window()
        except BaseException:
            self.close()
            raise
        self.rate: float = ready["hertz"]
        self.vsync: bool = ready["vsync"]
        self.name += "" if self.vsync else " (without vsync)"
        self.warnings = () if self.vsync else (_NO_VSYNC,)
        width_px, height_px = ready["size_px"]
        self.geometry = view = Geometry(width_px, height_px, settings.width_cm, settings.distance_cm)
        self._longest_side: int = ready["longest_side"]
        colour = COLOURS[settings.colour]
        self.optics = Optics(view.width_deg, view.height_deg, colour, settings.brightest_cd_m2, self.rate)

    def check(self, stimulus: Stimulus) -> None:
        for index, box in enumerate(self.geometry.boxes(stimulus)):
            what, fix = stimulus.overhang(index)
            if misfit := self._misfit(box, fix):
                raise InputError(f"{what} {misfit}")
        if isinstance(stimulus, Pictorial) and max(stimulus.pictures.shape[1:3]) > self._longest_side:
            raise InputError(
                f"{self.name} cannot show {stimulus}: its graphics card takes {self._longest_side} pixels "
                "a side. Scale it down."
            )
        stimulus.check_rate(self.rate, self.name)

    def show(self, stimulus: Stimulus) -> Showing:
        self.check(stimulus)
        supply = self._supply(stimulus)
        showing, total = Showing(), stimulus.frame_count(self.rate)
        targets = stimulus.targets if isinstance(stimulus, Targets) and self._settings.labels else ()
        layout = {
            "boxes": self.geometry.boxes(stimulus),
            "sharp": isinstance(stimulus, Pictorial) and stimulus.sharp,
            "labels": [str(target.label)[:_LONGEST_LABEL] for target in targets],
        }
        order = {**(supply.ahead_of(0) or {}), **layout, "kind": "show", "total": total}
        self._link.supply = supply  # first, so that more frames can follow the order at once
        self._order(order)
        self._showings[supply.number] = showing, total
        return showing

    def poll(self) -> None:
        """Raises `KeyboardInterrupt` once Esc has been pressed."""
        self._catch_up()
        if self._failure is None and not self._closed and self._silent():
            self._link.kill()
            self._failure = DeviceError(
                f"{self.name} has drawn nothing for {PATIENCE_S:g} s, and was closed."
            )
        if self._failure is not None:
            raise self._failure

    def dark(self) -> None:
        self._link.supply = None
        self._link.order({"kind": "dark"})

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            atexit.unregister(self.close)
            self._link.close()
            self._catch_up()
            for showing, _ in self._showings.values():  # those that the renderer had no time to report
                showing.end = time.perf_counter() + self._offset_s

    def instruct(self, instruction: Instruction) -> None:
        # A frame round the target says it all, so those words need not stay over the stimulus.
        to_read = not isinstance(instruction, LookAt)
        marks = marks_for(instruction, self.geometry)
        self._order(
            {"kind": "instruct", "text": _fitted(str(instruction)), "marks": marks, "to_read": to_read}
        )

    def ask(self, question: Question) -> None:
        _fitted(" / ".join([question.text, *question.choices]))
        self._asked, self._answer = next(self._numbers), None
        self._order(
            {"kind": "ask", "number": self._asked, "text": question.text, "choices": question.choices}
        )

    def answer(self) -> tuple[str, float] | None:
        self.poll()
        return self._answer

    def call_next(self) -> None:
        self._order({"kind": "instruct", "text": "", "marks": [], "to_read": False})
        self.ask(Question("Seat the next participant, and then press Enter."))

    def seated(self) -> bool:
        return not self._asked or self.answer() is not None

    def _supply(self, stimulus: Stimulus) -> Supply:
        number, settings = next(self._numbers), self._settings
        if not isinstance(stimulus, Pictorial):
            return Supply(number, stimulus, self.rate, self._curve)
        for_patch = settings.patch != "none" and settings.patch_shows == "light"
        return PictureSupply(number, stimulus, self.rate, self._curve, for_patch=for_patch)

    def _misfit(self, box: Box, fix: str) -> str:
        view, patch = self.geometry, self._settings.patch
        if not view.holds(box):
            size = f"{view.width_deg:.1f}° by {view.height_deg:.1f}°"
            return f"reaches past the edge of the screen, which is {size}. {fix}, or sit closer."
        if not (box.width and box.height):
            return "is smaller than a pixel of the screen. Make it larger."
        if patch != "none" and overlap(box, view.corner(patch, self._settings.patch_cm)):
            return f"lies under the photodiode patch. {fix}, or change light.patch or light.patch_cm."
        return ""

    def _order(self, message: Message) -> None:
        self.poll()
        if self._closed:
            raise DeviceError(f"{self.name} is closed.")
        self._link.order(message)

    def _await_window(self) -> Message:
        try:
            message = self._link.news.get(timeout=self._settings.timeout_s)
        except queue.Empty:
            raise DeviceError(
                f"{self.name} did not open within {self._settings.timeout_s:g} s. Check that the display is "
                "awake, or raise light.timeout_s."
            ) from None
        if message["kind"] != "ready":
            raise self._failure_in(message)
        return message

    def _catch_up(self) -> None:
        while not self._link.news.empty():
            match message := self._link.news.get():
                case {"kind": "onset", "number": number, "time": when}:
                    self._showings[number][0].onset = when + self._offset_s
                case {"kind": "end", "number": number, "time": when}:
                    showing, total = self._showings.pop(number)
                    showing.problems, showing.end = _problems(message, total), when + self._offset_s
                case {"kind": "answer", "number": number, "text": text, "time": when}:
                    self._answer = (text, when + self._offset_s) if number == self._asked else self._answer
                case _ if self._failure is None and not self._closed:
                    self._failure = self._failure_in(message)

    def _failure_in(self, message: Message) -> BaseException:
        if message["kind"] == "escape":
            return KeyboardInterrupt("Esc was pressed.")
        if message["kind"] == "refusal":
            return (InputError if message.get("bad_input") else DeviceError)(message["text"])
        cause = f" ({message['text']})" if message["text"] else ""
        return DeviceError(f"{self.name} was lost{cause}. Check its cable and the graphics driver.")

    def _silent(self) -> bool:
        """Time in which this process was itself held up does not count against the screen."""
        now = time.monotonic()
        waited_s = self._silent_s + min(0.1, now - self._polled_at)
        self._silent_s = waited_s if self._beats == self._link.beats else 0.0
        self._beats, self._polled_at = self._link.beats, now
        return self._silent_s > PATIENCE_S


def _problems(end: Message, total: int) -> tuple[Problem, ...]:
    found = (
        (end["dropped"], "dropped frames", "were late or not shown"),
        (end["missed"], "underrun", "were dark, because their light was computed late"),
    )
    return tuple(Problem(kind, f"{count} of {total} frames {fate}") for count, kind, fate in found if count)


def _fitted(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        start = textwrap.shorten(text[:100], 40, placeholder="...")
        raise InputError(f"{start!r} is past the screen's limit of {_LONGEST_TEXT} characters. Shorten it.")
    return text
