"""The parts of `image-reconstruction`. All but `settings` import torch."""
