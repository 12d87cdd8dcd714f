"""The rig's end of the pipes to the renderer, and the thread that keeps it supplied with frames."""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from twin_hardware.screen.player import Message
from twin_hardware.screen.settings import ScreenSettings
from twin_hardware.screen.supply import Supply
from twin_hardware.screen.wire import write_order

_TOP_UP_S = 0.1
_FAREWELL_S = 2.0


class Link:
    def __init__(self, settings: ScreenSettings) -> None:
        self.news: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self.supply: Supply | None = None
        self.beats = 0
        self._orders: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._progress, self._announced = (0, 0), 0
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                f"{__package__}.renderer",
                settings.model_dump_json(exclude_unset=True),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | ({"DISPLAY": settings.x_display} if settings.x_display else {}),
            start_new_session=True,  # so that Ctrl-Z cannot freeze it on a lit frame
        )
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._speak, self._listen)]
        for thread in self._threads:
            thread.start()

    def order(self, message: Message) -> None:
        self._orders.put(message)

    def close(self) -> None:
        """The renderer's last news is in `news` when this returns."""
        self._orders.put(None)
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_FAREWELL_S)
        finally:
            self.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join(_FAREWELL_S)

    def kill(self) -> None:
        self._process.kill()

    def _speak(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            orders: list[Message] | None = []
            while (orders := self._next_orders(0 if orders else _TOP_UP_S)) is not None:
                for order in orders:
                    write_order(pipe, order)
                pipe.flush()

    def _next_orders(self, wait_s: float) -> list[Message] | None:
        """The rig's own orders go before further frames."""
        with suppress(queue.Empty):
            if (order := self._orders.get(timeout=wait_s)) is None:
                return None
            self._announced = order["number"] if order["kind"] == "show" else self._announced
            return [order]
        return self._top_up()

    def _top_up(self) -> list[Message]:
        supply, (number, position) = self.supply, self._progress
        if supply is None or supply.number != self._announced:
            return []
        position = position if number == supply.number else 0
        try:
            return [frames] if (frames := supply.ahead_of(position)) else []
        except Exception as error:  # such as a user's own stimulus may raise
            self.supply = None
            self.news.put({"kind": "refusal", "text": f"The screen could not be fed: {error!r}."})
            return [{"kind": "dark"}]

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with suppress(ValueError), self._process.stdout as lines:
            for message in map(json.loads, lines):
                if message["kind"] == "alive":
                    self._progress, self.beats = (message["number"], message["position"]), self.beats + 1
                else:
                    self.news.put(message)
        with self._errors as errors:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - 400))
            last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2].strip()
        self.news.put({"kind": "exit", "text": last_words})
