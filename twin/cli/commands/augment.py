"""twin augment"""

import json as json_format
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import options, reading
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.results import Result

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Recordings or run folders of one person.", show_default=False),
]
Events = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE", help="A file of events for each recording, or one channel or stream for all."
    ),
]
Rest = Annotated[str | None, typer.Option(metavar="CODE", help="Trials without flicker, as a further class.")]
Start = Annotated[float, typer.Option(metavar="SECONDS", help="From each event to the EEG that is used.")]
Window = Annotated[
    float,
    typer.Option(
        metavar="SECONDS", help="How much of a trial is cut into 2 s. It must lie within the flicker."
    ),
]
Channel = Annotated[str | None, typer.Option(metavar="NAME", help="Default: Oz, or the nearest to it.")]
Pair = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="HERTZ HERTZ", help="The two-class task. Default: 10 and 15, or else the two lowest."
    ),
]
Waveform = Annotated[
    str, typer.Option(metavar="sine|square", help="The shape of the flicker that was shown.")
]
Folds = Annotated[int, typer.Option(metavar="N", help="Groups of whole trials to hold out in turn.")]
Repeats = Annotated[int, typer.Option(metavar="N", help="Draws of the replaced windows, over all the folds.")]
LearnFrom = Annotated[
    str,
    typer.Option(
        metavar="training|kept",
        help="What the GANs and the twin see: all training windows, or those never replaced.",
    ),
]
Scale = Annotated[str, typer.Option(metavar="quick|paper", help="The size of the GANs.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Of the folds, the GANs and the draws.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the plots and tables there.")]


def command(
    files: Files,
    events: Events = None,
    pairs: reading.MapOption = None,
    rest: Rest = None,
    start: Start = 1.0,
    window: Window = 4.0,
    channel: Channel = None,
    pair: Pair = None,
    waveform: Waveform = "sine",
    folds: Folds = 4,
    repeats: Repeats = 20,
    learn_from: LearnFrom = "training",
    scale: Scale = "quick",
    seed: Seed = 0,
    unit: reading.UnitOption = None,
    fs: reading.FsOption = None,
    stream: reading.StreamOption = None,
    out: Out = None,
    json: options.Json = False,
) -> None:
    """Measure what replacing part of someone's SSVEP calibration with synthetic EEG does to its accuracy."""
    from twin.cli.terminal import RunProgress, progress_display, say
    from twin.inputs.progress import watched_by
    from twin.protocols.augmentation.comparison import compare
    from twin.protocols.augmentation.outcome import Outcome
    from twin.protocols.augmentation.plan import Plan
    from twin.recordings import read_recording
    from twin.report.files import check_writable
    from twin.studies.augmentation.offline import gather

    classes = _classes(reading.parse_map(pairs), rest)
    choices: list[Any] = [text.strip().lower() for text in (learn_from, scale, waveform)]
    plan = Plan(sorted(set(classes.values())), pair, folds, repeats, choices[0], choices[1], choices[2], seed)
    if out:
        check_writable(out / "arms.csv", "--out")
    recordings = [
        read_recording(
            file, events=own, unit=unit, fs=fs, stream=stream, channels=[channel] if channel else None
        )
        for file, own in zip(files, _one_each(events, len(files)), strict=True)
    ]
    windows, used, warnings = gather(recordings, classes, start, window, plan)
    reading.print_warnings(warnings)
    with progress_display() as display, watched_by(RunProgress(display, "augment").step):
        outcome = Outcome(plan, [compare(windows, plan)])
    result, table = outcome.result(), outcome.table()
    summary = {
        "metrics": result.metrics,
        "arms": [dict(zip(table.columns, row, strict=True)) for row in table.rows],
        "channel": used,
        "trials": len(set(windows.trial.tolist())),
        "windows": windows.trial.size,
        "simulated": any(recording.simulated for recording in recordings),
        "notes": result.notes,
        "warnings": warnings,
        "files": _save(out, result) if out else [],
    }
    if json:
        print(json_format.dumps(summary, indent=2))
    else:
        say("\n".join(_lines(summary, outcome.task_names)))


def _classes(frequencies: dict[str, float], rest: str | None) -> dict[str, float]:
    from twin.protocols.augmentation.windows import REST
    from twin.recordings.codes import loose_code, tidy_code

    if rest is None:
        return frequencies
    if loose_code(tidy_code(rest)) in map(loose_code, frequencies):
        raise InputError(f"The code {rest!r:.60} is in both --rest and --map. Keep one of them.")
    return {**frequencies, rest: REST}


def _one_each(events: Sequence[str] | None, files: int) -> Sequence[str | None]:
    if events and len(events) not in (1, files):
        raise InputError(f"--events is given {len(events)} times. Give it once, or once for each recording.")
    given: list[str | None] = [*events] if events else [None]
    return given * (files // len(given))


def _save(folder: Path, result: "Result") -> list[str]:
    from twin.report.artefacts import save_artefact

    folder.mkdir(parents=True, exist_ok=True)
    wanted = ("accuracy", "spectra", "arms")
    return [str(folder / save_artefact(folder, name, result.artefacts[name])["file"]) for name in wanted]


def _lines(summary: Mapping[str, Any], tasks: Sequence[str]) -> Iterator[str]:
    yield (
        f"LDA on {summary['windows']} windows from {summary['trials']} trials of "
        f"{'simulated ' * summary['simulated']}EEG at {summary['channel']}"
    )
    yield "Accuracy by the share of training windows replaced\n"
    for row in [list(summary["arms"][0]), *(row.values() for row in summary["arms"])]:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        yield "".join(cell.ljust(13 if place == 1 else 9) for place, cell in enumerate(cells)).rstrip()
    yield ""
    saved = (summary["metrics"][name] for name in ("seconds_saved_pair", "seconds_saved"))
    for task, seconds in dict(zip(tasks, saved, strict=True)).items():
        yield f"The last share is {seconds:.0f} s of calibration for {task}."
    yield from summary["notes"][1:]
    yield from (f"Wrote {file}" for file in summary["files"])
