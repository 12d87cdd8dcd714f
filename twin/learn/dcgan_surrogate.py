"""The sine wave that stands in for a participant while the generator trains (Luo et al., 2024, A.3).

The paper gives no formula. Here the wave's amplitude is the picture's luminance, and its frequency rises
with the picture's complexity. Pictures are (pictures, 3, height, width) in -1..1.
"""

import torch
from torch import Tensor

_FS, _SECONDS = 250, 2
_LOWEST_HZ, _HIGHEST_HZ = 4.0, 30.0
_PADDING = 8


def luminance(pictures: Tensor) -> Tensor:
    return (pictures.mean(dim=(1, 2, 3)) + 1) / 2


def complexity(pictures: Tensor) -> Tensor:
    """The mean step between neighbouring pixels: 0 for a blank, and 1 for checks of one pixel."""
    return sum(pictures.diff(dim=axis).abs().mean(dim=(1, 2, 3)) / 4 for axis in (2, 3))  # type: ignore[return-value]


def surrogate_eeg(pictures: Tensor) -> Tensor:
    """(pictures, samples)."""
    hertz = _LOWEST_HZ + (_HIGHEST_HZ - _LOWEST_HZ) * complexity(pictures)
    times = torch.arange(_FS * _SECONDS, device=pictures.device) / _FS
    return luminance(pictures)[:, None] * torch.sin(2 * torch.pi * hertz[:, None] * times)


def decoded(eeg: Tensor) -> Tensor:
    """The paper's f: the mean of the amplitude and the frequency of the strongest line, each in 0..1."""
    samples = eeg.shape[1]
    peak, place = torch.fft.rfft(eeg, _PADDING * samples).abs().max(dim=1)
    hertz = (place * _FS / (_PADDING * samples)).clamp(_LOWEST_HZ, _HIGHEST_HZ)
    return (2 * peak / samples + (hertz - _LOWEST_HZ) / (_HIGHEST_HZ - _LOWEST_HZ)) / 2


def eeg_loss(real: Tensor, drawn: Tensor) -> Tensor:
    """Eq. 4, between f of real pictures and f', the mean of luminance and complexity, of as many drawn ones.

    A GAN's pictures have no partners, so they are paired by rank. Chance pairs would pull all to the mean.
    """
    wanted = decoded(surrogate_eeg(real)).sort().values
    found = ((luminance(drawn) + complexity(drawn)) / 2).sort().values
    return (wanted - found).square().mean()
