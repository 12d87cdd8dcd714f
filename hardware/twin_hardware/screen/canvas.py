"""The pyglet window. Only the renderer's process imports this."""

import string
from collections.abc import Sequence
from typing import Any

from twin.errors import DeviceError, InputError
from twin.inputs.extras import require
from twin_hardware.screen.easel import Easel
from twin_hardware.screen.geometry import Box, Geometry
from twin_hardware.screen.player import Reel
from twin_hardware.screen.prompt import ESCAPE
from twin_hardware.screen.settings import COLOURS, ScreenSettings

pyglet = require("pyglet", "hardware")
pyglet.options.shadow_window = False
pyglet.options.debug_gl = False  # it would check for an error after every call

_INK = 170  # the code value of words and marks
_LINES = 36  # of text, in the height of the screen


class Canvas:
    def __init__(self, settings: ScreenSettings) -> None:
        self._settings, self._colour = settings, COLOURS[settings.colour]
        self._window, self._gl = _open_window(settings), pyglet.gl
        self._keys: list[str] = []
        self._window.push_handlers(
            on_text=self._keys.extend,
            on_text_motion=self._on_motion,
            on_key_press=self._on_key,
            on_close=self._on_close,
        )
        self._window.set_mouse_visible(settings.window_px is not None)
        self._window.activate()
        self._window.dispatch_events()
        width, height = self._window.get_framebuffer_size()
        self.geometry = Geometry(width, height, settings.width_cm, settings.distance_cm)
        self._patch = self.geometry.corner(settings.patch, settings.patch_cm)
        self._words = self._make_words()
        self._labels: list[Any] = []
        self._label_batch = pyglet.graphics.Batch()
        self._labelled: object = None
        self._gl.glDisable(self._gl.GL_DITHER)
        self._gl.glEnable(self._gl.GL_SCISSOR_TEST)
        self.easel = Easel(pyglet, settings)

    def typed(self) -> list[str]:
        """What was typed since the last call. Closing the window counts as Esc."""
        self._window.dispatch_events()
        keys = self._keys.copy()
        self._keys.clear()
        return keys

    def draw(self, reel: Reel | None, frame: bytes | None, marks: Sequence[Sequence[int]], text: str) -> None:
        whole = Box(0, 0, self.geometry.width_px, self.geometry.height_px)
        self._fill(whole, frame[0] if frame else 0)
        if reel and frame:
            for box, code in zip(reel.boxes, frame[1:], strict=True):
                self._fill(box, code)
            if picture := reel.pictures.get(reel.position):
                self.easel.draw(picture, Box(*reel.boxes[0]), sharp=reel.sharp)
            self._gl.glScissor(*whole)
            self._draw_labels(reel)
        for x, y, width, height in marks:  # a black rim, so that they show on any grey
            self._fill((x - 1, y - 1, width + 2, height + 2), 0)
        for mark in marks:
            self._fill(mark, _INK, white=True)
        if text:
            self._draw_words(text)
        if self._settings.patch != "none":
            self._fill(self._patch, self._patch_code(frame), white=True)

    def flip(self) -> None:
        """Returns once the frame is on the screen. A swap alone may only be queued, so draw behind it."""
        self._window.flip()
        self._fill((0, 0, 1, 1), 0)
        self._gl.glFinish()

    def _fill(self, box: Sequence[int], code: int, *, white: bool = False) -> None:
        """Clearing writes exactly this value: no shader, blending or smoothing comes between."""
        self._gl.glScissor(*box)
        self._gl.glClearColor(*(code / 255 * (white or gun) for gun in self._colour), 1)
        self._gl.glClear(self._gl.GL_COLOR_BUFFER_BIT)

    def _patch_code(self, frame: bytes | None) -> int:
        if not frame:
            return 0
        return 255 if self._settings.patch_shows == "stimulus" else frame[min(1, len(frame) - 1)]

    def _make_words(self) -> Any:
        width, line = self.geometry.width_px, max(10, self.geometry.height_px // _LINES)
        words = pyglet.text.Label(
            string.ascii_letters + string.digits + string.punctuation,  # drawn now, so no frame waits later
            x=width // 2,
            y=2 * line,
            width=width * 9 // 10,
            anchor_x="center",
            anchor_y="bottom",
            multiline=True,
            align="center",
            font_size=line * 0.75,
            color=(_INK, _INK, _INK, 255),
        )
        words.draw()
        return words

    def _draw_words(self, text: str) -> None:
        words = self._words
        if words.text != text:
            words.text = text
        width = min(self.geometry.width_px, int(words.content_width) + 16)
        self._fill((int(words.x) - width // 2, int(words.y) - 4, width, int(words.content_height) + 8), 0)
        words.draw()

    def _draw_labels(self, reel: Reel) -> None:
        if self._labelled != (reel.boxes, reel.labels):
            for label in self._labels:
                label.delete()
            named = zip(reel.labels, reel.boxes, strict=False)
            self._labels = [self._make_label(text, Box(*box)) for text, box in named if text]
            self._labelled = (reel.boxes, reel.labels)
        self._label_batch.draw()

    def _make_label(self, text: str, box: Box) -> Any:
        size = max(4, round(min(box.height * 0.22, box.width * 0.9 / len(text))))
        x, y = box.x + box.width // 2, box.y + box.height // 2
        place = {"anchor_x": "center", "anchor_y": "center", "batch": self._label_batch}
        return pyglet.text.Label(text, x, y, font_size=size, color=(0, 0, 0, 255), **place)

    def _on_key(self, symbol: int, modifiers: int) -> bool:
        if symbol == pyglet.window.key.ESCAPE:
            self._keys.append(ESCAPE)
        return True

    def _on_motion(self, motion: int) -> None:
        if motion == pyglet.window.key.MOTION_BACKSPACE:
            self._keys.append("\b")

    def _on_close(self) -> bool:
        self._keys.append(ESCAPE)
        return True


def _open_window(settings: ScreenSettings) -> Any:
    try:
        display = pyglet.display.get_display()
        screens = display.get_screens()
        if settings.monitor is not None and settings.monitor >= len(screens):
            sizes = ", ".join(f"{index} ({one.width} × {one.height})" for index, one in enumerate(screens))
            raise InputError(f"light.monitor: there is no monitor {settings.monitor}. Choose from: {sizes}.")
        screen = display.get_default_screen() if settings.monitor is None else screens[settings.monitor]
        width, height = settings.window_px or (None, None)
        config = pyglet.gl.Config(double_buffer=True, red_size=8, green_size=8, blue_size=8)
        return pyglet.window.Window(
            width, height, "BCI Twin", fullscreen=width is None, screen=screen, config=config, vsync=True
        )
    except InputError:
        raise
    except Exception as error:  # each platform has its own kinds
        raise DeviceError(
            f"The screen cannot be opened ({str(error) or type(error).__name__}). It needs a desktop "
            "session and OpenGL 3.3; on Linux, set DISPLAY or light.x_display."
        ) from None
