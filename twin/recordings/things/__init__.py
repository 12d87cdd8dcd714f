"""The public THINGS-EEG2 and THINGS-MEG files, and the order of the pictures that they answer to.

pictures = things_pictures("images_set", "training")
for subject in things_subjects("Preprocessed_data_250Hz"):
    responses = read_things(subject, "training")  # responses.data[n] belongs to pictures.paths[n]
    pictures.check_matches(responses)
"""

from twin.recordings.things.pictures import ThingsPictures, things_pictures
from twin.recordings.things.responses import ThingsResponses, read_things, things_subjects

__all__ = ["ThingsPictures", "ThingsResponses", "read_things", "things_pictures", "things_subjects"]
