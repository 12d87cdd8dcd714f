"""Encoders from an epoch of EEG or MEG to the embedding of what was seen. Importing this imports no torch."""

from twin.learn.eeg_encoders.encoder import Encoder, Model, train_encoder

__all__ = ["Encoder", "Model", "train_encoder"]
