"""A PortAudio stream in one direction, with its times on the rig's clock."""

import time
from collections.abc import Callable
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from twin.errors import DeviceError, InputError
from twin.inputs.extras import require
from twin.rig.clocks import Clock
from twin_hardware.sound_card.block_times import BlockTimes
from twin_hardware.sound_card.settings import CardSettings, MicrophoneSettings

Direction = Literal["input", "output"]
Handler = Callable[[NDArray[np.float32], float, bool], None]
"""Gets a (frames, channels) block, its first frame's time at the socket, and whether sound was lost."""

_BLOCK_S = 0.01
_SETTLING_S = 0.3  # a stream's first times can be off by a whole buffer
_PATIENCE_S = 5.0


class CardStream:
    """The handler runs on PortAudio's thread, once the stream has settled. Output is silent until then."""

    def __init__(self, direction: Direction, settings: CardSettings, channels: int, clock: Clock) -> None:
        self._sounddevice = sounddevice = _load()
        device = _find(sounddevice, direction, settings, channels)
        self.name = f"The sound card {direction} {device['name']!r}"
        self._is_input, self._clock = direction == "input", clock
        self._unsettled = round((_SETTLING_S + settings.buffer_s) * settings.card_rate)
        self._heard = clock.now()
        self._failure: Exception | None = None
        try:
            self._stream = (sounddevice.InputStream if self._is_input else sounddevice.OutputStream)(
                samplerate=settings.card_rate,
                blocksize=round(_BLOCK_S * settings.card_rate),
                device=device["index"],
                # Asked for one channel, a sound server would mix left and right.
                channels=max(channels, min(2, device[f"max_{direction}_channels"])),
                dtype="float32",
                latency=settings.buffer_s,
                dither_off=True,
                callback=self._callback,
            )
        except sounddevice.PortAudioError as error:
            raise DeviceError(
                f"{self.name} cannot be opened at {settings.card_rate} Hz ({error}). Close any program "
                f"that uses it, or set card_rate = {device['default_samplerate']:.0f}."
            ) from None
        self._times = BlockTimes(settings.card_rate, self._stream.latency * (-1 if self._is_input else 1))

    def start(self, handler: Handler) -> None:
        self._handler, self._heard = handler, self._clock.now()
        try:
            self._stream.start()
            while self._unsettled > 0:
                time.sleep(_BLOCK_S)
                self.check()
        except BaseException as error:
            self.close()
            if isinstance(error, self._sounddevice.PortAudioError):
                raise DeviceError(f"{self.name} does not start ({error}).") from None
            raise

    def check(self) -> None:
        if self._failure is not None:
            raise DeviceError(f"{self.name} could not be served: {self._failure!r}.") from self._failure
        if self._stream.closed:
            return
        if self._clock.now() - self._heard > _PATIENCE_S:
            time.sleep(20 * _BLOCK_S)  # it may be this process that was held up
        if not self._stream.active or self._clock.now() - self._heard > _PATIENCE_S:
            raise DeviceError(f"{self.name} has stopped. Check its cable.")

    def close(self) -> None:
        """What is still in the buffer is dropped."""
        if not self._stream.closed:
            self._stream.close(ignore_errors=True)

    def _callback(self, block: NDArray[np.float32], frames: int, times: Any, flags: Any) -> None:
        self._heard = now = self._clock.now()
        if not self._is_input:
            block.fill(0)
        lost = (
            flags.input_overflow or flags.output_underflow
        )  # some hosts set input_underflow on whole blocks
        given = times.inputBufferAdcTime if self._is_input else times.outputBufferDacTime
        when = self._times.of_next_block(frames, given, times.currentTime, now, lost)
        if self._unsettled > 0:
            self._unsettled -= frames
        elif self._failure is None:
            try:
                self._handler(block, when, lost)
            except Exception as error:  # such as a user's own stimulus may raise
                self._failure = error


def _load() -> ModuleType:
    try:
        return require("sounddevice", "hardware")
    except OSError as error:
        raise DeviceError(
            f"The sound card needs PortAudio ({error}). On Debian: apt install libportaudio2"
        ) from None


def _find(
    sounddevice: ModuleType, direction: Direction, settings: CardSettings, channels: int
) -> dict[str, Any]:
    table, key = ("eeg", "inputs") if direction == "input" else ("light", "output")
    if isinstance(settings, MicrophoneSettings):
        table, key = "microphone", "input"
    words, hosts = settings.device, sounddevice.query_hostapis()
    devices = {
        f"{device['name']}, {hosts[device['hostapi']]['name']}": device
        for device in sounddevice.query_devices()
        if device[f"max_{direction}_channels"]
    }
    found = [name for name in devices if all(word in name.casefold() for word in words.casefold().split())]
    found = [
        name for name in found if words.casefold() in (name.casefold(), devices[name]["name"].casefold())
    ] or found
    if not found:
        others = f"These are there:{_listing(list(devices))}" if devices else "This computer has none."
        raise DeviceError(f"No sound card {direction} is called {words!r:.60}. Plug it in. {others}")
    if len(found) > 1:
        raise InputError(f"{table}.device: {words!r:.60} fits several. Give one in full:{_listing(found)}")
    device = devices[found[0]]
    if channels > (most := device[f"max_{direction}_channels"]):
        raise InputError(
            f"{table}.{key}: {found[0]!r} has no {direction} {channels}. Choose from 1 to {most}."
        )
    return device


def _listing(names: list[str]) -> str:
    return "".join(f"\n  {name}" for name in names)
