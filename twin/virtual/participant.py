"""The virtual person, as the rig speaks to them."""

from twin.devices.clock import VirtualClock
from twin.devices.keyboard import Keyboard
from twin.rig import Arithmetic, Focus, Instruction, LookAt, Question, RateBrightness
from twin.virtual.seat import Seat


class VirtualParticipant:
    def __init__(self, clock: VirtualClock, seat: Seat, keyboard: Keyboard) -> None:
        self._clock, self._seat, self._keyboard = clock, seat, keyboard
        self.gaze_deg = (0.0, 0.0)

    def instruct(self, instruction: Instruction) -> None:
        if isinstance(instruction, RateBrightness):  # putting a number to the light is work for the mind
            instruction = Arithmetic(str(instruction))
        elif isinstance(instruction, LookAt):
            self.gaze_deg = instruction.target.x_deg, instruction.target.y_deg
        elif isinstance(instruction, Focus):
            self.gaze_deg = (0.0, 0.0)
        self._seat.senses.follow(instruction, self._clock.now())

    def ask(self, question: Question) -> None:
        self._keyboard.ask(question)

    def answer(self) -> tuple[str, float] | None:
        return self._keyboard.typed

    def call_next(self) -> None:
        self._seat.seat_next()
        self.gaze_deg = (0.0, 0.0)

    def seated(self) -> bool:
        return True
