import numpy as np
import pytest
from PIL import Image

from twin import InputError
from twin.inputs import limits
from twin.inputs.pictures import read_grey

SHAPE = np.zeros((8, 8))
SHAPE[1:7, 2], SHAPE[6, 2:6], SHAPE[1, 5] = 1, 1, 0.5
GREY = np.kron(SHAPE, np.ones((16, 24)))
BYTES = np.uint8(np.round(255 * GREY))


def ink(level):
    return Image.fromarray(np.dstack([np.full((*BYTES.shape, 3), level, np.uint8), BYTES]))


def turned():
    image, exif = Image.fromarray(np.rot90(BYTES)), Image.Exif()
    exif[0x0112] = 6
    return image, {"exif": exif}


@pytest.mark.parametrize(
    ("name", "image", "options"),
    [
        ("grey.png", Image.fromarray(BYTES), {}),
        ("colour.PNG", Image.fromarray(np.dstack([BYTES, BYTES, 0 * BYTES])), {}),
        ("palette.png", Image.fromarray(BYTES).convert("RGB").quantize(), {}),
        ("deep.png", Image.fromarray(np.uint16(65535 * GREY)), {}),
        ("dim and deep.png", Image.fromarray(np.uint16(300 + 600 * GREY)), {}),
        ("white ink.png", ink(255), {}),
        ("photo.jpg", Image.fromarray(BYTES).convert("RGB"), {}),
        ("print.jpeg", Image.fromarray(BYTES).convert("CMYK"), {}),
        ("phone.jpg", *turned()),
    ],
)
def test_a_picture_reads_the_same_however_it_was_saved(tmp_path, name, image, options):
    image.save(tmp_path / name, **options)
    np.testing.assert_allclose(read_grey(tmp_path / name, 8), SHAPE, atol=0.02)


def test_dark_ink_on_a_clear_sheet_shows_against_white(tmp_path):
    ink(0).save(tmp_path / "ink.png")
    np.testing.assert_allclose(read_grey(tmp_path / "ink.png", 8), 1 - SHAPE, atol=0.02)


def test_a_tiny_picture_is_enlarged(tmp_path):
    Image.fromarray(np.uint8([[0, 255]])).save(tmp_path / "tiny.png")
    assert read_grey(tmp_path / "tiny.png", 4).tolist() == [[0, 0, 1, 1]] * 4


def test_what_cannot_be_sent_is_refused_by_name(tmp_path, monkeypatch):
    Image.fromarray(BYTES).save(tmp_path / "whole.png")
    Image.new("RGB", (31, 17), "teal").save(tmp_path / "even.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "whole.png").read_bytes()[:90])
    (tmp_path / "text.png").write_text("no picture")
    causes = {"even": "one even grey", "cut": "damaged", "text": "not a picture", "absent": "No such file"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=rf"{name}\.png: .*{cause}"):
            read_grey(tmp_path / f"{name}.png", 8)
    monkeypatch.setattr(limits, "PICTURE_PIXELS", 1000)
    with pytest.raises(InputError, match="limit of 1,000 pixels"):
        read_grey(tmp_path / "whole.png", 8)


def test_lab_colour_is_read_and_nan_is_named(tmp_path):
    ramp = np.tile(np.linspace(0, 255, 8), (8, 1))
    Image.fromarray(ramp.astype(np.uint8)).convert("RGB").convert("LAB").save(tmp_path / "lab.tif")
    assert read_grey(tmp_path / "lab.tif", 8) == pytest.approx(ramp / 255, abs=0.02)
    Image.fromarray(np.where(ramp > 200, np.nan, ramp).astype(np.float32)).save(tmp_path / "nan.tif")
    with pytest.raises(InputError, match="NaN"):
        read_grey(tmp_path / "nan.tif", 8)
