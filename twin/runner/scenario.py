"""What a scenario file may hold."""

from typing import Annotated, Any

import tomli_w
from pydantic import Field, StrictInt, field_validator, model_validator

from twin.errors import suggest
from twin.inputs import limits
from twin.inputs.extras import EXTRAS
from twin.inputs.settings import Names, Settings
from twin.report.published import Published, Requirement

FORMAT = 1


class Expectation(Requirement):
    """What a single run must give. It does not apply once a key in `unless_set` has been overridden."""

    unless_set: Names = ()
    on_hardware: bool = False
    """Otherwise it is fitted to the twin: a run on real devices shows it, but does not fail by it."""


class Scenario(Settings):
    """`scene`, `devices` and `faults` are the virtual room's to check, and `params` the protocol's."""

    format: int = FORMAT
    name: Annotated[str, Field(max_length=300)] = ""
    description: str = ""
    protocol: str
    subject: str = "reference"
    seed: Annotated[StrictInt, Field(ge=0, le=limits.SEED)] = 0
    needs: Names = ()
    minutes: float | None = Field(None, gt=0)
    """How long it would take its participants, for `twin list`."""
    params: dict[str, Any] = Field(default_factory=dict)
    scene: dict[str, Any] = Field(default_factory=dict)
    devices: dict[str, Any] = Field(default_factory=dict)
    faults: tuple[dict[str, Any], ...] = ()
    expect: dict[str, Expectation] = Field(default_factory=dict)
    published: dict[str, Published] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, table: Any) -> Any:
        # Before the keys are checked: a later format may have keys that this one lacks.
        if isinstance(table, dict) and table.get("format", FORMAT) != FORMAT:
            raise ValueError(
                f"format: is {table['format']!r:.20}, but this version of BCI Twin reads {FORMAT}"
            )
        return table

    @field_validator("faults", mode="before")
    @classmethod
    def _a_list(cls, faults: object) -> object:
        if isinstance(faults, dict):
            raise ValueError("should be a list. Head each fault with [[faults]], in double brackets")
        return faults

    @field_validator("needs")
    @classmethod
    def _known_extras(cls, needs: tuple[str, ...]) -> tuple[str, ...]:
        for extra in needs:
            if extra not in EXTRAS:
                raise ValueError(f"there is no extra {extra!r:.60}. {suggest(extra, EXTRAS)}")
        return needs

    def as_toml(self) -> str:
        stated = {"format": FORMAT, "subject": self.subject, "seed": self.seed}
        table = {**self.model_dump(exclude_defaults=True), **stated}
        return tomli_w.dumps({key: table[key] for key in type(self).model_fields if key in table})
