"""From an EEG embedding to a picture, after Li et al. (2024): a diffusion prior, generators, and judges."""
