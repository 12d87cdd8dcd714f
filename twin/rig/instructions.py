"""What a participant can be told or asked. An instruction holds until the next one."""

from dataclasses import dataclass

from twin.errors import InputError
from twin.stimuli import Target

TOP_RATING = 15


@dataclass(frozen=True)
class Focus:
    """Attend to the middle of the display. This is how every participant starts."""

    def __str__(self) -> str:
        return "Look at the middle and attend to the light."


@dataclass(frozen=True)
class LookAt:
    """Look at, and attend to, the place of one target."""

    target: Target

    def __post_init__(self) -> None:
        if not isinstance(self.target, Target):
            raise InputError(f"LookAt takes a Target, such as targets[0], not {self.target!r:.60}.")

    def __str__(self) -> str:
        place = f"the target at ({self.target.x_deg:g}°, {self.target.y_deg:g}°)"
        return f"Look at {self.target.label or place}."


@dataclass(frozen=True)
class Arithmetic:
    """Keep the eyes where they are, and do sums in the head."""

    task: str = "Count down from 1000 in steps of 7."

    def __str__(self) -> str:
        return self.task


@dataclass(frozen=True)
class Imagine:
    """Keep the eyes where they are, and picture something."""

    what: str

    def __str__(self) -> str:
        return f"Imagine {self.what}."


@dataclass(frozen=True)
class Remember:
    """Keep the eyes where they are, and tie a name to all that is seen until the next instruction."""

    what: str

    def __post_init__(self) -> None:
        if not isinstance(self.what, str) or not self.what.strip():
            raise InputError(f"Remember takes a name, such as 'a waterfall', not {self.what!r:.60}.")

    def __str__(self) -> str:
        return f"What you see now is called {self.what}. Remember it."


@dataclass(frozen=True)
class RateBrightness:
    """Keep the eyes where they are, and judge each light, so as to answer `rig.rate()`."""

    def __str__(self) -> str:
        return f"Judge how bright each light is, from 0 (dark) to {TOP_RATING} (the brightest)."


Instruction = Focus | LookAt | Arithmetic | Imagine | Remember | RateBrightness


@dataclass(frozen=True)
class Question:
    """With `choices`, only one of them is an answer."""

    text: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Response:
    """A typed answer, and how long after the question it came."""

    text: str
    seconds: float
