"""A trained model as a safetensors file, which holds arrays and settings and can run no code."""

import json
from pathlib import Path

import numpy as np

from twin.errors import InputError
from twin.inputs.extras import require
from twin.results import Weights

FORMAT = "1"


def weights_bytes(weights: Weights) -> bytes:
    arrays = {name: np.array(array, order="C") for name, array in weights.arrays.items()}
    if other := [name for name, array in arrays.items() if array.dtype.kind not in "biuf"]:
        raise InputError(f"weights are arrays of real numbers, but {other[0]!r} is not. Put it in settings.")
    try:
        settings = json.dumps(dict(weights.settings), default=lambda value: value.tolist())
    except AttributeError:
        raise InputError("settings may hold only numbers, text, lists and dicts.") from None
    return require("safetensors.numpy", "learn").save(arrays, {"twin_format": FORMAT, "settings": settings})


def read_weights(path: str | Path) -> Weights:
    """What a run saved as NAME.safetensors."""
    safetensors = require("safetensors", "learn")
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file. Give a .safetensors file from a run folder.")
    try:
        with safetensors.safe_open(path, "numpy") as file:
            header = file.metadata() or {}
            if "twin_format" not in header:
                raise InputError(f"{path}: was not saved by BCI Twin. Give a file from a run folder.")
            if (found := header["twin_format"]) != FORMAT:
                raise InputError(f"{path}: has format {found!r:.20}, and this version reads {FORMAT}.")
            names = file.keys()
            return Weights({name: file.get_tensor(name) for name in names}, json.loads(header["settings"]))
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, safetensors.SafetensorError) as error:
        raise InputError(f"{path}: is damaged, or is no safetensors file ({error!s:.100}).") from None
