"""The parts of the Adaptive Thinking Mapper (Li et al., 2024, Fig. 3 and Table 2)."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional


@dataclass(frozen=True)
class Size:
    """The defaults are the paper's. Lengths in time are for epochs that were pooled by `pooling` samples."""

    pooling: int = 1
    heads: int = 4
    feed_forward: int = 256
    filters: int = 40
    kernel: int = 25
    pool: int = 51
    stride: int = 5
    dropout: float = 0.25
    temperature: float = 0.07  # of the contrastive loss, at the start


class ChannelAttention(nn.Module):
    """One transformer layer over a token for each channel and one for the subject. It keeps the shape.

    Token 0 is shared by all subjects. There is no position code, which Table 4 found best.
    """

    def __init__(self, channels: int, samples: int, subjects: int, size: Size) -> None:
        super().__init__()
        self.heads, inner = size.heads, size.heads * max(1, samples // size.heads)
        self.embedding = nn.Linear(samples, samples)
        nn.init.eye_(self.embedding.weight)  # so the convolution after it starts from time in its order
        self.tokens = nn.Embedding(subjects + 1, samples)
        self.query_key_value, self.merge = nn.Linear(samples, 3 * inner), nn.Linear(inner, samples)
        self.feed_forward = nn.Sequential(
            nn.Linear(samples, size.feed_forward), nn.GELU(), nn.Linear(size.feed_forward, samples)
        )
        for branch in (self.merge, self.feed_forward[-1]):  # random ones would only add noise at first
            branch.apply(_silence)
        self.norms = nn.ModuleList(nn.LayerNorm(samples) for _ in range(2))
        self.dropout = nn.Dropout(size.dropout)

    def forward(self, epochs: Tensor, tokens: Tensor) -> Tensor:
        series = torch.cat([self.tokens(tokens)[:, None], self.embedding(epochs)], dim=1)
        query, key, value = (
            self.query_key_value(series).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        )
        attended = functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2)
        series = self.norms[0](series + self.dropout(self.merge(attended)))
        return self.norms[1](series + self.dropout(self.feed_forward(series)))[:, 1:]


def _silence(layer: nn.Module) -> None:
    for weights in layer.parameters():
        nn.init.zeros_(weights)


class ShallowConvolution(nn.Module):
    """ShallowNet as NICE has it: filters in time, their mean over a window, then filters over channels."""

    def __init__(self, channels: int, samples: int, size: Size) -> None:
        super().__init__()
        self.size, filters = size, size.filters
        self.temporal = nn.Conv1d(1, filters, size.kernel)
        self.rest = nn.Sequential(
            nn.BatchNorm2d(filters),
            nn.ELU(),
            nn.Conv2d(filters, filters, (channels, 1)),
            nn.BatchNorm2d(filters),
            nn.ELU(),
            nn.Dropout(0.5),
            nn.Conv2d(filters, filters, 1),
        )

    def forward(self, epochs: Tensor) -> Tensor:
        # Filtering and averaging commute. Averaging first lets the filters skip what the stride would drop.
        size = self.size
        padded = functional.pad(epochs, (0, max(0, size.kernel + size.pool - 1 - epochs.shape[2])))
        means = functional.avg_pool1d(padded, size.pool, 1)[:, None]
        filtered = functional.conv2d(
            means, self.temporal.weight[:, None], self.temporal.bias, (1, size.stride)
        )
        return self.rest(filtered)


class EEGNetConvolution(nn.Module):
    """EEGNet-8,2 (Lawhern et al., 2018): filters in time, two patterns for each, a separable convolution."""

    def __init__(self, channels: int, samples: int, size: Size) -> None:
        super().__init__()
        first, second = (length // size.pooling | 1 for length in (64, 16))
        self.layers = nn.Sequential(
            nn.Conv2d(1, 8, (1, first), padding="same", bias=False),
            nn.BatchNorm2d(8),
            nn.Conv2d(8, 16, (channels, 1), groups=8, bias=False),
            nn.BatchNorm2d(16),
            nn.ELU(),
            nn.AvgPool2d((1, max(1, 4 // size.pooling)), ceil_mode=True),
            nn.Dropout(size.dropout),
            nn.Conv2d(16, 16, (1, second), padding="same", groups=16, bias=False),
            nn.Conv2d(16, 16, 1, bias=False),
            nn.BatchNorm2d(16),
            nn.ELU(),
            nn.AvgPool2d((1, max(2, 8 // size.pooling)), ceil_mode=True),
            nn.Dropout(size.dropout),
        )

    def forward(self, epochs: Tensor) -> Tensor:
        return self.layers(epochs[:, None])


class Projector(nn.Module):
    """A linear layer, one residual block and a layer norm."""

    def __init__(self, features: int, outputs: int) -> None:
        super().__init__()
        self.linear = nn.Linear(features, outputs)
        self.residual = nn.Sequential(nn.GELU(), nn.Linear(outputs, outputs), nn.Dropout(0.5))
        self.norm = nn.LayerNorm(outputs)

    def forward(self, features: Tensor) -> Tensor:
        projected = self.linear(features)
        return self.norm(projected + self.residual(projected))
