"""Independent components of the training EEG, and which of them are the eyes or muscle."""

import warnings
from typing import NamedTuple

import numpy as np

from twin.errors import DeviceError
from twin.protocols.feedback.listening import Signal
from twin.stimuli.base import Floats

_ITERATIONS = 60
_SAMPLES_A_WEIGHT = 40  # more than the usual rule asks of each of ICA's weights
_FEWEST_SAMPLES = 30_000
_SPIKY = 3.0  # excess kurtosis; ongoing rhythms stay well below it
_SLOW_HZ, _FAST_HZ = 5.0, 20.0


class Components(NamedTuple):
    unmixing: Floats
    """(components, channels), each with unit variance."""
    kinds: tuple[str, ...]
    """For each: "brain", "eyes" or "muscle"."""

    @property
    def of_the_brain(self) -> Floats:
        """With too few channels to set an artefact apart, every component holds it, and all are kept."""
        brain = np.array(self.kinds) == "brain"
        return self.unmixing[brain] if brain.any() else self.unmixing


def find_components(signal: Signal, fs: float, most: int) -> Components:
    unmixing = _unmixing(signal, fs, most)
    return Components(unmixing, tuple(kind_of(source, fs) for source in unmixing.astype(np.float32) @ signal))


def kind_of(source: Signal, fs: float) -> str:
    """By the time course alone, so that it works on a cap of any layout.

    Blinks are rare, large and slow. Muscle is bursts of fast activity, or a spectrum that rises.
    """
    from scipy.signal import welch
    from scipy.stats import kurtosis

    hertz, power = welch(source, fs, nperseg=round(2 * fs), noverlap=0)
    slow, fast = power[hertz < _SLOW_HZ].sum() / power.sum(), power[hertz > _FAST_HZ].sum() / power.sum()
    spiky = kurtosis(source) > _SPIKY
    if spiky and slow > 0.6:
        return "eyes"
    rising = power[(hertz > 27) & (hertz < 32)].mean() > 1.5 * power[(hertz > 2) & (hertz < 25)].mean()
    return "muscle" if rising or (spiky and fast > 0.4) else "brain"


def _unmixing(signal: Signal, fs: float, most: int) -> Floats:
    import mne
    from threadpoolctl import threadpool_limits

    every = max(1, signal.shape[1] // max(_FEWEST_SAMPLES, _SAMPLES_A_WEIGHT * min(most, len(signal)) ** 2))
    samples = signal[:, ::every].astype(np.float64)
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(samples)))
    rank = int(np.sum(variances > max(1e-7 * variances[-1], 1e-12)))  # an average reference costs one
    if rank == 0:
        raise DeviceError("The EEG is flat on every channel. Check the electrodes and the amplifier.")
    if rank == 1:
        return np.eye(len(samples))[[samples.std(axis=1).argmax()]] / samples.std(axis=1).max()
    with mne.utils.use_log_level("error"), warnings.catch_warnings(), threadpool_limits(1):
        # Gaussian components have no best rotation among themselves, so FastICA never settles on those.
        warnings.filterwarnings("ignore", "FastICA did not converge")
        info = mne.create_info(len(samples), fs / every, "eeg")
        ica = mne.preprocessing.ICA(min(most, rank), max_iter=_ITERATIONS, random_state=0)
        ica.fit(mne.io.RawArray(samples, info))
    return ica.unmixing_matrix_ @ ica.pca_components_[: ica.n_components_] / ica.pre_whitener_.T
