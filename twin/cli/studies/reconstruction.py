"""`twin study reconstruction`: how well photographs are drawn from the twin's EEG."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row


def command(
    pictures: Annotated[
        Path, typer.Argument(help="Photographs: a folder with a subfolder for each category, or an .npz.")
    ],
    out: Reports = Path("reports"),
) -> None:
    """Measure image-reconstruction on photographs: by pipe, by guidance scale, and blindfolded."""
    from twin.studies import reconstruction

    typed = f"twin study reconstruction {pictures.name}"

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        found = reconstruction.measure(pictures, announce)
        return reconstruction.page(found, typed), reconstruction.rows(found)

    write_study(out, "reconstruction", typed, study)
