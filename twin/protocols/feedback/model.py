"""A trained image decoder and a person's mapper, and the files that carry them to a later run."""

import contextlib
import dataclasses
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from twin.errors import InputError
from twin.learn.feedback.autoencoder import Autoencoder, Shape
from twin.learn.feedback.mapper import Mapper
from twin.learn.feedback.models import arrays_of, digest_of, filled
from twin.learn.weights import read_weights
from twin.protocols.feedback.features import Features
from twin.protocols.feedback.listening import stride
from twin.protocols.feedback.recording import Indices
from twin.results import Weights
from twin.rig import Rig
from twin.stimuli.base import Floats

_KIND = "native-feedback {}"
_FEATURE_ARRAYS = ("unmixing", "sources", "bands", "mean", "projection")


@dataclass(frozen=True, eq=False)
class ImageModel:
    """It owes nothing to EEG, so it serves anyone who works with these categories."""

    network: Autoencoder
    categories: tuple[str, ...]

    @functools.cached_property
    def digest(self) -> str:
        return digest_of(arrays_of(self.network))

    def weights(self) -> Weights:
        shape = dataclasses.asdict(self.network.shape)
        settings = {"kind": _KIND.format("decoder"), "categories": self.categories, "shape": shape}
        return Weights(arrays_of(self.network), settings, "The image decoder. Give it as params.decoder.")

    @classmethod
    def read(cls, path: Path) -> "ImageModel":
        with _opened(path, "decoder") as stored:
            build = functools.partial(Autoencoder, Shape(**stored.settings["shape"]))
            return cls(filled(build, stored.arrays), tuple(map(str, stored.settings["categories"])))


@dataclass(frozen=True, eq=False)
class PersonModel:
    """`length` windows go into the mapper. `latents` and `labels` are of frames that it was trained on."""

    images: ImageModel
    mapper: Mapper
    features: Features
    channels: tuple[str, ...]
    length: int
    latents: Floats
    labels: Indices

    def weights(self) -> Weights:
        arrays = {f"network.{name}": array for name, array in arrays_of(self.mapper).items()}
        features = {name: getattr(self.features, name) for name in _FEATURE_ARRAYS}
        settings = {
            "kind": _KIND.format("mapper"),
            "decoder": self.images.digest,
            "channels": self.channels,
            "fs": self.features.fs,
            "frame_hz": self.features.frame_hz,
            "length": self.length,
            "hidden": self.mapper.cells.hidden_size,
        }
        caption = "This person's features and mapper. Give it as params.mapper, with the decoder."
        return Weights(
            {**arrays, **features, "latents": self.latents, "labels": self.labels}, settings, caption
        )

    @classmethod
    def read(cls, path: Path, images: ImageModel, rig: Rig) -> "PersonModel":
        with _opened(path, "mapper") as stored:
            settings, arrays = stored.settings, {name: np.asarray(a) for name, a in stored.arrays.items()}
            if settings["decoder"] != images.digest:
                raise InputError(f"{path}: was trained with another decoder. Give the one from the same run.")
            fs, frame_hz = float(settings["fs"]), float(settings["frame_hz"])
            features = Features(fs, frame_hz, *(arrays[name] for name in _FEATURE_ARRAYS))
            sizes = features.projection.shape[1], settings["hidden"], images.network.shape.latents
            own = {
                name.removeprefix("network."): a for name, a in arrays.items() if name.startswith("network.")
            }
            mapper = filled(functools.partial(Mapper, *sizes), own)
            channels = _on_the_rig(path, settings["channels"], features.fs, rig)
            return cls(
                images,
                mapper,
                features,
                channels,
                int(settings["length"]),
                arrays["latents"],
                arrays["labels"],
            )


@contextlib.contextmanager
def _opened(path: Path, role: str) -> Iterator[Weights]:
    stored = read_weights(path)
    if stored.settings.get("kind") != _KIND.format(role):
        raise InputError(f"{path}: is not a {role}. Give {role}.safetensors from a run of native-feedback.")
    try:
        yield stored
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, RuntimeError, ArithmeticError, AttributeError):
        raise InputError(f"{path}: its arrays do not fit its settings. Copy it from the run again.") from None


def _on_the_rig(path: Path, trained: list[str], fs: float, rig: Rig) -> tuple[str, ...]:
    """The rig's own spelling of the channels, in the mapper's order."""
    known = {name.casefold(): name for name in rig.channels}
    if absent := [name for name in trained if name.casefold() not in known]:
        raise InputError(
            f"{path}: was trained with channels that this rig lacks: {', '.join(absent[:8])}. "
            "Use the same cap, or leave out params.mapper to train a new one."
        )
    if abs(rig.fs / stride(rig.fs) / fs - 1) > 0.001:
        raise InputError(
            f"{path}: reads EEG at {fs:g} Hz or a multiple of it, and this rig samples at {rig.fs:g} Hz. "
            "Use the same rate, or leave out params.mapper to train a new one."
        )
    return tuple(known[name.casefold()] for name in trained)
