"""ATM and its baselines, as choices of three replaceable parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional

from twin.learn.eeg_encoders.layers import (
    ChannelAttention,
    EEGNetConvolution,
    Projector,
    ShallowConvolution,
    Size,
)
from twin.learn.eeg_encoders.reduction import POOLING

SIZES = {
    "paper": Size(),
    "quick": Size(
        pooling=POOLING,
        heads=1,
        feed_forward=32,
        filters=32,
        kernel=5,
        pool=3,
        stride=3,
        dropout=0.0,
        temperature=0.2,
    ),
}


@dataclass(frozen=True)
class Parts:
    """What makes each part, or None to leave it out. Any module with the same arguments fits."""

    attention: Callable[[int, int, int, Size], nn.Module] | None = ChannelAttention
    convolution: Callable[[int, int, Size], nn.Module] | None = ShallowConvolution
    projector: Callable[[int, int], nn.Module] = Projector


MODELS = {
    "atm-s": Parts(),
    "atm-e": Parts(convolution=EEGNetConvolution),
    "nice": Parts(attention=None),
    "eegnet": Parts(attention=None, convolution=EEGNetConvolution),
    "attention": Parts(convolution=None),
    "mlp": Parts(attention=None, convolution=None),
}


class Mapper(nn.Module):
    """From epochs, (n, channels, samples), and their subjects' tokens, (n,), to (n, outputs)."""

    def __init__(
        self, parts: Parts, size: Size, channels: int, samples: int, subjects: int, outputs: int
    ) -> None:
        super().__init__()
        self.attention = parts.attention(channels, samples, subjects, size) if parts.attention else None
        self.convolution = parts.convolution(channels, samples, size) if parts.convolution else nn.Identity()
        with torch.no_grad():
            features = self.convolution.eval()(torch.zeros(1, channels, samples)).numel()
        self.projector = parts.projector(features, outputs)
        self.log_temperature = nn.Parameter(torch.tensor(math.log(size.temperature)))
        self.train()

    def forward(self, epochs: Tensor, tokens: Tensor) -> Tensor:
        if self.attention is not None:
            epochs = self.attention(epochs, tokens.long())
        return self.projector(self.convolution(epochs).flatten(1))

    def loss(self, embeddings: Tensor, targets: Tensor, mse_weight: float) -> Tensor:
        """Section 2.4, with `mse_weight` for 1 - λ. Rows with equal targets match each other."""
        similarity = functional.normalize(embeddings) @ functional.normalize(targets).T
        logits = similarity / self.log_temperature.exp().clamp(min=0.01)
        unit = functional.normalize(targets)
        same = (unit @ unit.T > 1 - 1e-5).float()
        matches = same / same.sum(dim=1, keepdim=True).clamp(min=1)
        contrast = (
            functional.cross_entropy(logits, matches) + functional.cross_entropy(logits.T, matches)
        ) / 2
        return (1 - mse_weight) * contrast + mse_weight * functional.mse_loss(embeddings, targets)
