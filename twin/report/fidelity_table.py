"""The fidelity table as Markdown. It holds no date or timing, so it changes only when a figure does."""

import re
from collections.abc import Sequence

from twin.report.fidelity import Row, Section
from twin.report.wording import published_figure, span

_COLUMNS = ("Scenario", "Metric", "Measured", "Repeats", "Published", "Agrees", "Must", "Met", "Source")
_PREFACE = """\
# Fidelity

What the twin gives, beside what was published. This file is generated; each section names the command
that measures its rows.

Every figure is **simulated** unless its row names a recording. *Measured* is the mean ± the standard
deviation over the repeats. It *agrees* if the mean is within the published range or tolerance, or within
10 % of a bare value. *Must* is the range that the project requires of the mean.
"""


def fidelity_markdown(sections: Sequence[Section]) -> str:
    rows = [row for section in sections for row in section.rows]
    agree, met = ([getattr(row, name) for row in rows] for name in ("agrees", "met"))
    summary = (
        f"Published figures that agree: {agree.count(True)} of {len(rows) - agree.count(None)}. "
        f"Musts that are met: {met.count(True)} of {len(rows) - met.count(None)}."
    )
    return "\n".join([_PREFACE, summary, *(line for section in sections for line in _section(section)), ""])


def _section(section: Section) -> list[str]:
    lines = ["", f"## {_text(section.title)}"]
    if section.command:
        lines += ["", f"    {' '.join(section.command.splitlines())}"]
    if section.rows:
        cells = [_COLUMNS, ["---"] * len(_COLUMNS), *map(_cells, section.rows)]
        lines += ["", *(f"| {' | '.join(row)} |" for row in cells)]
    misses = [
        f"Known miss, {row.scenario} {row.metric}: {row.figure.known_miss}"
        for row in section.rows
        if row.figure.known_miss and False in (row.met, row.agrees)
    ]
    if notes := [*misses, *section.notes]:
        lines += ["", *(f"- {_text(note)}" for note in notes)]
    return lines


def _cells(row: Row) -> list[str]:
    missed = "**known miss**" if row.figure.known_miss else "**missed**"
    return [
        _text(row.scenario),
        _text(row.metric),
        row.measured,
        _text(f"{row.repeats}, {row.basis}"),
        published_figure(row.published),
        {True: "yes", False: "**miss**", None: ""}[row.agrees],
        span(row.published.get("must")),
        {True: "met", False: missed, None: ""}[row.met],
        _text(row.figure.source),
    ]


def _text(text: str) -> str:
    """On one line, with nothing that Markdown would act on. An underscore inside a word is harmless."""
    return re.sub(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(text.split()))
