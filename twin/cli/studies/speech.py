"""`twin study speech`: how well spoken ratings are transcribed."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.study_pages import Reports


def command(
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME|DIR", help="A Whisper model, in place of tiny and base.")
    ] = None,
    out: Reports = Path("reports"),
) -> None:
    """Transcribe the numbers 0 to 15, as espeak-ng says them, with Whisper models."""
    from twin.cli.terminal import say
    from twin.report.files import check_writable, write_output
    from twin.studies.speech import MODELS, page

    check_writable(path := out / "speech.md", "--out")
    write_output(path, text := page(model or MODELS))
    say(f"{text}\nWrote {path}")
