"""How carving copes with noise (thesis section 2.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from twin.inputs.numbers import number, whole_number
from twin.protocols.ghost.curve import Curve

_SURELY_DARK = 0.7  # sigmas above the dark reading
_RIDGE = 120.0  # over the contrast squared. Chosen by SSIM on simulated buckets of training digits


@dataclass(frozen=True)
class Rules:
    """The threshold is `sigmas` above dark, with sigma as measured or as `sigma_ratio` times dark.

    A doubtful pattern is repeated in full light up to `retests` times. `damping` scales the ridge of Eq. 2.4.
    """

    sigmas: float = 2.0
    retests: int = 1
    damping: float = 1.0
    sigma_ratio: float | None = None

    def __post_init__(self) -> None:
        number("sigmas", self.sigmas, 0, 10)
        whole_number("retests", self.retests, 0, 10)
        number("damping", self.damping, 0, 100)
        if self.sigma_ratio is not None:
            number("sigma_ratio", self.sigma_ratio, high=10, above=0)

    def threshold(self, curve: Curve) -> float:
        if self.sigma_ratio is None:
            return curve.threshold(self.sigmas)
        return curve.dark * (1 + self.sigmas * self.sigma_ratio)

    def verdict(self, readings: Sequence[float], curve: Curve) -> bool | None:
        """Whether a pattern overlaps the object, or None to repeat it. Repeats are in full light."""
        threshold, retested = self.threshold(curve), len(readings) - 1
        if retested:  # any overlap now saturates, so the fair place to decide is half way
            threshold = min(threshold, curve.dark + curve.span / 2)
        if readings[-1] > threshold:
            return True
        doubtful = retested < self.retests and readings[-1] > curve.threshold(_SURELY_DARK)
        return None if doubtful else False

    def ridge(self, curve: Curve) -> float:
        """It falls to nothing with the noise."""
        return self.damping * _RIDGE / max(curve.contrast, 1.0) ** 2
