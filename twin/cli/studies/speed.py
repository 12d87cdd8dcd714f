"""`twin study speed`: the brain beside a NumPy baseline, and the closed loop beside real time."""

from pathlib import Path

from twin.cli.study_pages import Reports


def command(out: Reports = Path("reports")) -> None:
    """Time twin.simulate, the closed loop and a whole run. Use a quiet machine."""
    from twin.cli.terminal import say
    from twin.report.files import check_writable, write_output
    from twin.studies.speed.page import page
    from twin.studies.speed.targets import median_seconds, peak_megabytes

    check_writable(path := out / "speed.md", "--out")
    write_output(path, text := page(median_seconds(), peak_megabytes()))
    say(f"{text}\nWrote {path}")
