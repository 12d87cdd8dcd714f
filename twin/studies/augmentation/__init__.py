"""Synthetic calibration data: on a user's recordings, and in reports/augmentation.md."""
