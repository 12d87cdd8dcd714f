"""`twin study booster`: the VEP Booster's gain over people, and its searches compared."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from twin.cli.study_pages import Reports, write_study

if TYPE_CHECKING:
    from twin.report.fidelity import Row

_TYPED = "twin study booster"


def command(out: Reports = Path("reports")) -> None:
    """Measure vep-booster's gain on five sampled people and a blindfolded one, by each search."""
    from twin.studies import booster

    def study(announce: Callable[[str], object]) -> tuple[str, list["Row"]]:
        found = booster.measure(announce)
        return booster.page(found, _TYPED), booster.rows(found)

    write_study(out, "booster", _TYPED, study)
