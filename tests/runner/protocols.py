"""Protocols such as a user writes, and the ways in which they go wrong."""

import os
import random
import time
import warnings
from pathlib import Path
from typing import Literal

import numpy as np

import twin


def loudest(rig, *, hertz: float = 12.0, seconds: float = 4.0):
    print("chatter")
    trial = rig.present(twin.Flicker(hertz, seconds=seconds))
    return {"rms_uv": trial.eeg.std() * 1e6, "first_v": trial.eeg[0, 0], "drawn": random.random()}


def typed(
    rig,
    *,
    count: int = 1,
    hertz: tuple[float, ...] = (12.0,),
    phases: Literal["aligned", "low-crest"] = "aligned",
    image: Path | None = None,
    label: str = "",
    gain=2,
):
    return {"count": count}


def demanding(rig, *, hertz: float):
    return {}


def too_bright(rig):
    rig.present(twin.Waveform([0.0, 1.5], fs=1000.0))


def _divide(numerator):
    return numerator / 0


def raises(rig, *, kind: str = "bug"):
    rig.present(twin.Flicker(10, seconds=2))
    if kind == "bug":
        _divide(1)
    if kind == "input":
        rig.wait(-1)
    raise {"interrupt": KeyboardInterrupt(), "device": twin.DeviceError("The LED is gone.")}[kind]


def illustrated(rig, *, text: str = "a label", broken: bool = False):
    rig.warn(text)
    rig.present(twin.Flicker(2, seconds=1), label=text)
    rig.present(twin.Flicker(18, seconds=1))
    artefacts = {
        "curve": twin.Plot(lambda figure: _divide(1) if broken else figure.subplots().plot([0, 1]), text),
        "../picture": twin.Picture(np.eye(3), text),
        "rows": twin.Table([text, *"abcdefghijklmnopqrst"], [["=1+1", *np.linspace(-1, 0, 20)]] * 30, text),
    }
    return twin.Result({"score": 0.5, text: text}, artefacts, notes=[text])


@twin.scored_by(lambda result, scene: {"right": result.data == scene["truth"]["digit"]} if scene else {})
def guesses(rig):
    return twin.Result({"odd": np.float32("nan"), "row": np.arange(2)}, data=7)


def forgetful(rig):
    return 0.9


def dark(rig):
    return {"score": 0.5, "drawn": random.random()}


def dies(rig):
    os._exit(9)


def lingers(rig, *, sign: Path):
    sign.touch()
    time.sleep(600)


def reads_files(rig, *, seconds: float = 0.0):
    if seconds:
        rig.present(twin.Flicker(12, seconds=seconds))
    return twin.Result({"score": 0.5}, from_files=True)


def titled(rig, *, title: str = ""):
    def draw(figure):
        figure.suptitle(title)
        warnings.warn("my own", stacklevel=1)

    return twin.Result({}, {"plot": twin.Plot(draw)})
