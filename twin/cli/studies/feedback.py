"""`twin study feedback`: video-categories over a group, and the speed of the feedback loop."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row

People = Annotated[int, typer.Option(min=2, max=100, help="The size of the group. The paper has 17.")]


def command(out: Reports = Path("reports"), people: People = 17) -> None:
    """Repeat Rashkov's Table 2 on a simulated group, and time the feedback loop at the paper's sizes."""
    from twin import learn
    from twin.studies.feedback import group, page, speed

    learn.check_ready("paper")
    typed = f"twin study feedback --people {people}"

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        per_second = speed.pictures_per_cpu_second(speed.paper_sized_turn())
        found = group.measure(people, announce)
        return page.page(found, per_second, typed), page.rows(found)

    write_study(out, "feedback", typed, study)
