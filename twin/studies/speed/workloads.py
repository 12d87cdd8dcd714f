"""The work that is timed, by `twin study speed` and by the benchmarks."""

import functools
import subprocess
import sys
import tempfile
from collections.abc import Callable

import numpy as np

from twin.brain import Subject, simulate
from twin.rig.journal import Observer
from twin.stimuli import Flicker
from twin.studies.speed.baseline import baseline
from twin.virtual import virtual_rig
from twin.virtual.serve.electrodes import montage

Work = Callable[[], object]

TRIAL = Flicker(12, 4.0)
BATCH, LOOP_TRIALS, FS = 1024, 100, 250.0
POLLS, POLL_S = 1000, 0.04


def workloads() -> dict[str, Work]:
    light = np.tile(TRIAL.light(FS), (BATCH, 1))
    return {
        "baseline": lambda: baseline(light, FS),
        "simulate": batch(BATCH, 1, TRIAL.seconds),
        "simulate 64": batch(BATCH, 64, TRIAL.seconds),
        "floor": lambda: np.random.default_rng(0).standard_normal((BATCH, 64, light.shape[1])),
        "closed loop": closed_loop,
        "polling": polling,
        "small": batch(128, 6, 4.0),
        "ten times the duration": batch(128, 6, 40.0),
        "ten times the trials": batch(1280, 6, 4.0),
        "ten times the channels": batch(128, 60, 4.0),
        "run": whole_run,
        "imports": lambda: _python("-c", "import jax, mne, matplotlib.pyplot"),
    }


def batch(trials: int, channels: int, seconds: float) -> Work:
    light = np.tile(Flicker(TRIAL.hertz, seconds).light(FS), (trials, 1))
    return lambda: np.asarray(simulate(_subject(channels), light, FS))


def closed_loop(trials: int = LOOP_TRIALS, channels: int = 1, *observers: Observer) -> float:
    with virtual_rig(_subject(channels), observers=observers) as rig:
        for _ in range(trials):
            rig.present(TRIAL)
        return rig.now


def polling() -> float:
    with virtual_rig(_subject(1)) as rig:
        rig.start(Flicker(TRIAL.hertz, POLLS * POLL_S))
        for _ in range(POLLS):
            rig.wait(POLL_S)
            rig.latest(1.0)
        return rig.now


def whole_run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _python("-m", "twin", "run", "fdm-image", "--out", folder)


@functools.cache
def _subject(channels: int) -> Subject:
    reference = Subject.preset("reference")
    return reference if channels == 1 else reference.with_channels(montage(channels))


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
