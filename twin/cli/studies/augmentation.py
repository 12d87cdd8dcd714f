"""`twin study augmentation`: which source of synthetic calibration data is best."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row


def command(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="The folder of public recordings.")],
    subjects: Annotated[int, typer.Option(metavar="N", min=2, max=100, help="Subjects to sample.")] = 32,
    out: Reports = Path("reports"),
) -> None:
    """Replace calibration windows by a GAN's, a fitted twin's or none, on real people and sampled ones."""
    from twin.studies.augmentation import measuring, page

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        found = measuring.measure(data, subjects, announce)
        return page.page(found), page.rows(found)

    write_study(out, "augmentation", f"{page.COMMAND} --subjects {subjects}", study)
