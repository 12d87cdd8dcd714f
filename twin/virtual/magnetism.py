"""The magnetic field of whoever is seated: the sources that EEG reads, and the cortex's ongoing activity."""

import numpy as np

from twin.brain import Subject
from twin.brain.background import density
from twin.brain.head import head
from twin.brain.scalp import ALPHA_CENTRE, LOCAL_SHARE
from twin.brain.vision.sources import dipoles
from twin.devices.meg import MEGSettings, lead_field
from twin.stimuli.base import Floats
from twin.virtual.seat import Seat

_FILTER_S, _SPAN_S = 2, 8
_LEFT_OUT = 1e-4  # of the ongoing field's power, which lies far below the sensors' noise


class Magnetism:
    def __init__(self, settings: MEGSettings, seat: Seat, rng: np.random.Generator) -> None:
        self._settings, self._seat, self._rng = settings, seat, rng
        self._subject: Subject | None = None

    def read(self, count: int) -> Floats:
        """The next (sensors, count) samples, in tesla."""
        if self._seat.subject is not self._subject:
            self._subject = self._seat.subject
            found = dipoles(self._subject)
            radius_m = found.radius_m + self._settings.gap_m
            lead = lead_field(found.positions_m - found.centre_m, radius_m)
            self._patterns = np.einsum("sdx,dx->sd", lead, found.moments_am)
            self._ongoing = _Ongoing(self._subject, radius_m, self._settings.fs, self._rng)
        return self._patterns @ self._seat.read_sources(count) + self._ongoing.read(count)


class _Ongoing:
    """Dipoles all over the cortex, with the strength and spectra at which they make the subject's EEG."""

    def __init__(self, subject: Subject, radius_m: float, fs: float, rng: np.random.Generator) -> None:
        model, length = head(), 2 * round(_FILTER_S * fs / 2)
        hertz = np.fft.rfftfreq(length, 1 / fs)
        power_v2 = (
            1e-12 * subject.background_uv[subject.channels.index("Oz") if subject.has_head_model else 0] ** 2
        )
        aperiodic = power_v2 @ np.asarray(density(subject.replace(alpha=0.0), hertz))
        alpha = np.maximum(power_v2 @ np.asarray(density(subject, hertz)) - aperiodic, 0)
        lead = lead_field(model.radius_m * model.cortex_depth * model.cortex_directions, radius_m)
        at_oz = (model.cortex[model.names.index("Oz")] ** 2).sum(axis=1)
        mixings, taps = [], []
        for spectrum, shares in (
            ((1 - LOCAL_SHARE) * aperiodic, np.ones(len(at_oz))),
            (alpha, np.exp(4 * model.cortex_directions @ ALPHA_CENTRE)),
        ):
            mixings.append(_generators(lead * np.sqrt(shares / (shares @ at_oz))[:, None]))
            taps += [np.fft.fftshift(np.fft.irfft(np.sqrt(spectrum * fs / 2)))] * mixings[-1].shape[1]
        self._mixing, self._taps, self._rng = np.hstack(mixings), np.array(taps), rng
        self._span, self._past = round(_SPAN_S * fs), rng.standard_normal((len(taps), length - 1))
        self._ready = np.empty((len(self._mixing), 0))

    def read(self, count: int) -> Floats:
        """It is made in fixed spans, so that it does not depend on how it is read."""
        from scipy.signal import fftconvolve

        parts = [self._ready]
        for _ in range(-((self._ready.shape[1] - count) // self._span)):
            noise = np.hstack([self._past, self._rng.standard_normal((len(self._taps), self._span))])
            self._past = noise[:, self._span :]
            parts.append(self._mixing @ fftconvolve(noise, self._taps, "valid", axes=1))
        field = np.hstack(parts) if len(parts) > 1 else self._ready
        self._ready = field[:, count:]
        return field[:, :count]


def _generators(lead: Floats) -> Floats:
    """(sensors, generators): few patterns whose independent noise has the covariance of all the dipoles."""
    flat = lead.reshape(len(lead), -1)
    powers, patterns = np.linalg.eigh(flat @ flat.T)
    kept = np.cumsum(powers) > _LEFT_OUT * powers.sum()
    patterns = patterns[:, kept] * np.sqrt(powers[kept])
    return patterns * np.sign(patterns[np.abs(patterns).argmax(axis=0), np.arange(kept.sum())])
