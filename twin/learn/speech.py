"""Spoken numbers in English, transcribed by a Whisper model. What is not plainly one number has no value."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs.extras import require
from twin.learn import hub

MODEL = "openai/whisper-base"
CONFIDENCE = 0.5
WORDS = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"),
    *("ten", "eleven", "twelve", "thirteen", "fourteen", "fifteen"),
)

_SAME_SOUND = {"won": 1, "to": 2, "too": 2, "for": 4, "fore": 4, "ate": 8, "nought": 0}
_NUMBERS = {**{word: n for n, word in enumerate(WORDS)}, **{str(n): n for n in range(16)}, **_SAME_SOUND}
_HESITATIONS = frozenset({"uh", "um", "er", "erm", "hmm"})
# Whisper is told what kind of talk this is by text that it takes to have come just before.
_CONTEXT = "I say one number each time. 9. 2. 13. 6. 0. 11. 4. 15. 8. 1. 12. 5. 14. 3. 10. 7."
_MOST_TOKENS = 8
_FRAME_S, _FAINTEST, _ABOVE_NOISE, _EDGE_SHARE = 0.02, 1e-3, 3.0, 0.25


class Heard(NamedTuple):
    """`text` is the transcript, with the reason in brackets if there is no `value`."""

    value: int | None
    text: str


def number_in(text: str) -> int | None:
    """The number 0 to 15 that is all of the text, said once or repeated."""
    words = [word.strip(".") for word in re.findall(r"[-\w.']+", text.casefold())]
    values = {_NUMBERS.get(word) for word in words if word and word not in _HESITATIONS}
    return values.pop() if len(values) == 1 else None


def fault_in(sound: NDArray[np.floating], fs: float) -> str:
    """Why not to transcribe it: Whisper finds words in silence, and "four" in half of "fourteen"."""
    size = round(_FRAME_S * fs)
    frames = sound[: sound.size // size * size].reshape(-1, size).std(axis=1)
    if not frames.size or frames.max() < max(_FAINTEST, _ABOVE_NOISE * np.quantile(frames, 0.1)):
        return "nothing was said"
    edge = np.quantile(frames, 0.1) + _EDGE_SHARE * np.ptp(frames)
    return "cut off" if max(frames[:2].max(), frames[-5:].max()) > edge else ""


def _tokenizer(source: str, **options: Any) -> Any:
    """Where its files are missing, transformers gives an empty one rather than an error."""
    tokenizer = require("transformers", "learn").AutoTokenizer.from_pretrained(
        source, clean_up_tokenization_spaces=False, **options
    )
    if not tokenizer.encode("7", add_special_tokens=False):
        raise OSError("its tokenizer's files are missing")
    return tokenizer


class Listener:
    """`model` is a hub name or a folder. A transcript less probable than `confidence` has no value."""

    def __init__(
        self, model: str | Path = MODEL, confidence: float = CONFIDENCE, *, key: str = "model"
    ) -> None:
        transformers = require("transformers", "learn")
        if hub.load(transformers.AutoConfig.from_pretrained, model, key=key).model_type != "whisper":
            raise InputError(f"{key}: {str(model)!r} is no Whisper model. Give one such as {MODEL}.")
        self._confidence = confidence
        self._features = hub.load(transformers.WhisperFeatureExtractor.from_pretrained, model, key=key)
        self._tokenizer = hub.load(_tokenizer, model, key=key)
        self._model = hub.load_model(model, "WhisperForConditionalGeneration", key=key).float()
        english = "<|en|><|transcribe|>" * getattr(self._model.generation_config, "is_multilingual", True)
        opening = f"<|startofprev|> {_CONTEXT}<|startoftranscript|>{english}<|notimestamps|>"
        self._opening = self._tokenizer.encode(opening, add_special_tokens=False)

    def __call__(self, sound: NDArray[np.floating], fs: float) -> Heard:
        """`sound` is one channel, in -1..1."""
        if fault := fault_in(sound, fs):
            return Heard(None, f"({fault})")
        text, probability = self.transcribe(sound, fs)
        if (value := number_in(text)) is None:
            return Heard(None, f"{text} (not one number from 0 to 15)")
        return Heard(value, text) if probability >= self._confidence else Heard(None, f"{text} (unsure)")

    def transcribe(self, sound: NDArray[np.floating], fs: float) -> tuple[str, float]:
        """The likeliest words, and their probability, punctuation aside. The model may say anything."""
        import torch

        probability = 1.0
        said: list[int] = []
        with torch.inference_mode():
            encoded = self._model.get_encoder()(self._spectrogram(sound, fs))
            for _ in range(_MOST_TOKENS):
                so_far = torch.tensor([self._opening + said])
                step = self._model(encoder_outputs=encoded, decoder_input_ids=so_far, use_cache=False)
                share, token = step.logits[0, -1].softmax(-1).max(-1)
                if token == self._tokenizer.eos_token_id:
                    break
                said.append(int(token))
                probability *= float(share) if re.search(r"\w", self._tokenizer.decode(said[-1:])) else 1.0
        return self._tokenizer.decode(said, skip_special_tokens=True).strip(), probability

    def _spectrogram(self, sound: NDArray[np.floating], fs: float) -> Any:
        from scipy.signal import resample_poly

        rate = self._features.sampling_rate
        common = math.gcd(rate, round(fs))
        sound = resample_poly(sound - sound.mean(), rate // common, round(fs) // common)
        return self._features(
            0.5 * sound / np.abs(sound).max(), sampling_rate=rate, return_tensors="pt"
        ).input_features
