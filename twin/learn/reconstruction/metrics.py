"""How like the seen pictures the reconstructions are, by the measures of Ozcelik and VanRullen (2023)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.learn.image_features import unit_length

Rows = NDArray[Any]


def correlations(made: Rows, seen: Rows) -> NDArray[np.float32]:
    """Pearson's r of each of `made` with each of `seen`, (made, seen). It is 0 where either is constant."""
    return _standard(made) @ _standard(seen).T


def paired_correlation(made: Rows, seen: Rows) -> float:
    """The mean r of each with its own. On pixels it is PixCorr; on features, one minus their distance."""
    return float(np.mean(np.sum(_standard(made) * _standard(seen), axis=1)))


def ssim(made: NDArray[np.uint8], seen: NDArray[np.uint8]) -> float:
    """The mean structural similarity in grey, under the Gaussian window of Wang et al. (2004)."""
    from skimage.color import rgb2gray
    from skimage.metrics import structural_similarity

    options = {"data_range": 1.0, "gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}
    pairs = zip(rgb2gray(made), rgb2gray(seen), strict=True)
    return float(np.mean([structural_similarity(one, other, **options) for one, other in pairs]))


def two_way(similarity: Rows) -> float:
    """How often a seen picture is more like its own reconstruction than like another's. Ties count half.

    `similarity` is (made, seen). Chance is 0.5.
    """
    ahead = np.sign(np.diag(similarity) - similarity)
    return float(0.5 + ahead.sum() / (2 * len(similarity) * (len(similarity) - 1)))


def two_way_p(similarities: Rows, generator: np.random.Generator, shuffles: int = 999) -> float:
    """The share of random pairings whose mean `two_way` over (layers, made, seen) is as high as the true."""
    from scipy.stats import rankdata

    ranks, seen = rankdata(similarities, axis=1).sum(axis=0), np.arange(similarities.shape[-1])
    as_high = sum(ranks[generator.permutation(seen), seen].sum() >= ranks.trace() for _ in range(shuffles))
    return float((as_high + 1) / (shuffles + 1))


def top(similarity: Rows, places: int) -> float:
    """How often a reconstruction finds its picture among the `places` most like it. Ties count against."""
    return float(np.mean(np.sum(similarity >= np.diag(similarity)[:, None], axis=1) <= places))


def _standard(values: Rows) -> NDArray[np.float32]:
    rows = values.reshape(len(values), -1).astype(np.float32)
    return unit_length(rows - rows.mean(axis=1, keepdims=True))
