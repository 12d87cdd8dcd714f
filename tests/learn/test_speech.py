import numpy as np
import pytest

from tests.support import missing, need_program
from twin import InputError
from twin.learn.speech import Listener, fault_in, number_in
from twin.studies.speech import spoken

TINY = "openai/whisper-tiny"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("7.", 7), (" Fifteen!", 15), ("Um, zero", 0), ("For.", 4), ("12, 12.", 12)],
        *(
            (text, None)
            for text in ("", "16", "-3", "7.5", "1 5", "twenty-one", "5 or 6", "not 4", "Thank you.")
        ),
    ],
)
def test_only_one_number_of_the_scale_has_a_value(text, value):
    assert number_in(text) == value


def test_silence_and_a_word_that_the_window_cuts_off_are_not_transcribed():
    need_program("espeak-ng")
    sound, fs = spoken("fourteen", "en-us")
    assert fault_in(sound, fs) == ""
    assert fault_in(sound[: round(0.9 * fs)], fs) == fault_in(sound[round(0.8 * fs) :], fs) == "cut off"
    assert {fault_in(quiet, fs) for quiet in (spoken("", "en-us")[0], np.zeros(fs), np.zeros(0))} == {
        "nothing was said"
    }


def test_whisper_takes_a_spoken_number_and_flags_another_answer():
    need_program("espeak-ng")
    pytest.importorskip("transformers")
    hub = pytest.importorskip("huggingface_hub")
    if not isinstance(hub.try_to_load_from_cache(TINY, "model.safetensors"), str):
        missing(f"tests have no network; fetch the model first: twin.learn.speech.Listener({TINY!r})")
    listen = Listener(TINY)
    assert listen(*spoken("thirteen", "en-us+f2")).value == 13
    assert listen(*spoken("seventeen", "en-us+f2")).value is None


def test_another_kind_of_model_is_refused(tmp_path):
    pytest.importorskip("transformers")
    (tmp_path / "config.json").write_text('{"model_type": "bert"}')
    with pytest.raises(InputError, match="is no Whisper model"):
        Listener(tmp_path)
