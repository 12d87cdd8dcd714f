"""From pictures to the EEG of seeing them, for `image-retrieval` and `image-reconstruction`.

pictures = choose_pictures(folder_or_none, size=48, test=200)
people = record_people(rig, pictures, Design(), participants=1)
# or, from files: pictures, people = from_things(responses_folder, pictures_folder)
encoder = learn_targets(people, pictures, embed(pictures.training), keep=Keep(rig, "encoder"))
embeddings = encoder(people[0].test, subject=0)
"""

from twin.protocols.seen.learning import learn_targets, model_called
from twin.protocols.seen.montage import THINGS_CHANNELS
from twin.protocols.seen.pictures import PictureSet, choose_pictures
from twin.protocols.seen.presentation import Design, check_presentation, record_people
from twin.protocols.seen.responses import Responses
from twin.protocols.seen.things import from_things

__all__ = [
    "THINGS_CHANNELS",
    "Design",
    "PictureSet",
    "Responses",
    "check_presentation",
    "choose_pictures",
    "from_things",
    "learn_targets",
    "model_called",
    "record_people",
]
