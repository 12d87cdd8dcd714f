"""Pretrained models, by their name on the Hugging Face hub or from a folder."""

import contextlib
import importlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from twin.errors import InputError, TwinError
from twin.inputs.extras import require

Loaded = TypeVar("Loaded")
_HUB_NAME = re.compile(r"\w[\w.-]{0,95}(/\w[\w.-]{0,95})?")


def load(loader: Callable[..., Loaded], name: str | Path, *, key: str = "model", **options: Any) -> Loaded:
    """`loader(name, **options)`, where `loader` is a `from_pretrained` of transformers or diffusers.

    What was downloaded before is used without asking the hub. `key` is the setting that errors name.
    """
    source = _source(name, key)
    with _quiet():
        with contextlib.suppress(Exception):
            return loader(source, local_files_only=True, **options)
        try:
            return loader(source, **options)
        except TwinError:
            raise
        except Exception as error:  # the hub, its HTTP client and each model have error types of their own
            raise InputError(_failure(source, key, error)) from None


def load_model(name: str | Path, kind: str = "AutoModel", *, key: str = "model", **options: Any) -> Any:
    """A frozen transformers model of the class `kind`. Only safetensors weights are read; no code is run."""
    loader = getattr(require("transformers", "learn"), kind).from_pretrained
    model = load(loader, name, key=key, use_safetensors=True, trust_remote_code=False, **options)
    return model.eval().requires_grad_(False)


def identity(name: str | Path) -> str:
    """What a cache knows a model by: its name on the hub, or its folder and the state of the files there."""
    folder = Path(name).expanduser()
    if not folder.is_dir():
        return str(name)
    files = [(file.name, file.stat()) for file in sorted(folder.iterdir()) if file.is_file()]
    return repr((str(folder.resolve()), [(file, s.st_size, s.st_mtime_ns) for file, s in files]))


def _source(name: str | Path, key: str) -> str:
    path = Path(name).expanduser()
    if str(name) and path.is_dir():
        return str(path)
    if path.is_file():
        raise InputError(f"{key}: {path} is a file. Give the folder that holds the model and its config.")
    if not _HUB_NAME.fullmatch(str(name)):
        raise InputError(f"{key}: {str(name)!r:.200} is neither a folder nor a hub name such as owner/model.")
    return str(name)


def _failure(source: str, key: str, error: Exception) -> str:
    cause = next(iter(str(error).strip().splitlines()), type(error).__name__)[:240]
    if Path(source).is_dir():
        return f"{key}: the folder {source} cannot be loaded ({cause}). Save it with save_pretrained."
    return (
        f"{key}: {source!r} is no folder, and the Hugging Face hub did not give it ({cause}). "
        "Check the name and the network, or download the model elsewhere and give its folder."
    )


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """The libraries' bars and loading reports would break into the command's own display."""
    with contextlib.ExitStack() as afterwards:
        for library in {"transformers", "diffusers"} & set(sys.modules):
            logging = importlib.import_module(f"{library}.utils.logging")
            afterwards.callback(logging.set_verbosity, logging.get_verbosity())
            logging.set_verbosity_error()
            if logging.is_progress_bar_enabled():
                afterwards.callback(logging.enable_progress_bar)
                logging.disable_progress_bar()
        yield
