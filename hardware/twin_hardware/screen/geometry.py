"""From degrees of visual angle to pixels, on a flat screen that is seen from straight in front."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from twin.stimuli import Pictorial, Region, Stimulus


class Box(NamedTuple):
    """In pixels, from the bottom left."""

    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True)
class Geometry:
    width_px: int
    height_px: int
    width_cm: float
    distance_cm: float

    @property
    def width_deg(self) -> float:
        return 2 * math.degrees(math.atan(self.width_px / 2 / self._distance_px))

    @property
    def height_deg(self) -> float:
        return 2 * math.degrees(math.atan(self.height_px / 2 / self._distance_px))

    def box(self, region: Region) -> Box:
        """Each edge is placed by its own angle, so regions that touch share an edge."""
        left, right = (
            self._edge(region.x_deg + side * region.width_deg, self.width_px) for side in (-0.5, 0.5)
        )
        low, high = (
            self._edge(region.y_deg + side * region.height_deg, self.height_px) for side in (-0.5, 0.5)
        )
        return Box(left, low, right - left, high - low)

    def boxes(self, stimulus: Stimulus) -> list[Box]:
        """A picture's height follows from its width, so that its pixels stay square."""
        boxes = [self.box(region) for region in stimulus.regions]
        if not isinstance(stimulus, Pictorial):
            return boxes
        x, _, width, _ = boxes[0]
        height = round(width * stimulus.pictures.shape[1] / stimulus.pictures.shape[2])
        return [Box(x, (self.height_px - height) // 2, width, height)]

    def holds(self, box: Box) -> bool:
        return 0 <= box.x <= self.width_px - box.width and 0 <= box.y <= self.height_px - box.height

    def corner(self, name: str, side_cm: float) -> Box:
        side = max(1, round(side_cm * self.width_px / self.width_cm))
        x = self.width_px - side if name.endswith("right") else 0
        return Box(x, self.height_px - side if name.startswith("top") else 0, side, side)

    @property
    def _distance_px(self) -> float:
        return self.distance_cm * self.width_px / self.width_cm

    def _edge(self, degrees: float, span_px: int) -> int:
        angle = math.radians(max(-89.9, min(89.9, round(degrees, 6))))
        return round(span_px / 2 + self._distance_px * math.tan(angle))


def overlap(one: Box, other: Box) -> bool:
    return -one.width < one.x - other.x < other.width and -one.height < one.y - other.y < other.height
