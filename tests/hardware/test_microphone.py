"""The microphone driver through PortAudio and a null sink."""

from contextlib import closing

import numpy as np
import pytest
from twin_hardware.sound_card import MICROPHONE

from tests.hardware.far_light import wait_for
from tests.hardware.far_sound import DEVICE, FarSound, cable
from twin.errors import InputError
from twin.rig import WallClock

pytestmark = pytest.mark.usefixtures("real_time")


def test_a_window_comes_whole_once_it_has_passed():
    def whistle(seconds):
        return 0.03 * np.sin(2 * np.pi * 440 * seconds)

    clock = WallClock()
    settings = MICROPHONE.settings(device=DEVICE, buffer_s=0.3)
    with FarSound(whistle), closing(MICROPHONE.open(settings, clock)) as microphone:
        window = clock.now() + 0.2, clock.now() + 0.7
        assert microphone.between(*window) is None
        wait_for(lambda: microphone.between(*window) is not None)
        sound = microphone.between(*window)
    assert sound.size / microphone.fs == pytest.approx(0.5, abs=0.05)
    assert np.abs(np.fft.rfft(sound)).argmax() * microphone.fs / sound.size == pytest.approx(440, abs=5)


def test_an_input_that_the_card_lacks_is_named_by_its_key():
    cable()
    with pytest.raises(InputError, match=r"microphone\.input: .* has no input 128"):
        MICROPHONE.open(MICROPHONE.settings(device=DEVICE, input=128), WallClock())
