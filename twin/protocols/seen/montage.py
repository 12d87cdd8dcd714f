"""The cap of THINGS-EEG2, and five regions of the head."""

import re
from collections.abc import Sequence

_ROWS = (
    "Fp1 Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 F2 F4 F6 F8 FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10 "
    "T7 C5 C3 C1 Cz C2 C4 C6 T8 TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10 P7 P5 P3 P1 Pz P2 P4 P6 P8 "
    "PO7 PO3 POz PO4 PO8 O1 Oz O2"
)
THINGS_CHANNELS = tuple(_ROWS.split())

# By an electrode's letters in the 10-05 system, or by the third letter of a CTF sensor's name.
_REGIONS = {
    "frontal": r"(FP|AF|AFP|AFF|F)[\dZ].*|M[LRZ]F.*",
    "central": r"(FFC|FC|FCC|C|CCP)[\dZ].*|M[LRZ]C.*",
    "temporal": r"(FFT|FT|FTT|T|TTP|TP|TPP)\d.*|M[LRZ]T.*",
    "parietal": r"(CP|CPP|P|PPO)[\dZ].*|M[LRZ]P.*",
    "occipital": r"(PO|POO|O|OI|I)[\dZ].*|M[LRZ]O.*",
}


def regions(channels: Sequence[str]) -> dict[str, list[int]]:
    """The rows in each region that has any."""
    found = {
        region: [row for row, name in enumerate(channels) if re.fullmatch(pattern, name.upper())]
        for region, pattern in _REGIONS.items()
    }
    return {region: rows for region, rows in found.items() if rows}
