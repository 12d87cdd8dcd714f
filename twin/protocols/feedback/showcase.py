"""What native-feedback's report shows: films of the feedback, the latent clusters, and the confusions."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.learn.feedback.models import draw
from twin.protocols.feedback.canvas import Frames
from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.loop import Episode
from twin.protocols.feedback.model import PersonModel
from twin.protocols.feedback.recording import WINDOW_S
from twin.protocols.feedback.verdicts import Verdict
from twin.results import Film, Picture, Plot, Table
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILM_S, _FILM_FPS, _MOMENTS = 40.0, 10.0, 8


def film(episodes: Sequence[Episode], library: Library, model: PersonModel, caption: str) -> Film:
    """The opening of a phase, whatever came of it: the clip or the cue, and beside it the picture."""
    parts: list[Frames] = []
    for episode in (episode for episode in episodes if episode.times):
        times = np.arange(0, min(episode.seconds, _FILM_S), 1 / _FILM_FPS)
        newest = (np.searchsorted(episode.times, times + 1e-6) - 1).clip(0)
        pictures = _pictures(model, episode.latents[: newest[-1] + 1])[newest]
        parts.append(np.concatenate([_prompt(episode, library, times), pictures], axis=2))
        if sum(map(len, parts)) >= _FILM_S * _FILM_FPS:
            break
    return Film(np.concatenate(parts), _FILM_FPS, caption)


def last_moments(episodes: Sequence[Episode], model: PersonModel) -> Picture:
    chosen = [(episode.clip, episode) for episode in episodes if episode.clip][:_MOMENTS]
    above = [clip.footage(np.array(episode.times[-1:]))[0] for clip, episode in chosen]
    below = _pictures(model, [episode.latents[-1] for _, episode in chosen])
    pairs = np.concatenate([np.stack(above), below], axis=1)
    rows = np.split(pairs, 2) if len(pairs) == _MOMENTS else [pairs]  # a long strip is shown too small
    caption = "The end of each of the first clips, above the picture decoded at that moment."
    return Picture(np.vstack([np.hstack(list(row)) for row in rows]), caption)


def confusions(phases: dict[str, Sequence[Verdict]], names: Sequence[str]) -> Table:
    rows = []
    for phase, verdicts in phases.items():
        for wanted in sorted({verdict.wanted for verdict in verdicts}):
            taken = np.concatenate([v.taken_for[v.settled] for v in verdicts if v.wanted == wanted])
            shares = np.bincount(taken, minlength=len(names)) / taken.size
            rows.append([phase, names[wanted], *shares.round(2).tolist()])
    return Table(["phase", "wanted", *names], rows, "The share of the pictures taken for each category.")


def clusters(episodes: Sequence[Episode], model: PersonModel) -> Plot:
    caption = "The latent space on its two main axes. Between the clusters, the picture is a blend."
    return Plot(functools.partial(_draw_clusters, episodes, model), caption, inches=(8.0, 3.2))


def _prompt(episode: Episode, library: Library, times: Floats) -> Frames:
    if episode.category is None:
        return np.zeros((times.size, library.side, library.side, 3), np.uint8)
    if episode.clip is not None:
        return episode.clip.footage(times)
    return library.clip(Part.TRAINING, episode.category, 0).footage(times[:1]).repeat(times.size, axis=0)


def _pictures(model: PersonModel, latents: Sequence[Floats]) -> Frames:
    return np.stack([draw(model.images.network.decoder, latent) for latent in latents])


def _draw_clusters(episodes: Sequence[Episode], model: PersonModel, figure: "Figure") -> None:
    from sklearn.decomposition import PCA

    plane = PCA(2, svd_solver="full").fit(model.latents)
    frames, eeg, atlas = figure.subplots(1, 3, sharex=True, sharey=True)
    for label, name in enumerate(model.images.categories):
        frames.plot(*plane.transform(model.latents[model.labels == label]).T, ".", markersize=3, label=name)
        mapped = [
            latent
            for episode in episodes
            for time, latent in zip(episode.times, episode.latents, strict=True)
            if episode.category == name and time >= WINDOW_S
        ]
        eeg.plot(*(plane.transform(np.array(mapped)).T if mapped else ([], [])), ".", markersize=3, alpha=0.4)
    reach = 1.15 * np.abs(plane.transform(model.latents)).max()
    places = (np.arange(7) - 3) * reach / 3.5
    rows = [
        _pictures(model, list(plane.inverse_transform(np.array([(x, y) for x in places]))))
        for y in places[::-1]
    ]
    atlas.imshow(np.vstack([np.hstack(list(row)) for row in rows]), extent=(-reach, reach, -reach, reach))
    titles = "Frames, by the encoder", "EEG, by the mapper", "What the decoder draws"
    for axes, title in zip((frames, eeg, atlas), titles, strict=True):
        axes.set(title=title, aspect="equal", xticks=[], yticks=[])
    for text in figure.legend(loc="outside lower center", ncols=4, markerscale=3).get_texts():
        text.set_parse_math(False)  # the names of a user's folders
