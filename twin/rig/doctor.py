"""Finds each device of a rig file, and measures how well it works."""

import dataclasses
import math
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from twin.errors import DeviceError, InputError, suggest
from twin.inputs.numbers import number
from twin.rig.checkup import AFTER_S, BEFORE_S, ChannelHealth, channel_health, edge_delay_s, rate_by_arrival
from twin.rig.clocks import Clock, WallClock
from twin.rig.live import LiveRig
from twin.rig.rig_files import RigFile, read_rig_file
from twin.rig.sources import Chunk, EEGSource
from twin.rig.trial import Trial
from twin.rig.voice import Microphone
from twin.stimuli import Steady

PULSES = 6
PULSE = Steady(1.0, AFTER_S + 0.05)
"""One a second, which is below the limits of the flash hazard. It passes the gate like any stimulus."""

_RATE_TOLERANCE = 0.01
_SOUND_DELAY_S = 0.9  # twice the longest buffer
_LATENCY_TOLERANCE_S = 0.004
_OF_THE_SAMPLES = ("wrong units", "saturation", "flat channel", "electrode pop", "mains hum")


@dataclass
class Diagnosis:
    """`failures` are devices that do not work, and `problems` what should be mended before a run."""

    rig: str
    simulated: bool
    devices: dict[str, dict[str, Any]] = field(default_factory=dict)
    timing: dict[str, float] | None = None
    channels: list[ChannelHealth] = field(default_factory=list)
    latency: dict[str, Any] | None = None
    failures: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def exit_code(self) -> int:
        return DeviceError.exit_code if self.failures else int(bool(self.problems))

    def as_dict(self) -> dict[str, Any]:
        return {"format": 1, **dataclasses.asdict(self)}


class _Tap:
    """An EEG source that keeps what passes through it, and when that came."""

    def __init__(self, source: EEGSource, clock: Clock) -> None:
        self.name, self.fs, self.channels, self.rail_v = (
            source.name,
            source.fs,
            source.channels,
            source.rail_v,
        )
        self.source, self._clock, self.close = source, clock, source.close
        self.timing = getattr(source, "timing", lambda: None)
        self.kept: list[tuple[float, Chunk]] = []

    def read(self) -> Chunk:
        chunk = self.source.read()
        if chunk.times.size:
            self.kept.append((self._clock.now(), Chunk(chunk.samples.copy(), chunk.times.copy())))
        return chunk


def examine(
    rig_file: str | Path | RigFile, *, seconds: float = 5.0, photodiode: str | None = None, light: bool = True
) -> Diagnosis:
    """Listen in the dark for `seconds`. Then, with `light` and a photodiode's channel, time some pulses."""
    found = rig_file if isinstance(rig_file, RigFile) else read_rig_file(rig_file)
    seconds, clock = number("seconds", seconds, 1, 60), WallClock()
    diagnosis = Diagnosis(str(found.path), found.simulated)
    if found.speech is not None:
        found.speech.transcriber()
        diagnosis.notes.append("The speech model loads.")
    with ExitStack() as closing:
        devices = _find_devices(found, clock, diagnosis, closing)
        if "eeg" not in devices:
            return diagnosis
        tap = _Tap(devices["eeg"], clock)
        row = _photodiode_row(tap.channels, photodiode)
        lamp = devices.get("light", _NoLight())
        try:
            with LiveRig(clock, lamp, tap, patience_s=found.patience_s) as rig:
                _listen(rig, tap, seconds, row, diagnosis)
                if "microphone" in devices:
                    _hear(devices["microphone"], clock.now(), seconds, diagnosis)
                if row is None:
                    diagnosis.notes.append("To measure the latency, name a channel with --photodiode.")
                elif light and "light" in devices:
                    _time_the_light(rig, tap, row, found.latency_s, diagnosis)
        except DeviceError as error:
            diagnosis.failures.append(str(error))
    return diagnosis


def _find_devices(found: RigFile, clock: Clock, diagnosis: Diagnosis, closing: ExitStack) -> dict[str, Any]:
    """One that is missing does not stop the search for the others."""
    devices = {}
    for role in ("light", "markers", "microphone", "eeg"):
        table = getattr(found, role)
        if table is None:
            continue
        facts = diagnosis.devices[role] = {"driver": table.driver_name, "found": False}
        try:
            device = devices[role] = table.open(clock)
        except DeviceError as error:
            diagnosis.failures.append(str(error))
            continue
        closing.callback(device.closed if role == "markers" else device.close)
        rate = getattr(device, "fs", getattr(device, "rate", None))
        facts.update(found=True, name=getattr(device, "name", table.driver_name), rate_hz=rate)
        diagnosis.notes += getattr(device, "warnings", ())
    return devices


def _photodiode_row(channels: tuple[str, ...], name: str | None) -> int | None:
    folded, wanted = [channel.casefold() for channel in channels], (name or "photodiode").casefold()
    if name is not None and wanted not in folded:
        raise InputError(f"--photodiode: the rig has no channel {name!r:.60}. {suggest(name, channels)}")
    return folded.index(wanted) if wanted in folded else None


