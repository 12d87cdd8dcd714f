"""Published weights of VGG-11, from a file or the Hugging Face hub."""

from collections.abc import Mapping
from pathlib import Path

import torch
from torch import Tensor

from twin.errors import InputError
from twin.inputs.extras import require
from twin.learn import hub
from twin.learn.feedback.autoencoder import Encoder, Shape

_FILE = "model.safetensors"
_WANTED = "Give the weights of VGG-11 without batch normalisation, as torchvision and timm publish them."


def vgg_from_hub(name: str) -> dict[str, Tensor]:
    download = require("huggingface_hub", "learn").hf_hub_download

    def find(source: str, **options: bool) -> Path:
        return Path(source, _FILE) if Path(source).is_dir() else Path(download(source, _FILE, **options))

    return vgg_from_file(hub.load(find, name, key="vgg_hub"))


def vgg_from_file(path: Path) -> dict[str, Tensor]:
    """The convolutions, by their names within `Encoder.features`."""
    with torch.device("meta"):
        layout = Encoder(Shape(32, 1)).features.state_dict()
    stored, found = _read(path), {}
    for name, blank in layout.items():
        value = stored.get(f"features.{name}", stored.get(f"module.features.{name}", stored.get(name)))
        if not isinstance(value, Tensor) or value.shape != blank.shape:
            raise InputError(f"{path}: has no features.{name} of shape {tuple(blank.shape)}. {_WANTED}")
        found[name] = value.float()
    return found


def _read(path: Path) -> Mapping[str, object]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. {_WANTED}")
    try:
        with path.open("rb") as file:
            is_safetensors = file.read(9)[8:] == b"{"
        if is_safetensors:
            return require("safetensors.torch", "learn").load_file(path)
        stored = torch.load(path, "cpu", weights_only=True)  # which runs no code from the file
        return dict(stored.get("state_dict", stored))
    except Exception:  # torch's reader has an error type for each way in which a file can be wrong
        raise InputError(f"{path}: is not a .safetensors or .pth file of plain weights. {_WANTED}") from None
