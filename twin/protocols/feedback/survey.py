"""The test of one person: two recordings, and how well each pair of categories is told apart."""

from dataclasses import dataclass

from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.components import Components
from twin.protocols.feedback.features import Scored, fit_features
from twin.protocols.feedback.pairs import Pair, classify_pairs
from twin.protocols.feedback.recording import Recording, record
from twin.rig import Rig

Recordings = tuple[Recording, Recording]


@dataclass(frozen=True, eq=False)
class Survey:
    scored: Scored
    pairs: list[Pair]


def record_twice(
    rig: Rig, library: Library, clips: int, names: tuple[str, ...] | None, break_s: float, seat: int = 1
) -> Recordings:
    first = record(rig, library, library.playlist(Part.TRAINING, clips, names), f"first-recording-{seat}")
    second = library.playlist(Part.TEST, clips, names)
    return first, record(rig, library, second, f"second-recording-{seat}", break_s)


def survey(recordings: Recordings, names: tuple[str, ...], components: Components) -> Survey:
    """`components` and all the rest are fitted to the first recording, and tested on the second."""
    training, test = recordings
    scored = fit_features([training], names, components)
    return Survey(scored, classify_pairs(scored.features, training, test, names))
