"""The live rig's keeper and gate, on plain sources. Real drivers meet it in tests/cli/test_live_run.py."""

import inspect
import os
import sys
import time
from contextlib import closing, suppress

import pytest

import twin
from tests.hardware.far_light import wait_for
from tests.rig import desk
from tests.rig.bench import Tape
from twin.devices.clock import VirtualClock
from twin.rig import Question, Rig, WallClock
from twin.rig.flash_gate import FlashRisk
from twin.rig.live import LiveRig
from twin.rig.terminal_participant import TerminalParticipant
from twin.stimuli.optics import Optics

pytestmark = pytest.mark.usefixtures("real_time")

GLOW = twin.Steady(1, 600)


def live(clock=None, optics=None, **options):
    clock = clock or WallClock()
    lamp, amplifier = desk.Lamp(clock), desk.Amplifier(clock)
    lamp.optics = optics
    return LiveRig(clock, lamp, amplifier, **options), lamp, amplifier


def test_every_call_of_a_rig_takes_its_turn():
    calls = {name for name, _ in inspect.getmembers(Rig, inspect.isfunction) if not name.startswith("_")}
    # `present` is start and finish. The others touch no device, and must not hold up the recording.
    assert calls - set(vars(LiveRig)) == {"present", "checkpoint", "restored", "ratings"}


def test_eeg_is_recorded_while_the_protocol_computes():
    rig, _, amplifier = live(observers=[tape := Tape()])
    with rig:
        wait_for(lambda: sum(piece.shape[1] for piece in tape.pieces) > 100)
    assert sum(piece.shape[1] for piece in tape.pieces) == amplifier.taken


def test_outside_a_with_block_a_failure_darkens_the_light_and_ends_the_next_call():
    rig, lamp, amplifier = live()
    with closing(rig):
        rig.start(GLOW)
        amplifier.unplugged = True
        wait_for(lambda: not lamp.lit)
        with pytest.raises(twin.DeviceError, match="desk amplifier"):
            rig.start(GLOW)
    assert len(lamp.shown) == 1 and not rig.warnings


def test_a_failure_that_nobody_heard_of_is_a_warning():
    rig, _, amplifier = live()
    with closing(rig):
        amplifier.unplugged = True
        wait_for(lambda: rig.failure)
    assert "desk amplifier was lost" in rig.warnings[0]


@pytest.mark.parametrize("failure", [KeyboardInterrupt("Esc was pressed."), twin.DeviceError("It was lost.")])
def test_escape_or_a_failure_breaks_off_a_protocol_that_computes(failure):
    rig, lamp, _ = live()
    with pytest.raises(type(failure)), rig:
        rig.start(GLOW)
        lamp.failure = failure
        time.sleep(30)
    assert not lamp.lit and not rig.warnings


@pytest.mark.parametrize("analyse", [len, max])
def test_a_protocol_that_catches_a_failure_does_not_hide_it(analyse):
    rig, lamp, _ = live(VirtualClock())
    with pytest.raises(twin.DeviceError, match="It was lost"), rig:
        with rig._turn, suppress(Exception):  # in turn, so that this call meets it and not the keeper
            lamp.failure = twin.DeviceError("It was lost.")
            rig.present(GLOW)
        analyse([])


def test_a_read_that_is_held_up_does_not_turn_a_gap_into_a_clock_jump():
    clock = VirtualClock()
    amplifier = desk.Amplifier(clock)
    read = amplifier.read

    def held_up():
        amplifier.read, amplifier.taken = read, amplifier.taken + 50
        clock.sleep_until(clock.now() + 0.3)
        return read()

    with Rig(clock, desk.Lamp(clock), amplifier) as rig:
        rig.wait(1)
        amplifier.read = held_up
        rig.wait(1)
    assert [line.split(" (")[0] for line in rig.warnings] == ["gap: 50 samples"]


def test_an_interrupted_call_leaves_no_light_even_if_the_rig_stays_open():
    class Interrupting(VirtualClock):
        def sleep_until(self, when):
            raise KeyboardInterrupt

    rig, lamp, _ = live(Interrupting())
    with rig:
        with pytest.raises(KeyboardInterrupt):
            rig.present(GLOW)
        assert lamp.shown and not lamp.lit


@pytest.mark.parametrize("call", ["check", "start", "present"])
@pytest.mark.parametrize("accept", [False, "no"])
def test_a_hazard_is_not_shown(call, accept):
    rig, lamp, _ = live(VirtualClock(), accept_flash_risk=accept)
    with rig, pytest.raises(FlashRisk, match=r"seizure.*20 flashes a second.*--accept-flash-risk") as refusal:
        getattr(rig, call)(twin.Flicker(20, 2))
    assert not lamp.shown and refusal.value.hazard.level == "high hazard"


@pytest.mark.parametrize("options", [{"accept_flash_risk": True}, {"optics": Optics(2, 2)}])
def test_flicker_is_shown_if_accepted_or_small(options):
    rig, *_ = live(VirtualClock(), **options)
    with rig:
        assert rig.present(twin.Flicker(20, 2)).seconds == 2


def blink(rig, half_s, times=12):
    for _ in range(times):
        rig.start(GLOW)
        rig.wait(half_s)
        rig.stop()
        rig.wait(half_s)


def test_flicker_made_of_steady_light_is_stopped_by_the_fourth_flash():
    rig, lamp, _ = live(VirtualClock())
    with rig, pytest.raises(FlashRisk, match="quick turns"):
        blink(rig, 0.03)
    assert len(lamp.shown) <= 4


def test_slow_blinking_and_a_quick_ramp_are_shown():
    rig, lamp, _ = live(VirtualClock())
    with rig:
        blink(rig, 0.25)
        for step in range(20):
            rig.start(twin.Steady(step / 20, 5))
            rig.wait(0.05)
    assert len(lamp.shown) == 32


def test_the_operator_types_the_answers(monkeypatch, capsys):
    reading, writing = os.pipe()
    os.write(writing, b"maybe\r\n YES \r\n\n")
    os.close(writing)
    with os.fdopen(reading) as keyboard:
        monkeypatch.setattr(sys, "stdin", keyboard)
        person = TerminalParticipant(WallClock(), (prompts := []).append)
        person.instruct(twin.Imagine("a\x1b[2J cat"))
        person.ask(Question("Seen?", ("yes", "no")))
        assert wait_for(person.answer)[0] == "yes"
        person.call_next()
        wait_for(person.seated)
        assert prompts == [True, False, True, False]
        person.ask(Question("Again?"))
        with pytest.raises(twin.InputError, match="standard input has ended"):
            wait_for(person.answer)
    assert "Imagine a?[2J cat.\nSeen? [yes / no]\nType one of: yes / no\n" in capsys.readouterr().err
