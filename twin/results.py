"""What a protocol hands back: metrics, and artefacts for the run folder and the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels in 0..1 or uint8, (height, width) or (height, width, 3). Saved pixel for pixel as NAME.png."""

    pixels: ArrayLike
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Plot:
    """Saved as NAME.png. `draw` is given an empty Matplotlib figure, and only when a report is written."""

    draw: Callable[[Figure], object]
    caption: str = ""
    inches: tuple[float, float] = (7.0, 3.2)


@dataclass(frozen=True, eq=False)
class Table:
    """Saved as NAME.csv."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Film:
    """Pictures in a row, (frames, height, width) or (frames, height, width, 3). Saved as NAME.webp."""

    frames: ArrayLike
    fps: float = 10.0
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Weights:
    """A trained model for a later run: arrays by name, and `settings` of JSON values. NAME.safetensors."""

    arrays: Mapping[str, ArrayLike]
    settings: Mapping[str, Any] = field(default_factory=dict)
    caption: str = ""


Artefact = Picture | Plot | Table | Film | Weights


@dataclass(frozen=True, eq=False)
class Result:
    """`notes` are shown in the report. `data` is for the scorer, and is not saved.

    `from_files` says that the EEG was read from files. If the rig went unused, the run is not the twin's.
    """

    metrics: Mapping[str, Any]
    artefacts: Mapping[str, Artefact] = field(default_factory=dict)
    notes: Sequence[str] = ()
    data: Any = None
    from_files: bool = False


Scorer = Callable[[Result, Mapping[str, Any]], Mapping[str, Any]]
ProtocolFunction = TypeVar("ProtocolFunction", bound=Callable[..., Any])


def scored_by(scorer: Scorer) -> Callable[[ProtocolFunction], ProtocolFunction]:
    """Give a protocol a scorer: after the run, `scorer(result, scene)` returns further metrics.

    The scorer alone sees the scene. Where the scene holds no truth, it returns no metrics.
    """

    def attach(protocol: ProtocolFunction) -> ProtocolFunction:
        protocol.scorer = scorer  # type: ignore[attr-defined]
        return protocol

    return attach
