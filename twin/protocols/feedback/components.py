"""Independent components of the training EEG, and which of them are the eyes or muscle."""

import warnings
from typing import NamedTuple

import numpy as np

from twin.errors import DeviceError
from twin.protocols.feedback.listening import Signal
from twin.protocols.feedback.rhythms import separating_rotation
from twin.stimuli.base import Floats

_ITERATIONS, _SAMPLES = 40, 40_000
_MOST_ROTATED = 64
_SPIKY = 3.0  # excess kurtosis; ongoing rhythms stay well below it
_SLOW_HZ, _FAST_HZ = 5.0, 20.0


class Components(NamedTuple):
    of_the_brain: Floats
    """(components, channels)."""
    kinds: tuple[str, ...]
    """Of ICA's components: "brain", "eyes" or "muscle"."""


def find_components(signal: Signal, fs: float, most: int, *, by_spectra: bool = True) -> Components:
    """ICA on the `most` strongest principal axes. `by_spectra` then separates all that is no artefact."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # so that a replay on another computer is as near as it can be
        independent, weaker = _unmixing(signal, fs, most)
        kinds = tuple(kind_of(source, fs) for source in independent.astype(np.float32) @ signal)
        # With too few channels to set an artefact apart, every component holds it, and all are kept.
        brain = independent[np.array(kinds) == "brain"] if "brain" in kinds else independent
        if by_spectra:
            brain = np.vstack([brain, weaker])[:_MOST_ROTATED]
            brain = separating_rotation(brain.astype(np.float32) @ signal, fs) @ brain
    return Components(brain, kinds)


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


def _unmixing(signal: Signal, fs: float, most: int) -> tuple[Floats, Floats]:
    """ICA's components, and the principal axes that it was not given. Each has unit variance."""
    import mne

    every = max(1, signal.shape[1] // _SAMPLES)
    samples = signal[:, ::every].astype(np.float64)
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(samples)))
    rank = int(np.sum(variances > max(1e-7 * variances[-1], 1e-12)))  # an average reference costs one
    if rank == 0:
        raise DeviceError("The EEG is flat on every channel. Check the electrodes and the amplifier.")
    if rank == 1:
        only = np.eye(len(samples))[[samples.std(axis=1).argmax()]] / samples.std(axis=1).max()
        return only, only[:0]
    with mne.utils.use_log_level("error"), warnings.catch_warnings():
        # Gaussian components have no best rotation among themselves, so FastICA never settles on those.
        warnings.filterwarnings("ignore", "FastICA did not converge")
        ica = mne.preprocessing.ICA(count := min(most, rank), max_iter=_ITERATIONS, random_state=0)
        ica.fit(mne.io.RawArray(samples, mne.create_info(len(samples), fs / every, "eeg")))
    axes = ica.pca_components_[:rank] / ica.pre_whitener_.T
    weaker = axes[count:] / np.sqrt(ica.pca_explained_variance_[count:rank, None])
    return ica.unmixing_matrix_ @ axes[:count], weaker
