"""What can be seen to be wrong in the samples themselves. Blinks and muscle are left to the analysis."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from twin.rig.trial import Damage, Problem

Microvolts = NDArray[np.float32]
Spans = dict[int, tuple[int, int]]
"""For each affected channel, its first bad sample and the one after its last."""

LEAD_IN_S = 0.3
PROBES = ("photodiode", "counter")  # channels of these names hold no EEG, and may step or stand still
_SHORTEST_FLAT_S = 0.2
_STILL_UV = 1e-4  # far below the step of any converter
_SMALLEST_SWING_UV = 0.2
_LARGEST_UV = 5e6  # for an amplifier whose rail is unknown
_LARGEST_MEAN_STEP_UV = 1000.0
_POP_UV, _POP_RATIO, _POP_SURROUND, _MOST_POPS = 100.0, 8.0, 25, 50
_HUM_UV, _HUM_RATIO, _HUM_BLOCK_S = 20.0, 7.0, 0.5
_MAINS_HZ = (50.0, 60.0)
_BESIDE_HZ = (6.0, 10.0, 14.0, 18.0, 22.0)


def inspect(
    microvolts: Microvolts,
    fs: float,
    channels: tuple[str, ...],
    rail_v: float | None,
    bridged: Sequence[slice] = (),
    lead_in: int = 0,
) -> list[Damage]:
    """Problems in (channels, samples). A channel is blamed only for the first that explains it.

    The first `lead_in` samples come before the stretch, and serve to find a pop whose tail is in it.
    """
    rail_uv = np.inf if rail_v is None else rail_v * 1e6
    if not microvolts[:, lead_in:].size or _plainly_sound(microvolts, lead_in, fs, rail_uv):
        return []
    earlier, microvolts = microvolts[:, : lead_in + _POP_SURROUND], microvolts[:, lead_in:]
    steps = np.abs(np.diff(microvolts))
    checks = [
        ("wrong units", "cannot be EEG in volts", _impossible(microvolts, fs, rail_uv)),
        ("saturation", "reached the amplifier's rail", _spans(np.abs(microvolts) >= 0.999 * rail_uv)),
        ("flat channel", "did not change", _flat(steps, fs, bridged)),
        (
            "electrode pop",
            f"stepped by over {_POP_UV:g} µV at once",
            _tails(earlier, microvolts) | _pops(steps),
        ),
        *(
            ("mains hum", f"picked up over {_HUM_UV:g} µV at {hz:g} Hz", _hum(microvolts, fs, hz))
            for hz in _MAINS_HZ
        ),
        ("wrong units", "moved by millivolts a sample, as no EEG does", _wild(steps)),
    ]
    damage: list[Damage] = []
    blamed = {row for row, name in enumerate(channels) if name.casefold() in PROBES}
    for kind, symptom, spans in checks:
        if rows := sorted(spans.keys() - blamed):
            start, stop = min(spans[row][0] for row in rows), max(spans[row][1] for row in rows)
            names = [channels[row] for row in rows]
            damage.append(Damage(start, stop - start, Problem(kind, f"{_listed(names)} {symptom}")))
            blamed.update(rows)
    return damage


def _plainly_sound(microvolts: Microvolts, lead_in: int, fs: float, rail_uv: float) -> bool:
    """True only if no check could find anything. A loop that polls the EEG spends its time here."""
    steps, own = np.abs(microvolts[:, 1:] - microvolts[:, :-1]), microvolts[:, lead_in:]
    if own.shape[1] < 2:
        return False
    largest = steps[:, lead_in:].max(axis=1).tolist()
    return bool(
        min(largest) > 2 * _SMALLEST_SWING_UV
        and max(*largest, steps[:, :lead_in].max(initial=0)) <= _POP_UV
        and np.abs(own).max() < 0.99 * min(rail_uv, _LARGEST_UV)
        and np.count_nonzero(steps < _STILL_UV) < round(_SHORTEST_FLAT_S * fs) - 1
        # A line cannot pass the limit unless its cosine or its sine passes 0.7 of it.
        and np.abs(_half_seconds(own, fs) @ _mains_probes(fs)).max(initial=0) < 0.7 * _HUM_UV
    )


def _spans(bad: NDArray[np.bool_], width: int = 1, stride: int = 1) -> Spans:
    """Column k of `bad` stands for `width` samples from sample `k * stride` on."""
    if not bad.any():
        return {}
    found = {int(row): np.flatnonzero(bad[row]) for row in np.flatnonzero(bad.any(axis=1))}
    return {row: (int(at[0]) * stride, int(at[-1]) * stride + width) for row, at in found.items()}


def _impossible(microvolts: Microvolts, fs: float, rail_uv: float) -> Spans:
    swing, count = np.ptp(microvolts, axis=1, keepdims=True), microvolts.shape[1]
    tiny = (swing > 0) & (swing < _SMALLEST_SWING_UV) & (count >= _SHORTEST_FLAT_S * fs)
    huge = np.abs(microvolts) > (1.5 * rail_uv if np.isfinite(rail_uv) else _LARGEST_UV)
    return _spans(tiny, count) | _spans(huge)


def _wild(steps: Microvolts) -> Spans:
    count = steps.shape[1]
    return _spans(steps.sum(axis=1, keepdims=True) > _LARGEST_MEAN_STEP_UV * max(count, 10), count + 1)


def _flat(steps: Microvolts, fs: float, bridged: Sequence[slice]) -> Spans:
    still, run = steps < _STILL_UV, round(_SHORTEST_FLAT_S * fs) - 1
    for gap in bridged:
        still[:, gap] = False
    if np.count_nonzero(still) < run:
        return {}
    so_far = np.cumsum(np.pad(still, ((0, 0), (1, 0))), axis=1, dtype=np.int32)
    return _spans(so_far[:, run:] - so_far[:, :-run] == run, run + 1)


def _pops(steps: Microvolts) -> Spans:
    """A large step that stands alone. In a burst of muscle, the steps around it are large too."""
    large = steps > _POP_UV
    for row in np.flatnonzero(large.any(axis=1)):
        candidates = np.flatnonzero(large[row])
        large[row] = False
        for at in candidates[np.argsort(steps[row, candidates])[-_MOST_POPS:]]:
            large[row, at] = steps[row, at] > _POP_RATIO * _usual_step(steps[row], at)
    return _spans(large, 2)


def _usual_step(steps: Microvolts, at: int) -> float:
    sides = steps[max(0, at - _POP_SURROUND) : at], steps[at + 1 : at + 1 + _POP_SURROUND]
    usual = [np.sort(side)[side.size * 3 // 4] for side in sides if side.size > _POP_SURROUND // 2]
    if len(usual) < 2:  # at an edge, a burst may lie on the side that cannot be seen
        usual = [2 * usual[0] if usual else np.inf]
    return max(*usual, sides[0][-9:-1].max(initial=0) / 2)  # a pop may take two samples to rise


def _tails(earlier: Microvolts, microvolts: Microvolts) -> Spans:
    rows = _pops(np.abs(np.diff(earlier)))
    return {row: (0, 1) for row in rows if abs(microvolts[row, 0] - np.median(microvolts[row])) > _POP_UV / 2}


def _hum(microvolts: Microvolts, fs: float, hz: float) -> Spans:
    """A line that stands above the spectrum on both sides of it, in any half second."""
    size = round(_HUM_BLOCK_S * fs)
    if hz >= fs / 2 or microvolts.shape[1] < size:
        return {}
    cosines, sines = np.split(_half_seconds(microvolts, fs) @ _probes(fs, hz, size), 2, axis=-1)
    power = cosines.astype(np.float64) ** 2 + sines.astype(np.float64) ** 2
    line, beside = np.sqrt(power[..., 0]), np.sqrt(power[..., 1:].mean(axis=-1))
    return _spans((line > _HUM_UV) & (line > _HUM_RATIO * beside), size, size)


def _half_seconds(microvolts: Microvolts, fs: float) -> Microvolts:
    """(channels, blocks, samples), each block less its first sample, so that an offset costs no precision."""
    size = round(_HUM_BLOCK_S * fs)
    count = microvolts.shape[1] // size
    blocks = microvolts[:, : count * size].reshape(len(microvolts), count, size)
    return blocks - blocks[..., :1]


@functools.lru_cache(maxsize=16)
def _mains_probes(fs: float) -> NDArray[np.float32]:
    """The cosine and the sine at each mains frequency."""
    probes = [_probes(fs, hz, round(_HUM_BLOCK_S * fs)) for hz in _MAINS_HZ]
    return np.hstack([probe[:, :: probe.shape[1] // 2] for probe in probes])


@functools.lru_cache(maxsize=16)
def _probes(fs: float, hz: float, size: int) -> NDArray[np.float32]:
    """Windowed cosines then sines, at `hz` and then beside it, scaled to give amplitudes."""
    beside = [hz + side * off for off in _BESIDE_HZ for side in (-1, 1) if hz + side * off < fs / 2]
    phases = 2 * np.pi * np.outer(np.arange(size) / fs, [hz, *beside])
    window = np.hanning(size)[:, None]
    return (np.hstack([np.cos(phases), np.sin(phases)]) * 2 * window / window.sum()).astype(np.float32)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
