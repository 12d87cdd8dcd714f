"""The loop: the newest EEG becomes a picture, several times a second."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.learn.feedback.judge import thumbnail
from twin.learn.feedback.models import draw
from twin.learn.training import apply
from twin.protocols.feedback.clips import Clip
from twin.protocols.feedback.features import STEP_S
from twin.protocols.feedback.listening import Heard, Listener
from twin.protocols.feedback.model import PersonModel
from twin.protocols.feedback.recording import WINDOW_S
from twin.rig import Rig
from twin.stimuli import Image
from twin.stimuli.base import Floats

_HELD_S = 2.0  # a picture stays so long if the next one is late


class Painting(NamedTuple):
    features: Floats
    latent: Floats
    picture: NDArray[np.uint8]


class Painter:
    """Keeps as much filtered EEG as the mapper reads, and paints what that stands for."""

    def __init__(self, model: PersonModel) -> None:
        self._model, fs = model, model.features.fs
        self._span = round(WINDOW_S * fs) + (model.length - 1) * round(STEP_S * fs)
        self._heard = Heard(np.zeros((len(model.channels), 0), np.float32), np.zeros(0, bool))

    def __call__(self, fresh: Heard) -> Painting:
        model, self._heard = self._model, Heard.joined([self._heard, fresh]).last(self._span)
        sequence = model.features.sequences(self._heard, np.array([self._heard.damaged.size]), model.length)
        latent = apply(model.mapper, sequence)[0]
        return Painting(sequence[0], latent, draw(model.images.network.decoder, latent))


@dataclass(eq=False)
class Episode:
    """A stretch of the loop. `category` is what was watched or to be imagined, and None in a gap."""

    category: str | None
    seconds: float
    clip: Clip | None = None
    times: list[float] = field(default_factory=list)
    """Of each picture, from the episode's start."""
    latents: list[Floats] = field(default_factory=list)
    thumbnails: list[NDArray[np.uint8]] = field(default_factory=list)


class Loop:
    def __init__(self, rig: Rig, model: PersonModel, updates_hz: float, width_deg: float) -> None:
        self._rig, self._period_s, self._width_deg = rig, 1 / updates_hz, width_deg
        self._listener, self._painter = Listener(rig, model.channels), Painter(model)

    def run(self, episode: Episode, *, show: bool = False) -> Episode:
        """Paint until the episode is over. Without `show`, the screen is left to whatever is on it."""
        rig = self._rig
        due = start = rig.now
        while due < start + episode.seconds - 1e-6:
            painting = self._painter(self._listener.catch_up())
            if show:
                rig.start(Image(painting.picture, _HELD_S, width_deg=self._width_deg), label="feedback")
            now = rig.now
            episode.times.append(now - start)
            episode.latents.append(painting.latent)
            episode.thumbnails.append(thumbnail(painting.picture))
            due = max(now, due + self._period_s)  # a slow computer gives fewer pictures, not older ones
            rig.wait(max(0.0, min(due, start + episode.seconds) - now))
        return episode
