"""`twin study retrieval`: finding photographs by their EEG, and one check on a real person."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row


def command(
    pictures: Annotated[Path, typer.Argument(metavar="PICTURES", help="A folder of categories, or an .npz.")],
    recordings: Annotated[
        Path, typer.Argument(metavar="FACES", help="A folder of muse-lsl recordings of faces and houses.")
    ],
    out: Reports = Path("reports"),
) -> None:
    """Measure image-retrieval by encoder, across people and from MEG, and try ATM on real EEG."""
    from twin import learn
    from twin.report.artefacts import plot_png
    from twin.report.files import write_file
    from twin.studies.retrieval import faces, on_the_twin, page

    learn.check_ready("quick")
    trials, typed = faces.read_trials(recordings), f"twin study retrieval {pictures.name} {recordings.name}"

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        found = on_the_twin.measure(pictures, announce)
        announce("faces and houses")
        areas = faces.held_out_auc(trials)
        out.mkdir(parents=True, exist_ok=True)
        write_file(out / "retrieval.png", plot_png(page.plot(found)))
        return page.page(found, areas, typed), page.rows(found, areas)

    write_study(out, "retrieval", typed, study)
