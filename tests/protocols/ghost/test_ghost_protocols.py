"""The scenarios judge these protocols at full size. Here: a user's own shape, controls and bad input."""

import dataclasses
import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

import twin
from tests.runner.lab import twin_here
from tests.support import missing
from twin.inputs.extras import is_installed
from twin.protocols.common.pictures import correlation
from twin.protocols.ghost.outcome import NO_RESPONSE, scores
from twin.protocols.ghost_adaptive import ghost_adaptive
from twin.protocols.ghost_conscious import ghost_conscious
from twin.protocols.ghost_dnn import ghost_dnn
from twin.protocols.ghost_frequency import ghost_frequency
from twin.protocols.ghost_standard import ghost_standard
from twin.protocols.intensity_calibration import curve_metrics, intensity_calibration

BRIGHT = {"projector": {"brightness": 8}}
FEW_LEVELS = {"levels": (0, 0.1, 0.3, 1), "repeats": 8, "map_frequencies": ()}


def run(protocol, hidden="T", subject="reference", devices=BRIGHT, **params):
    """The result, once its plots have drawn, and the warnings."""
    scene = {} if hidden is None else {"object": hidden}
    with twin.virtual_rig(subject, seed=100, devices=devices, scene=scene) as rig:
        result = protocol(rig, **params)
    for plot in (found for found in result.artefacts.values() if isinstance(found, twin.Plot)):
        plot.draw(Figure())
    return result, rig.warnings


def command(capfd, folder, *arguments):
    code, out, _ = twin_here(capfd, "run", "ghost-adaptive", "--out", folder, "--json", *arguments)
    return code, json.loads(out), np.asarray(Image.open(folder / "reconstruction.png").convert("L"))


