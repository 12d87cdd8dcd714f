"""From the electrodes to the converter: offset, coupling, noise, rail and resolution. It keeps no time."""

import numpy as np

from twin.devices.amplifier_settings import AmplifierSettings
from twin.stimuli.base import Floats


class FrontEnd:
    """What comes out does not depend on how the samples are cut into chunks."""

    def __init__(self, settings: AmplifierSettings, channels: int, rng: np.random.Generator) -> None:
        self.rail_v = settings.rail_uv * 1e-6
        self._step_v = self.rail_v / (2 ** (settings.bits - 1) - 1)
        self._noise_v, self._rng = settings.noise_uv * 1e-6, rng
        self._offset_v = rng.standard_normal((channels, 1)) * settings.offset_uv * 1e-6
        if settings.high_pass_hz:
            self._offset_v[:] = 0  # the coupling has long since settled on it
        self._sections = _sections(settings)
        self._state = np.zeros((len(self._sections), channels, 2))

    def convert(self, volts: Floats) -> Floats:
        """(channels, samples) in and out."""
        if len(self._sections) and volts.size:
            from scipy.signal import sosfilt

            volts, self._state = sosfilt(self._sections, volts, zi=self._state)
        noise = self._rng.standard_normal(volts.shape[::-1]).T  # drawn in order of time
        volts = np.minimum(
            np.maximum(volts + self._offset_v + self._noise_v * noise, -self.rail_v), self.rail_v
        )
        return np.rint(volts / self._step_v) * self._step_v


def _sections(settings: AmplifierSettings) -> Floats:
    sections = [np.empty((0, 6))]
    if settings.high_pass_hz or settings.notch_hz:
        from scipy.signal import butter  # slow to import, and the default amplifier has no filter
    if settings.high_pass_hz:
        sections.append(butter(1, settings.high_pass_hz, "highpass", fs=settings.fs, output="sos"))
    if settings.notch_hz:
        band = (settings.notch_hz - 1, settings.notch_hz + 1)
        sections.append(butter(2, band, "bandstop", fs=settings.fs, output="sos"))
    return np.concatenate(sections)