def _listen(rig: LiveRig, tap: _Tap, seconds: float, photodiode: int | None, diagnosis: Diagnosis) -> None:
    rig.warm_up()
    first = len(tap.kept)
    rig.wait(seconds)
    rest = rig.latest(seconds)
    diagnosis.channels = channel_health(rest.eeg, rest.fs, rest.channels, tap.rail_v)
    if photodiode is not None:  # in the dark it may well be flat
        diagnosis.channels[photodiode] = dataclasses.replace(diagnosis.channels[photodiode], problem=None)
    diagnosis.problems += [channel.problem for channel in diagnosis.channels if channel.problem]
    serious = (found for found in rest.problems if not found.harmless and found.kind not in _OF_THE_SAMPLES)
    diagnosis.problems += {found.kind: found for found in serious}.values()
    _time_the_stream(tap.kept[first:], tap, rest, diagnosis)


def _hear(microphone: Microphone, now: float, seconds: float, diagnosis: Diagnosis) -> None:
    sound = microphone.between(now - seconds - _SOUND_DELAY_S, now - _SOUND_DELAY_S)
    peak = 0.0 if sound is None else float(np.abs(sound).max(initial=0))
    if peak < 2**-15:
        diagnosis.problems.append(f"no sound: {microphone.name} is silent. Check that it is not muted")
    elif peak > 0.999:
        diagnosis.problems.append(f"saturation: {microphone.name} clips. Turn its gain down")
    else:
        diagnosis.notes.append(f"The microphone peaked at {20 * math.log10(peak):.0f} dB of full scale.")


def _time_the_stream(kept: list[tuple[float, Chunk]], tap: _Tap, rest: Trial, diagnosis: Diagnosis) -> None:
    if len(kept) < 3:
        diagnosis.problems.append(f"late delivery: EEG came only {len(kept)} times in {rest.seconds:g} s")
        return
    arrivals = np.array([arrival for arrival, _ in kept])
    steps = np.diff(np.concatenate([chunk.times for _, chunk in kept]), prepend=kept[0][1].times[0]) * tap.fs
    ends = np.cumsum([chunk.times.size for _, chunk in kept]) - 1
    counts = np.cumsum(np.round(steps))[ends]  # lost samples were taken too
    ages_s = arrivals - np.array([chunk.times[-1] for _, chunk in kept])
    own = tap.timing()
    stamped_fs = own.true_fs if own else tap.fs / np.median(steps)
    # Timestamps give the finer figure, but some senders make them up from the nominal rate.
    arriving_fs = rate_by_arrival(counts, arrivals)
    doubt = max(_RATE_TOLERANCE, 2 * float(np.median(np.diff(arrivals))) / rest.seconds)
    true_fs = (
        arriving_fs
        if math.isfinite(arriving_fs) and abs(arriving_fs / stamped_fs - 1) > doubt
        else stamped_fs
    )
    diagnosis.timing = {
        "nominal_fs": tap.fs,
        "true_fs": float(true_fs),
        "jitter_s": float(own.jitter_s if own else np.std(steps[1:] - np.round(steps[1:])) / tap.fs),
        "delivery_s": float(np.median(ages_s)),
        "longest_silence_s": float(np.diff(arrivals).max()),
    }
    if abs(true_fs / tap.fs - 1) > _RATE_TOLERANCE:
        diagnosis.problems.append(f"wrong rate: {tap.name} claims {tap.fs:g} Hz, but gives {true_fs:.1f} Hz")


def _time_the_light(rig: LiveRig, tap: _Tap, row: int, stated_s: float, diagnosis: Diagnosis) -> None:
    onsets, first = [], len(tap.kept)
    for _ in range(PULSES):
        rig.wait(2.5 * BEFORE_S + 1 / (PULSES * rig.fs))  # each meets the samples at another phase
        playing = rig.start(PULSE)
        rig.finish(playing)
        onsets += [] if playing.showing.onset is None else [playing.showing.onset]
    chunks = [chunk for _, chunk in tap.kept[first:]]
    signal, times = np.hstack([one.samples[row] for one in chunks]), np.hstack([one.times for one in chunks])
    delays = [delay for onset in onsets if (delay := edge_delay_s(signal, times, onset)) is not None]
    if len(delays) <= PULSES / 2:
        diagnosis.problems.append(
            f"no light: {tap.channels[row]} saw {len(delays)} of {PULSES} pulses. Check the light, and aim "
            "the photodiode at it"
        )
        return
    latency_s = round(float(np.median(delays)), 4) + 0.0
    diagnosis.latency = {
        "channel": tap.channels[row],
        "latency_s": latency_s,
        "spread_s": float(np.ptp(delays)),
        "pulses": len(delays),
        "rig_file_s": stated_s,
    }
    if abs(latency_s - stated_s) > _LATENCY_TOLERANCE_S:
        diagnosis.problems.append(
            f"latency: trials are {1000 * abs(latency_s - stated_s):.1f} ms off. "
            f"Put latency_s = {latency_s:g} at the top of the rig file"
        )


class _NoLight:
    """So that the amplifier can be examined although the light was not found."""

    name, rate = "No light", 1000.0

    def poll(self) -> None: ...

    dark = close = poll
