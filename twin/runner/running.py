"""A whole run: execute, score, and write the run folder."""

import dataclasses
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.report.artefacts import save_artefact
from twin.report.files import write_file
from twin.report.fonts import missing_letters_told
from twin.report.light_log import LightLog
from twin.report.run_page import write_run_page
from twin.rig import Rig
from twin.rig.journal import Observer
from twin.rig.recorder import Recorder
from twin.runner.execution import Outcome, Setup, execute, twin_setup
from twin.runner.failures import Failure, in_source
from twin.runner.folders import claim_folder
from twin.runner.live import for_hardware
from twin.runner.loading import Experiment
from twin.runner.plain import plain
from twin.runner.records import opening_record, outcome_fields, write_record
from twin.runner.resuming import EarlierRun
from twin.runner.transcript import Transcribed


def run(
    experiment: Experiment,
    out: Path | None = None,
    *,
    setup: Setup | None = None,
    observers: Sequence[Observer] = (),
    resume: EarlierRun | None = None,
) -> dict[str, Any]:
    """Run into a new folder, and return what its result.json holds, however the run ended.

    Only bad input found before any light is raised, and that leaves no folder.
    """
    setup, light = setup or twin_setup(experiment.scenario, resume.sitting if resume else 0), LightLog()
    experiment = for_hardware(experiment) if setup.live else experiment
    claim = claim_folder(out, experiment.scenario.name)
    folder = claim.path
    record: dict[str, Any] = opening_record(experiment, setup) | {"folder": str(folder)}
    record |= plain(resume.hand_over(folder)) if resume else {}
    write_record(folder, record)
    for name, text in {"scenario.toml": experiment.scenario.as_toml(), **setup.files}.items():
        write_file(folder / name, text)
    outcome = execute(experiment, _watched(setup, light, folder), [Recorder(folder), light, *observers])
    # A person's time is never thrown away, even if they only sat in the dark.
    nothing_to_keep = not light.count and (
        (setup.simulated and not setup.live) or not outcome.experiment_seconds
    )
    if nothing_to_keep and (refusal := _refusal(experiment, outcome)):
        claim.give_up()
        raise refusal
    if outcome.result.from_files and not (setup.live or outcome.experiment_seconds):
        record |= {"rig": "files", "simulated": False, "subject": None}
    write_record(folder, record | outcome_fields(experiment, outcome))  # safe, whatever drawing does
    start, hazard = time.perf_counter(), light.hazard()
    record["flash_hazard"] = hazard and plain(hazard.as_dict())
    record["artefacts"] = plain(save_artefacts(folder, outcome))
    record |= outcome_fields(experiment, outcome)
    write_run_page(folder, record, light)
    record["timings"]["report_seconds"] = time.perf_counter() - start
    write_record(folder, record)
    return record


def measure(experiment: Experiment, setup: Setup | None = None) -> dict[str, Any]:
    """As `run`, with no folder, recording or picture. Bad input comes back as the status "refused"."""
    setup = setup or twin_setup(experiment.scenario)
    experiment = for_hardware(experiment) if setup.live else experiment
    return opening_record(experiment, setup) | outcome_fields(experiment, execute(experiment, setup))


def _watched(setup: Setup, light: LightLog, folder: Path) -> Setup:
    """The same setup, which tells `light` what kind of source it is grading, and writes down each call."""

    @contextmanager
    def entered(opened: AbstractContextManager[Rig]) -> Iterator[Rig]:
        with opened as rig, Transcribed(rig, folder) as transcribed:
            light.optics = rig.light_optics
            yield transcribed

    return dataclasses.replace(setup, open=lambda observers: entered(setup.open(observers)))


def _refusal(experiment: Experiment, outcome: Outcome) -> InputError | None:
    if outcome.failure and isinstance(outcome.failure.exception, InputError) and not outcome.result.metrics:
        return in_source(experiment.source, outcome.failure.exception, outcome.failure.message)
    return None


def save_artefacts(folder: Path, outcome: Outcome) -> list[dict[str, Any]]:
    with missing_letters_told(outcome.warnings.append):
        return _saved(folder, outcome)


def _saved(folder: Path, outcome: Outcome) -> list[dict[str, Any]]:
    """One that cannot be saved fails the run, but costs neither the metrics nor the others."""
    saved = []
    for name, artefact in outcome.result.artefacts.items():
        try:
            saved.append(save_artefact(folder, str(name), artefact))
        except KeyboardInterrupt as error:
            outcome.failure = Failure.of(error)
            break
        except (Exception, SystemExit) as error:
            cause = Failure.of(error)
            failure = Failure(cause.status, f"Artefact {name!r}: {cause.message}", cause.traceback, error)
            outcome.failure = outcome.failure or failure
    return saved