def test_a_users_own_shape_is_imaged(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ImageDraw.Draw(drawn := Image.new("L", (160, 160))).line([(25, 30), (25, 125), (130, 125)], 255, 24)
    drawn.save("mine.png")
    settings = ("scene.object=mine.png", "params.method=bayesian", "params.compare=false")
    code, result, picture = command(capfd, tmp_path / "run", *(f"--set={one}" for one in settings))
    found = correlation(picture, np.asarray(drawn.resize((16, 16), Image.Resampling.BOX)))
    assert code == 0 and found > 0.7
    assert result["metrics"]["correlation"] == pytest.approx(found, abs=0.01)
    assert (tmp_path / "run" / "forming.webp").exists()


@pytest.mark.parametrize("method", ["carving", "bayesian"])
def test_blindfolded_gives_a_blank_picture_and_exits_1(tmp_path, capfd, method):
    code, result, picture = command(
        capfd, tmp_path / "run", "--subject=blindfolded", f"--set=params.method={method}"
    )
    assert code == 1 and NO_RESPONSE in result["warnings"]
    assert picture.shape == (16, 16) and not picture.any()


@pytest.mark.parametrize("protocol", [ghost_standard, ghost_frequency, ghost_conscious])
def test_the_other_protocols_find_nothing_blindfolded(protocol):
    result, warnings = run(protocol, subject="blindfolded")
    assert result.metrics["response_found"] == 0 and NO_RESPONSE in warnings
    assert not result.artefacts["reconstruction"].pixels.any()


def test_the_object_reaches_a_protocol_only_through_the_eeg():
    """So, where the light cannot be seen, nothing in a result tells two objects apart."""
    first, second = (run(ghost_adaptive, hidden, "blindfolded")[0] for hidden in ("7", "open"))
    assert first.metrics == second.metrics
    with twin.virtual_rig(devices=BRIGHT, scene={"object": "7"}) as rig:
        names = [name for name in dir(rig) if not name.startswith("_")]
    assert [name for name in names if "scene" in name or "object" in name] == ["next_object"]


def test_carving_films_each_pattern_and_is_scored_only_afterwards():
    result, _ = run(ghost_adaptive, size=8, seconds=6.0, compare=False)
    assert result.metrics["method"] == "carving" and "ssim" not in result.metrics
    assert len(result.artefacts["forming"].frames) == result.metrics["patterns"] < 64
    assert scores(result, {"object": "T"})["correlation"] > 0.5
    assert scores(result, {}) == {}


def test_carving_everything_away_is_reported():
    result, warnings = run(ghost_adaptive, size=4, sigmas=10.0, retests=0, method="carving", compare=False)
    assert not result.artefacts["reconstruction"].pixels.any() and "carved away" in warnings[0]


@pytest.mark.parametrize("method", ["auto", "bayesian"])
def test_a_dark_shape_on_a_light_ground_is_imaged_as_one(method):
    hidden = np.pad(np.zeros((4, 4)), 2, constant_values=1)
    result, warnings = run(ghost_adaptive, hidden, method=method, size=8, compare=False)
    assert result.metrics["method"] == "bayesian" and "light ground" in warnings[0]
    assert scores(result, {"object": hidden})["correlation"] > 0.6


def test_the_sum_beats_the_weakest_harmonic():
    result, _ = run(ghost_standard, sizes=(8,), seconds=(6.0,), repeats=1)
    found = scores(result, {"object": "T"})
    assert found["ssim"] > max(0.35, found["ssim_harmonic_3"])


def test_frequencies_carry_their_own_columns():
    hidden = np.tile([1, 0, 0, 1], (4, 1)) * [[1], [1], [0], [1]]
    result, _ = run(ghost_frequency, hidden, size=4, frequencies=(12.0, 15.0))
    assert result.metrics["patterns"] == 8
    assert scores(result, {"object": hidden})["correlation"] > 0.6


@pytest.mark.parametrize("by", ["key", "voice"])
def test_ratings_give_a_picture(by):
    devices = {"screen": {}, "rating": {"top_level": 0.3}}
    metrics = run(ghost_conscious, None, devices=devices, by=by, repeats=1, seconds=2.0)[0].metrics
    assert metrics["ssim_ratings"] > 0.6 > metrics["ssim_eeg_while_rating"]


def test_the_network_is_trained_once_and_kept_as_safetensors(monkeypatch, tmp_path):
    if not is_installed("learn"):
        missing("the learn extra is not installed")
    from twin.learn import ghost

    monkeypatch.setenv("TWIN_CACHE", str(tmp_path))
    monkeypatch.setitem(ghost.SCHEDULES, "quick", dataclasses.replace(ghost.SCHEDULES["quick"], steps=60))
    monkeypatch.setitem(ghost.EXAMPLES, "quick", 100)
    result, _ = run(ghost_dnn, "7", objects=1, seconds=5.0)
    assert scores(result, {"object": "7"})["correlation"] > 0.4
    assert len(list(tmp_path.glob("networks/ghost-*.safetensors"))) == 1
    monkeypatch.delattr(ghost, "train")
    assert run(ghost_dnn, "7", objects=1, seconds=5.0)[0].data["ssim_dnn"][0][1] == pytest.approx(
        result.data["ssim_dnn"][0][1]
    )


def test_the_energy_rises_only_with_eyes():
    sighted, blind = (
        run(intensity_calibration, None, subject, {"projector": {}}, **FEW_LEVELS)[0].metrics
        for subject in ("reference", "blindfolded")
    )
    assert sighted["rise"] > 1.7 and blind["rise"] < 1.4
    assert sighted["noise_ratio_power"] > sighted["noise_ratio"] + 0.1


def test_the_curves_metrics_on_known_energies():
    levels = np.linspace(0, 1, 11)
    energies = (1 + 3 * np.tanh(levels / 0.25))[:, None] * (1 + 0.4 * np.array([-1, 0, 1]))
    found = curve_metrics(levels, energies)
    assert (found["rise"], found["noise_ratio"], found["threshold_uv"]) == pytest.approx((4, 0.4, 1.8), 0.01)
    assert found["late_rise"] < 0.05 and found["linear_to"] == pytest.approx(0.275, abs=0.01)


@pytest.mark.parametrize(
    ("protocol", "params", "words"),
    [
        (ghost_adaptive, {"size": 12}, "4, 8 or 16"),
        (ghost_adaptive, {"method": "bayes"}, "bayesian"),
        (ghost_adaptive, {"sigma_ratio": 0.5}, "energy"),
        (ghost_adaptive, {"hertz": 40.0}, "Hz"),
        (ghost_adaptive, {"seconds": 0.0}, "seconds"),
        (ghost_adaptive, {"channel": "Cz"}, "no channel"),
        (ghost_standard, {"sizes": (4,)}, "one each"),
        (ghost_adaptive, {"seconds": 60.0, "most_patterns": 2000}, "hours"),
        (ghost_dnn, {"objects": 0}, "objects"),
        (ghost_dnn, {"objects": 1000}, "hours"),
        (ghost_conscious, {"by": "nod"}, "voice"),
        (ghost_frequency, {"frequencies": (12.0, 13.0, 15.0)}, "divides"),
        (ghost_frequency, {"frequencies": (12.0, 12.01)}, "apart"),
        (ghost_frequency, {"frequencies": (12.0, 6.0)}, "harmonic"),
        (ghost_frequency, {"seconds": 2.0, "pause_s": 2.0}, "no light"),
        (intensity_calibration, {"levels": (0.1, 0.2, 0.3, 1)}, "needs 0"),
    ],
)
def test_bad_settings_are_refused_before_any_light(protocol, params, words):
    with twin.virtual_rig(devices=BRIGHT) as rig:
        with pytest.raises(twin.InputError, match=words):
            protocol(rig, **params)
        assert rig.now == 0
