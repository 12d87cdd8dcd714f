"""Small files in the layouts of THINGS-EEG2 and THINGS-MEG."""

import pickle

import numpy as np


def dump(path, contents, protocol=4):
    """A plain pickle, or with `protocol="npy"` what `numpy.save` makes of a dict."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        if protocol == "npy":
            np.save(file, contents, allow_pickle=True)
        else:
            pickle.dump(contents, file, protocol=protocol)
    return path


def eeg_contents(data):
    """As Li's preprocessing leaves it: 250 Hz, and the times of 50 baseline samples that were cut off."""
    return {
        "preprocessed_eeg_data": data,
        "ch_names": [f"E{n}" for n in range(data.shape[-2])],
        "times": np.arange(-50, data.shape[-1]) / 250,
    }


def meg_contents(data):
    return {
        "meg_data": data,
        "ch_names": [f"MLC{n}-1609" for n in range(data.shape[-2])],
        "times": np.arange(data.shape[-1]) / 200,
    }
