"""What a light source looks like from the chair, as far as its flash hazard depends on it."""

from dataclasses import dataclass

DEFAULT_RATE = 1000.0
RED_SHARE, RED_SWING = 0.8, 20 / 320  # WCAG 2.0's working definition of a red flash


@dataclass(frozen=True)
class Optics:
    """The defaults stand for a source of which nothing is known: white, and filling the view."""

    width_deg: float = 180.0
    height_deg: float = 180.0
    colour: tuple[float, float, float] = (1.0, 1.0, 1.0)
    """Linear red, green and blue at full light."""
    peak_cd_m2: float | None = None
    rate: float = DEFAULT_RATE
    """Updates a second. Light is graded as sampled at this rate, with any beats that this makes."""

    @property
    def saturated_red(self) -> bool:
        return self.colour[0] >= RED_SHARE * sum(self.colour) > 0

    @property
    def least_swing(self) -> float:
        """The smallest change of light, as a fraction of the peak, that counts towards a flash."""
        swing = RED_SWING if self.saturated_red else 0.1
        return swing if self.peak_cd_m2 is None else min(swing, 20 / self.peak_cd_m2)


def optics_of(source: object) -> Optics:
    """A light source's own `optics`, or else the defaults at its `rate`."""
    return getattr(source, "optics", None) or Optics(rate=getattr(source, "rate", DEFAULT_RATE))
