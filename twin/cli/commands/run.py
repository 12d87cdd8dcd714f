"""twin run"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import options
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.rig.rig_files import RigFile
    from twin.runner import EarlierRun, Experiment


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="SCENARIO", help="A bundled scenario, a .toml file, or my_file.py:function."),
    ] = None,
    rig: Annotated[
        str, typer.Option(metavar="twin|RIG.toml", help="On the twin, or on the real devices of a rig file.")
    ] = "twin",
    subject: options.Subject = None,
    seed: options.Seed = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    accept_flash_risk: Annotated[
        bool,
        typer.Option("--accept-flash-risk", help="On a real light, show stimuli that can cause a seizure."),
    ] = False,
    json: options.Json = False,
    resume: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on with an interrupted run, from its checkpoints.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the scenario against the rig, and show no light.")
    ] = False,
) -> None:
    """Run one scenario, and write its recording, result and report."""
    from twin.cli import terminal

    with terminal.stdout_kept_clean(json), terminal.termination_as_interrupt():
        overrides = options.overrides_from(assignments, subject=subject, seed=seed)
        rig_file = None if rig == "twin" else _rig_file(rig)
        experiment, earlier = _experiment(scenario, overrides, resume, live=rig_file is not None)
        if dry_run:
            record = _dry(experiment, rig_file, accept_flash_risk)
        elif rig_file is None:
            record = _on_the_twin(experiment, out, earlier)
        else:
            record = _live(experiment, overrides, out, earlier, rig_file, accept_flash_risk)
    raise typer.Exit(
        terminal.conclude(record, json, terminal.print_dry_run if dry_run else terminal.print_run)
    )


def _rig_file(name: str) -> RigFile:
    from twin.rig.rig_files import read_rig_file
    from twin.runner.catalogue import user_path

    try:
        return read_rig_file(user_path(name))
    except InputError as error:
        raise InputError(f"--rig {error}{'' if user_path(name).suffix else ' Or use --rig twin.'}") from None


def _experiment(
    scenario: str | None, overrides: dict[str, Any], resume: Path | None, *, live: bool
) -> tuple[Experiment, EarlierRun | None]:
    from twin import runner

    if resume is not None:
        earlier = runner.EarlierRun.at(resume)
        return earlier.experiment(scenario, overrides, live=live), earlier
    if scenario is None:
        raise InputError("Missing SCENARIO. Name one of `twin list`, or give --resume DIR.")
    return runner.load(scenario, overrides), None


def _dry(experiment: Experiment, rig_file: RigFile | None, accept_flash_risk: bool) -> dict[str, Any]:
    from twin import runner
    from twin.cli import terminal

    with terminal.progress_display() as display:
        display.add_task(
            f"{terminal.printable(experiment.scenario.name)}: rehearsing in the dark", total=None
        )
        return runner.dry_run(experiment, rig_file, accept_flash_risk=accept_flash_risk)


def _on_the_twin(experiment: Experiment, out: Path | None, earlier: EarlierRun | None) -> dict[str, Any]:
    from twin import runner
    from twin.cli import terminal
    from twin.inputs.progress import watched_by

    with terminal.progress_display() as display:
        progress = terminal.RunProgress(display, experiment.scenario.name)
        with watched_by(progress.step):
            return runner.run(experiment, out, observers=[progress], resume=earlier)


def _live(
    experiment: Experiment,
    overrides: dict[str, Any],
    out: Path | None,
    earlier: EarlierRun | None,
    rig_file: RigFile,
    accept_flash_risk: bool,
) -> dict[str, Any]:
    from twin import runner
    from twin.cli.operator import OperatorDisplay
    from twin.inputs.progress import watched_by
    from twin.runner.live_length import Length

    with ExitStack() as closing:
        seconds: Callable[[], float | None] = lambda: None  # noqa: E731
        if earlier is None:  # how much of a resumed run is left, only its protocol knows
            length = Length(experiment, [Path("runs"), *([out, out.absolute().parent] if out else [])])
            closing.callback(length.close)
            seconds = length.seconds
        display = OperatorDisplay(experiment.scenario.name, seconds)
        closing.callback(display.stop)
        closing.enter_context(watched_by(display.step))
        real = runner.for_hardware(experiment, overrides, rig_file)
        setup = runner.live_setup(
            rig_file,
            accept_flash_risk=accept_flash_risk,
            opened=display.watch,
            prompting=display.prompting,
            scene=real.scenario.scene,
        )
        return runner.run(real, out, setup=setup, observers=[display], resume=earlier)
