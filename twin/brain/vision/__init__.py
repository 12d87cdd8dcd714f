"""Sight of patterns: from the pictures that a screen showed to activity in the visual cortex."""
