"""twin suite"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import options
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.report.suite import Suite

_USUAL_JOBS = 4  # each holds its own JAX, so more would strain a laptop's memory


def command(
    paths: options.ScenarioPaths = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=256, help="Runs at a time. By default one a core, up to 4."),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail a scenario whose extra is missing.")] = False,
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, max=1000, help="Run each scenario with this many seeds.")
    ] = 1,
    fidelity: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the fidelity table (.md), or rows for it.")
    ] = None,
    subject: options.Subject = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Run many scenarios on the twin, and write one page over their reports."""
    from twin.cli import terminal
    from twin.cli.suite_progress import SuiteProgress, print_suite
    from twin.report.fidelity import read_studies
    from twin.report.files import check_writable, write_output
    from twin.report.junit import junit_xml
    from twin.report.wording import STATUSES
    from twin.runner.catalogue import gather_scenarios
    from twin.runner.cores import usable_cores
    from twin.runner.records import as_json
    from twin.runner.suites import run_suite

    sources = gather_scenarios(paths or ())
    if not sources:
        raise InputError("There is no bundled scenario. Install BCI Twin again, or name your own.")
    overrides = options.overrides_from(assignments, subject=subject)
    for option, path in (("--junit", junit), ("--fidelity", fidelity)):
        if path:
            check_writable(path, option)
    if fidelity:
        read_studies(fidelity.parent)  # so that a broken file is refused before the long wait
    jobs = jobs or min(usable_cores(), _USUAL_JOBS)
    with (
        terminal.stdout_kept_clean(json),
        terminal.termination_as_interrupt(),
        SuiteProgress(len(sources), seeds) as watcher,
    ):
        suite = run_suite(
            sources, out, overrides=overrides, seeds=seeds, jobs=jobs, strict=strict, watcher=watcher
        )
        if junit:
            write_output(junit, junit_xml(suite))
        if fidelity and not suite.interrupted:
            changes = [f"--subject={subject}"] * bool(subject) + [f"--set={one}" for one in assignments or ()]
            _write_fidelity(fidelity, suite, [*(paths or ()), *changes])
    if json:
        print(as_json(suite.as_dict()), end="")
    else:
        print_suite(suite, None if suite.interrupted else fidelity)
    raise typer.Exit(STATUSES[suite.status].exit_code)


def _write_fidelity(path: Path, suite: "Suite", arguments: list[str]) -> None:
    from twin.report.fidelity import SUFFIX, read_studies, write_rows
    from twin.report.fidelity_table import fidelity_markdown
    from twin.report.files import write_output

    again = shlex.join(["twin", "suite", *arguments, "--seeds", str(suite.seeds), "--fidelity", str(path)])
    if path.name.endswith(SUFFIX):
        write_rows(path, suite.rows, command=again)
    else:
        write_output(path, fidelity_markdown([suite.section(again), *read_studies(path.parent)]))
