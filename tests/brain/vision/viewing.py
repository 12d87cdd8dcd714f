"""Test patterns, and a person who watches them with no amplifier in between."""

import numpy as np

from twin import Subject
from twin.brain.vision.eye import Eye, View
from twin.brain.vision.retina import Placement
from twin.stimuli import Region
from twin.stimuli.pixels import to_srgb
from twin.virtual import Room

FS = 250
REFERENCE = Subject.preset("reference")
QUIET = REFERENCE.replace(background_uv=[[0.0]], line_of_sight=1, rhythm_uv=0)


def grating(cycles, degrees=90.0, contrast=1.0, phase=0.0, side=96):
    """Linear light. A rising `phase`, in cycles, moves upright stripes left and level ones up."""
    places = (np.arange(side) + 0.5) / side - 0.5
    across = -np.sin(np.radians(degrees)) * places[None] - np.cos(np.radians(degrees)) * places[:, None]
    return 0.5 + 0.5 * contrast * np.cos(2 * np.pi * (cycles * across - phase))


def stripes(*arguments, **options):
    return to_srgb(grating(*arguments, **options))


def checks(count, side=120):
    cells = np.arange(side) * count // side
    return (cells[:, None] + cells) % 2.0


def view(light, width_deg=8.0, gaze_deg=(0.0, 0.0), background=0.5):
    light = np.broadcast_to(np.atleast_3d(light), (*light.shape[:2], 3)).astype(np.float32)
    place = Placement(Region(0, 0, width_deg, width_deg), gaze_deg, sharp=True)
    return View(light, lambda: light, background, place)


def percept(light, subject=REFERENCE, **where):
    return Eye(subject).see([view(light, **where)])[0]


class Viewer:
    def __init__(self, subject=QUIET, screen=None, **room):
        self.room = Room(subject, devices={"screen": screen or {}}, **room)
        self._taken = 0

    def told(self, instruction):
        self.room.participant.instruct(instruction)
        return self

    def watch(self, stimulus, tap="read", piece=10**9):
        """The EEG in microvolts, or what another of the seat's readers gives, taken `piece` at a time."""
        self.room.light.show(stimulus)
        end, pieces = self._taken + round(stimulus.seconds * FS), []
        while count := min(piece, end - self._taken):
            self._taken += count
            self.room.clock.sleep_until(self._taken / FS)
            pieces.append(getattr(self.room.seat, tap)(count))
        return np.hstack(pieces) * (1e6 if tap == "read" else 1)
