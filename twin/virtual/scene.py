"""What stands in the virtual room, besides the person and the devices."""

from typing import Any

from pydantic import Field, field_validator

from twin.inputs.settings import Settings
from twin.rig.objects import listed


class Scene(Settings):
    mains_uv: float = Field(0.0, ge=0, le=1e6)
    """The amplitude of the hum that the electrodes pick up."""
    mains_hz: float = Field(50.0, ge=10, le=400)
    blinks_per_minute: float | None = Field(None, ge=0, le=55)
    muscle_per_minute: float | None = Field(None, ge=0, le=55)
    """How often whoever is seated blinks, or tenses a muscle, in place of their own rates."""
    object: Any = None
    """What is hidden for ghost imaging: a bundled name, a picture file, rows of numbers, or several."""
    truth: dict[str, Any] = Field(default_factory=dict)
    """Anything that only a scorer should know."""

    @field_validator("object")
    @classmethod
    def _as_a_list(cls, given: Any) -> list[Any] | None:
        try:
            return listed(given) or None
        except ValueError as error:
            raise ValueError(str(error).removeprefix("scene.object: ")) from None
