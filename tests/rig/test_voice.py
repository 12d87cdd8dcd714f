import wave
from collections import namedtuple

import numpy as np
import pytest

from tests.rig.desk import Amplifier, Lamp
from twin import InputError, Rig
from twin.devices.clock import VirtualClock
from twin.rig.ratings import TypedRater
from twin.rig.recorder import Recorder
from twin.rig.rig_files import read_rig_file
from twin.rig.voice import LEAD_IN_S, RecordingRater

Heard = namedtuple("Heard", "value text")
DEVICES = '[light]\ndriver = "serial-led"\nport = "x"\n[eeg]\ndriver = "lsl"\ntype = "EEG"\n'


class Operator:
    def __init__(self, clock, *lines):
        self.clock, self.lines, self.asked = clock, list(lines), []

    def ask(self, question):
        self.asked.append(question)
        self.typed = self.lines.pop(0), self.clock.now() + 0.5

    def answer(self):
        return self.typed if self.clock.now() >= self.typed[1] else None


class Microphone:
    """Each sample is a hundredth of its own time."""

    name, fs, closed = "A microphone", 1000.0, False

    def __init__(self, clock):
        self.clock = clock

    def between(self, start, end):
        return np.arange(start, end, 1e-3, dtype=np.float32) / 100 if self.clock.now() >= end else None

    def close(self):
        self.closed = True


def rig_with(folder, lines, transcriber=None, recorded=True):
    clock, observers = VirtualClock(), [Recorder(folder)]
    operator, microphone = Operator(clock, *lines), Microphone(clock)
    rater = RecordingRater(TypedRater(operator), microphone, transcriber, observers) if recorded else None
    rig = Rig(clock, Lamp(clock), Amplifier(clock), operator, observers=observers, rater=rater)
    return rig, operator, microphone


def test_spoken_answers_are_kept_as_wav_and_transcribed_once_afterwards(tmp_path):
    heard = [Heard(12, "12."), Heard(None, "Pardon? (unsure)")]
    rig, operator, microphone = rig_with(tmp_path, ["4"], lambda sound, fs: heard.pop(0))
    with rig:
        rig.wait(1)
        given = [rig.rate("voice"), rig.rate("key"), rig.rate("voice")]
        assert ([rating.pending for rating in given], len(heard)) == ([True, False, True], 2)
        assert [rating.value for rating in rig.ratings()] == [12, 4, None]
        assert rig.ratings()[2].heard == "Pardon? (unsure)"
    assert "1 of 2 spoken ratings were unclear" in rig.warnings[0]
    assert microphone.closed and len(operator.asked) == 1
    assert sorted(path.name for path in (tmp_path / "voice").iterdir()) == [
        "rating-0001.wav",
        "rating-0003.wav",
    ]
    with wave.open(str(tmp_path / "voice" / "rating-0001.wav")) as file:
        times = np.frombuffer(file.readframes(9999), "<i2") / 32767 * 100
    assert times[[0, -1]] == pytest.approx([1 - LEAD_IN_S, 3], abs=0.01)


@pytest.mark.parametrize("recorded", [True, False])
def test_without_a_model_the_operator_types_and_the_window_is_still_waited_out(tmp_path, recorded):
    with rig_with(tmp_path, ["7", "?"], recorded=recorded)[0] as rig:
        assert [rig.rate("voice").value, rig.rate("voice").value] == [7, None]
        assert rig.now == pytest.approx(4, abs=0.05)
    assert len(list(tmp_path.glob("voice/*.wav"))) == 2 * recorded


def test_the_operator_is_asked_to_change_a_real_object(tmp_path):
    rig, operator, _ = rig_with(tmp_path, [""])
    with rig:
        rig.next_object()
    assert "next object" in operator.asked[0].text


def test_a_rig_file_finds_a_model_beside_it_and_needs_a_microphone_for_it(tmp_path):
    (tmp_path / "mine").mkdir()
    (path := tmp_path / "rig.toml").write_text(DEVICES + '[speech]\nmodel = "mine"\n')
    with pytest.raises(InputError, match=r"speech: has nothing to transcribe"):
        read_rig_file(path)
    more = '[microphone]\ndriver = "Sound Card"\ndevice = "usb"\n[patterns]\nshown = "On Card"\n'
    path.write_text(path.read_text() + more)
    found = read_rig_file(path)
    assert (found.speech.model, found.patterns.shown) == (str(tmp_path / "mine"), "on-card")
