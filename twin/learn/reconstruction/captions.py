"""The caption pipe: an image embedding is spread into GIT's image tokens, from which GIT writes a prompt."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from twin.errors import InputError
from twin.inputs.extras import require
from twin.inputs.progress import steps
from twin.learn import hub
from twin.learn.image_features import unit_length
from twin.learn.reconstruction.generator import Pictures, Values, resized
from twin.learn.training import Keep, Schedule, apply_in_batches, device, tensor, train

_CLIP_MEAN, _CLIP_STD = (0.48145466, 0.4578275, 0.40821073), (0.26862954, 0.26130258, 0.27577711)
_MOST_WORDS, _BATCH, _EPOCHS = 25, 32, 10


class Projector(nn.Module):
    """One embedding to (tokens, width): each token weighs the embedding in its own way."""

    def __init__(self, dimensions: int, tokens: int, width: int) -> None:
        super().__init__()
        self.gains = nn.Parameter(torch.ones(tokens, dimensions))
        self.means = nn.Parameter(torch.zeros(tokens, width))
        self.mix = nn.Sequential(nn.Linear(dimensions, width), nn.GELU(), nn.Linear(width, width))

    def forward(self, embeddings: Tensor) -> Tensor:
        return self.means + self.mix(embeddings[:, None] * embeddings.shape[1] ** 0.5 * self.gains)


class _GivenTokens(nn.Module):
    """Takes the place of GIT's image encoder, and hands on what arrives as pixels."""

    def forward(self, pixel_values: Tensor, **_: Any) -> Any:
        return require("transformers.modeling_outputs", "learn").BaseModelOutput(pixel_values[:, 0])


class Captioner:
    def __init__(self, model: str) -> None:
        self._place = device()
        self._git = hub.load_model(model, "AutoModelForCausalLM", key="captions", dtype=torch.float32)
        if self._git.config.model_type != "git":
            raise InputError(f"captions: {model} is no GIT model. Give one such as microsoft/git-large-coco.")
        tokenizer = require("transformers", "learn").AutoTokenizer
        self._tokenizer = hub.load(tokenizer.from_pretrained, model, key="captions")
        self._git.to(self._place)
        self._encoder, self._git.git.image_encoder = self._git.git.image_encoder, _GivenTokens()

    def fit(self, pictures: Pictures, embeddings: Values, seed: int, keep: Keep | None = None) -> None:
        """Tokens are computed batch by batch: those of all THINGS pictures would take 17 GB."""
        units, shape = unit_length(embeddings), self._tokens(tensor(pictures[:1], self._place)).shape[1:]

        def draw(generator: np.random.Generator, count: int) -> tuple[Values, Pictures]:
            rows = generator.integers(len(pictures), size=count)
            return units[rows], pictures[rows]

        self._projector = train(
            lambda: Projector(units.shape[1], *shape),
            lambda network, given, pixels: functional.mse_loss(network(given), self._tokens(pixels)),
            draw,
            Schedule(max(20, _EPOCHS * len(pictures) // _BATCH), _BATCH, 3e-3, one_thread=False),
            seed,
            what="Training the caption pipe",
            keep=keep,
        )

    def describe(self, embeddings: Values) -> list[str]:
        captions = []
        for start in steps(range(0, len(embeddings), _BATCH), "Writing captions"):
            tokens = apply_in_batches(self._projector, unit_length(embeddings[start : start + _BATCH]))
            first = torch.full((len(tokens), 1), self._git.config.bos_token_id, device=self._place)
            words = self._git.generate(
                input_ids=first,
                attention_mask=torch.ones_like(first),
                pixel_values=tensor(tokens, self._place)[:, None],
                max_new_tokens=_MOST_WORDS,
                do_sample=False,
            )
            captions += self._tokenizer.batch_decode(words, skip_special_tokens=True)
        return captions

    @torch.no_grad()
    def _tokens(self, pixels: Tensor) -> Tensor:
        light = resized(pixels.permute(0, 3, 1, 2) / 255, self._git.config.vision_config.image_size)
        mean, std = (tensor(values, self._place).reshape(3, 1, 1) for values in (_CLIP_MEAN, _CLIP_STD))
        return self._encoder((light.clamp(0, 1) - mean) / std).last_hidden_state
