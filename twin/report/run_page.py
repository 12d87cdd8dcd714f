"""report.html: the page of one run."""

import csv
import io
import itertools
from pathlib import Path
from typing import Any

from twin.report.artefacts import plot_png
from twin.report.files import cell_text, write_file
from twin.report.light_log import LightLog
from twin.report.pages import embedded, render
from twin.report.signals import COLOURS, signal_plots
from twin.report.wording import Record, shown
from twin.stimuli.hazard import CAVEAT

_TABLE_ROWS, _TABLE_COLUMNS = 24, 16
_PICTURE_PIXELS = 1000


def write_run_page(folder: Path, record: Record, light: LightLog | None = None) -> Path:
    """From the record and the files in `folder`. Without `light`, the page has no plots of light or EEG."""
    light = light or LightLog()
    signals = [
        {"title": title, "caption": plot.caption, "image": embedded(plot_png(plot))}
        for title, plot in signal_plots(folder, light).items()
    ]
    page = render(
        "run.html",
        run=record,
        measures=_measures(record),
        artefacts=[entry | _contents(folder / entry["file"], entry["kind"]) for entry in record["artefacts"]],
        signals=signals,
        light=light,
        legend=list(zip(light.examples, COLOURS, strict=False)),
        caveat=CAVEAT,
    )
    write_file(folder / "report.html", page)
    return folder / "report.html"


def _measures(record: Record) -> list[dict[str, Any]]:
    """A row for each metric, those with a published value or an expectation first."""
    published = {check["metric"]: check for check in record["published"]}
    expected = {check["metric"]: check for check in record["expectations"]}
    return [
        {
            "metric": name,
            "value": record["metrics"].get(name),
            "published": published.get(name),
            "expected": expected.get(name),
        }
        for name in {**published, **expected, **record["metrics"]}
    ]


def _contents(path: Path, kind: str) -> dict[str, Any]:
    if kind == "table":
        return _table(path)
    if kind == "weights":
        return {"megabytes": path.stat().st_size / 1e6}
    if kind == "film":
        return _film(path)
    from PIL import Image

    with Image.open(path) as image:
        size, data = image.size, io.BytesIO()
        if kind == "plot" or max(size) <= _PICTURE_PIXELS:
            return {"image": embedded(path.read_bytes()), "size": size}
        image.thumbnail((_PICTURE_PIXELS, _PICTURE_PIXELS))
        image.save(data, "PNG")
    return {"image": embedded(data.getvalue()), "size": size}


def _film(path: Path) -> dict[str, Any]:
    """With its last frame as a still: a film may flash, so it plays only when the reader asks."""
    from PIL import Image

    with Image.open(path) as film:
        film.seek(getattr(film, "n_frames", 1) - 1)
        film.convert("RGB").save(still := io.BytesIO(), "PNG")
        size = film.size
    return {"film": embedded(path.read_bytes(), "webp"), "image": embedded(still.getvalue()), "size": size}


def _table(path: Path) -> dict[str, Any]:
    csv.field_size_limit(max(csv.field_size_limit(), min(path.stat().st_size, 2**31 - 1)))
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file)
        head = list(itertools.islice(reader, 1 + _TABLE_ROWS))
        count = len(head) - 1 + sum(1 for _ in reader)
    columns, *rows = [[_cell(cell) for cell in row[:_TABLE_COLUMNS]] for row in head]
    return {"columns": columns, "rows": rows, "row_count": count, "column_count": len(head[0])}


def _cell(text: str) -> str:
    """Shortens the numbers that the CSV writer spelt out, and leaves text such as "007" alone."""
    try:
        return shown(float(text)) if repr(float(text)) == text else text
    except ValueError:
        return shown(cell_text(text))
