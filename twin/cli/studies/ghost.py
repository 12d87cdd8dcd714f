"""`twin study ghost`: the Bayesian scan against carving."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row

_TYPED = "twin study ghost"


def command(out: Reports = Path("reports")) -> None:
    """Image 20 unseen digits by each method of ghost imaging, and time the choice of a pattern."""
    from twin.studies import ghost

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        found = ghost.measure(announce)
        return ghost.page(found, _TYPED), ghost.rows(found)

    write_study(out, "ghost", _TYPED, study)
