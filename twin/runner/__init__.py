"""Scenario files, runs and suites.

`load` gives an experiment, `execute` runs it on a rig, and `score` judges the outcome. `measure` does the
last two and returns the record; `run` also writes the run folder. Importing this package imports no JAX.
"""

from twin.runner.dry_run import dry_run
from twin.runner.execution import Outcome, Setup, execute, twin_setup
from twin.runner.live import for_hardware, live_setup
from twin.runner.loading import Experiment, load, prepare, read_scenario
from twin.runner.overrides import parse_overrides
from twin.runner.replaying import replay
from twin.runner.resuming import EarlierRun
from twin.runner.running import measure, run
from twin.runner.scenario import Scenario
from twin.runner.scoring import Score, score
from twin.runner.suites import run_suite

__all__ = [
    "EarlierRun",
    "Experiment",
    "Outcome",
    "Scenario",
    "Score",
    "Setup",
    "dry_run",
    "execute",
    "for_hardware",
    "live_setup",
    "load",
    "measure",
    "parse_overrides",
    "prepare",
    "read_scenario",
    "replay",
    "run",
    "run_suite",
    "score",
    "twin_setup",
]
