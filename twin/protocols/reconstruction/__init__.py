"""The parts of `image-reconstruction`. All but `settings` and `linear` import torch."""
