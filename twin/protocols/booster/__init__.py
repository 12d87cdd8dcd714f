"""The parts of the VEP Booster (Luo et al., 2024)."""
