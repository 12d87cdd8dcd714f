"""A sound card: the converter of an analogue EEG amplifier or a microphone, and the DAC of an LED driver."""

from twin.rig.drivers import Driver
from twin_hardware.sound_card.line_in import SoundCardEEG
from twin_hardware.sound_card.line_out import SoundCardLight
from twin_hardware.sound_card.microphone import SoundCardMicrophone
from twin_hardware.sound_card.settings import InputSettings, MicrophoneSettings, OutputSettings

EEG = Driver(InputSettings, SoundCardEEG)
LIGHT = Driver(OutputSettings, SoundCardLight)
MICROPHONE = Driver(MicrophoneSettings, SoundCardMicrophone)

__all__ = ["EEG", "LIGHT", "MICROPHONE"]
