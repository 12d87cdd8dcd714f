"""`twin study fidelity`: one table of the rows that suites and studies have measured."""

from pathlib import Path

from twin.cli.study_pages import Reports
from twin.errors import InputError


def command(out: Reports = Path("reports")) -> None:
    """Gather each NAME.fidelity.json in the folder into fidelity.md."""
    from twin.cli.terminal import say
    from twin.report.fidelity import SUFFIX, read_studies
    from twin.report.fidelity_table import fidelity_markdown
    from twin.report.files import write_output

    if not (sections := read_studies(out)):
        raise InputError(f"{out}: holds no NAME{SUFFIX}. Write one with `twin suite --fidelity` or a study.")
    write_output(path := out / "fidelity.md", fidelity_markdown(sections))
    say(f"Wrote {path}")
