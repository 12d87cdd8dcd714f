"""MEG in a rig. A SQUID's electronics give volts, as an amplifier does, and a fixed gain makes them tesla."""

import re

TESLA_PER_VOLT = 1e-8
"""10 fT for each microvolt, which puts the brain's field at the size of EEG for the checks of quality."""
SUFFIX = "-twin"  # where a CTF system has its serial number


def is_magnetic(channel: str) -> bool:
    """Whether a channel is a sensor of the virtual MEG."""
    return re.fullmatch(rf"M[LRZ][FCPOT]\d\d{SUFFIX}", channel) is not None
