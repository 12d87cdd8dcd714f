"""Caps of electrodes, by their number."""

from twin.brain.head import head
from twin.inputs import limits
from twin.inputs.numbers import whole_number

_OCCIPITAL = ("Oz", "O1", "O2", "POz", "PO3", "PO4", "PO7", "PO8")


def montage(count: int) -> tuple[str, ...]:
    """So many electrodes: over the visual cortex first, then the rest of a 64-channel cap, then 10-05."""
    from mne.channels import make_standard_montage

    count = whole_number("channels", count, 1, limits.CHANNELS)
    caps = (name for cap in ("biosemi32", "biosemi64") for name in make_standard_montage(cap).ch_names)
    return tuple(dict.fromkeys([*_OCCIPITAL, *caps, *(head().names if count > 64 else ())]))[:count]
