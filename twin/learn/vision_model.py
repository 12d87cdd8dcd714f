"""Any transformers vision model as a function from pictures to features, without torchvision."""

import inspect
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from twin.errors import InputError
from twin.inputs.extras import require
from twin.learn import hub
from twin.learn.training import device, tensor

_IMAGENET_MEAN, _IMAGENET_STD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
_GRID = 4


class VisionModel:
    """Features are the projection of a model like CLIP, the class token of a ViT, or else the pooled output.

    The whole picture is resized. The model's own centre crop would cut off what the participant saw.
    """

    def __init__(self, name: str) -> None:
        self._name, self._place = name, device()
        self._model = hub.load_model(name, dtype=torch.float32).to(self._place)
        self._encode = getattr(self._model, "get_image_features", self._model.forward)
        if "pixel_values" not in inspect.signature(self._encode).parameters:
            raise InputError(f"model: {name} takes no pictures. Give a vision model, such as DINOv2 or CLIP.")
        reader = require("transformers", "learn").ImageProcessingMixin.get_image_processor_dict
        settings, _ = hub.load(reader, name)
        self._mean = tensor(settings.get("image_mean", _IMAGENET_MEAN), self._place).reshape(-1, 1, 1)
        self._std = tensor(settings.get("image_std", _IMAGENET_STD), self._place).reshape(-1, 1, 1)
        self._side = _side(settings.get("crop_size") or settings.get("size") or 224)

    @torch.no_grad()
    def of_pictures(self, pixels: NDArray[np.uint8], size: int | None) -> NDArray[np.float32]:
        return self._pooled(self._output(pixels, size))

    @torch.no_grad()
    def layers_of(self, pixels: NDArray[np.uint8], size: int | None) -> list[NDArray[np.float32]]:
        """Every hidden state, from the first on, and then the features. Each is (n, values)."""
        output = self._output(pixels, size, output_hidden_states=True)
        return [*(state.flatten(1).cpu().numpy() for state in output.hidden_states), self._pooled(output)]

    @torch.no_grad()
    def middle_of(self, pixels: NDArray[np.uint8], size: int | None) -> NDArray[np.float32]:
        """The layer halfway through, averaged on a grid of 4 by 4 places."""
        states = self._output(pixels, size, output_hidden_states=True).hidden_states
        maps = states[len(states) // 2]
        if maps.ndim == 3:  # tokens, of which those that stand for no patch come first
            side = math.isqrt(maps.shape[1])
            maps = maps[:, -side * side :].transpose(1, 2).unflatten(2, (side, side))
        return functional.adaptive_avg_pool2d(maps.cpu(), _GRID).flatten(1).numpy()

    def _output(self, pixels: NDArray[np.uint8], size: int | None, **asked: bool) -> Any:
        side = size or self._side
        light = tensor(pixels, self._place).permute(0, 3, 1, 2) / 255
        light = functional.interpolate(light, (side, side), mode="bicubic", antialias=True).clamp(0, 1)
        options = {} if side == self._side else {"interpolate_pos_encoding": True}
        try:
            return self._encode(pixel_values=(light - self._mean) / self._std, **options, **asked)
        except TypeError:  # a convolutional network has no positions to interpolate
            return self._encode(pixel_values=(light - self._mean) / self._std, **asked)

    @torch.no_grad()
    def of_texts(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """With no text encoder, (n, 0)."""
        if not hasattr(self._model, "get_text_features"):
            return np.empty((len(texts), 0), np.float32)
        tokenizer = hub.load(require("transformers", "learn").AutoTokenizer.from_pretrained, self._name)
        length = self._model.config.text_config.max_position_embeddings
        tokens = tokenizer(
            list(texts), padding="max_length", truncation=True, max_length=length, return_tensors="pt"
        )
        return self._pooled(self._model.get_text_features(**tokens.to(self._place)))

    def _pooled(self, output: Any) -> NDArray[np.float32]:
        if not isinstance(output, torch.Tensor):
            pooled = getattr(output, "pooler_output", None)
            # A ViT that was trained to classify has no weights for its pooler, which would be random.
            untrained = isinstance(
                getattr(getattr(self._model, "pooler", None), "dense", None), torch.nn.Linear
            )
            hidden = output.last_hidden_state
            output = pooled
            if pooled is None or untrained:
                output = hidden[:, 0] if hidden.ndim == 3 else hidden.mean(dim=(2, 3))
        return output.flatten(1).float().cpu().numpy()


def _side(size: int | dict[str, int]) -> int:
    return size if isinstance(size, int) else size.get("height") or size["shortest_edge"]
