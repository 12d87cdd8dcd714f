"""What the participant does while the loop runs: watch clips, and then imagine them."""

from collections.abc import Sequence

import numpy as np

from twin.inputs.progress import steps
from twin.protocols.feedback.clips import Clip, Library, Part
from twin.protocols.feedback.loop import Episode, Loop
from twin.protocols.feedback.recording import LEAD_IN_S
from twin.rig import Focus, Imagine, Remember, Rig
from twin.stimuli import Steady


def watch(rig: Rig, loop: Loop, library: Library, clips: Sequence[Clip]) -> list[Episode]:
    """The screen shows the clip alone. A decoded picture beside it would be seen, and decoded in its turn."""
    rig.instruct(Focus())
    rig.present(Steady(0, LEAD_IN_S), label="black")
    episodes = []
    for clip in steps(clips, "Decoding clips"):
        rig.start(Steady(0, clip.gap_s), label="black")
        gap_ends = rig.now + clip.gap_s
        rig.check(video := library.video(clip))
        episodes.append(loop.run(Episode(None, max(0.0, gap_ends - rig.now))))
        playing = rig.start(video, label=clip.category)
        episodes.append(loop.run(Episode(clip.category, clip.seconds, clip)))
        rig.finish(playing)
    return episodes


def remind(rig: Rig, loop: Loop, library: Library, names: Sequence[str]) -> None:
    """Give each category its name, over one of its training clips."""
    _rest(rig, loop)  # or the clip before would be remembered under the first name
    for name in names:
        clip = library.clip(Part.TRAINING, name, 0)
        video = library.video(clip)
        playing = rig.start(video, label=name)
        rig.instruct(Remember(name))
        loop.run(Episode(name, clip.seconds))
        rig.finish(playing)
        rig.instruct(Focus())
        _rest(rig, loop)


def imagine(rig: Rig, loop: Loop, cues: Sequence[str], seconds: float, *, show: bool) -> list[Episode]:
    """One cue follows another with no clip. The screen shows the decoded picture, or else stays black."""
    episodes = []
    for cue in steps(cues, "Imagery with feedback" if show else "Imagery without feedback"):
        rig.instruct(Imagine(cue))
        episodes.append(loop.run(Episode(cue, seconds), show=show))
    rig.instruct(Focus())
    _rest(rig, loop)
    return episodes


def shuffled_cues(names: Sequence[str], rounds: int, rng: np.random.Generator) -> list[str]:
    """Each round has every name once, so a picture that never changes scores chance."""
    return [names[place] for _ in range(rounds) for place in rng.permutation(len(names))]


def _rest(rig: Rig, loop: Loop) -> None:
    rig.stop()
    loop.run(Episode(None, 2.0))
