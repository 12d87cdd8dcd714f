"""The networks of native-feedback: an image decoder, a mapper from EEG to its latents, and a judge."""
