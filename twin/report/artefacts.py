"""Saves a protocol's artefacts into the run folder."""

import io
import itertools
from pathlib import Path
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.inputs import limits
from twin.learn.weights import weights_bytes
from twin.report.files import csv_text, file_name, write_file
from twin.report.films import film_webp
from twin.report.pixels import eight_bit
from twin.results import Artefact, Film, Picture, Plot, Table, Weights

INK, MUTED, BLUE, AMBER = "#1c2430", "#5b6675", "#2563c9", "#c77700"
_STYLE = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "agg.path.chunksize": 10_000,
}


def save_artefact(folder: Path, name: str, artefact: Artefact) -> dict[str, Any]:
    """Write the file, and return its entry for result.json."""
    kind, suffix, content = _encoded(artefact)
    stem = file_name(name.removesuffix(suffix))
    paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}{suffix}" for copy in itertools.count(1))
    path = next(path for path in paths if not path.exists())
    write_file(path, content)
    return {"name": name, "kind": kind, "file": path.name, "caption": str(artefact.caption)}


def _encoded(artefact: Artefact) -> tuple[str, str, bytes]:
    match artefact:
        case Picture():
            return "picture", ".png", picture_png(artefact)
        case Plot():
            return "plot", ".png", plot_png(artefact)
        case Table():
            return "table", ".csv", _table_csv(artefact)
        case Film():
            return "film", ".webp", film_webp(artefact)
        case Weights():
            return "weights", ".safetensors", weights_bytes(artefact)
    raise InputError(
        f"should be a twin.Picture, Plot, Table, Film or Weights, not {type(artefact).__name__}."
    )


def _table_csv(table: Table) -> bytes:
    # The byte-order mark is what makes Excel read UTF-8; ASCII needs none, and is simpler without.
    text = csv_text(itertools.chain([table.columns], table.rows))
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def picture_png(picture: Picture) -> bytes:
    from PIL import Image

    pixels = np.asarray(picture.pixels)
    if pixels.ndim < 2 or pixels.shape[2:] not in ((), (3,), (4,)) or not pixels.size:
        raise InputError(f"a picture is (height, width) or (height, width, 3), not {pixels.shape}.")
    if pixels.shape[0] * pixels.shape[1] > limits.PICTURE_PIXELS:
        raise InputError(f"the picture is past the limit of {limits.PICTURE_PIXELS:,} pixels.")
    data = io.BytesIO()
    Image.fromarray(eight_bit(pixels)).save(data, "PNG")
    return data.getvalue()


def plot_png(plot: Plot) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    data = io.BytesIO()
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=plot.inches, layout="constrained")
        plot.draw(figure)
        # The layout alone can clip a label beside axes of fixed aspect.
        figure.savefig(data, format="png", dpi=180, bbox_inches="tight", metadata={"Software": None})
    return data.getvalue()
