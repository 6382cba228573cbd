"""The keys under which a project saves a picture's metadata never change."""

import dataclasses
import json

import numpy as np
import pytest

from texweave import files
from texweave.files import formats, schema
from texweave.files.encoding import CodecSettings, to_record
from texweave.files.picture import Encoding

SHARED = {
    "format", "lossy", "quality", "orientation", "bits", "palette", "extra_sample", "sample_type",
    "size", "reframed", "dpi", "xmp_orientation", "levels", "implied_icc", "extras", "source",
}  # fmt: skip
OWN = {
    "PNG": {"color_key", "color_chunks"},
    "JPEG": {"tables", "subsampling", "progressive", "digests"},
    "TIFF": {"compression", "colormap"},
    "WebP": {"coded_size"},
    "AVIF": {"coded_size", "subsampling", "tile_size"},
    "HEIC": {"coded_size", "subsampling", "tile_size"},
    "JXL": {"coded_size"},
    "EXR": {"header"},
    "DDS": {"header"},
    "TGA": {"compression"},
}


@pytest.mark.parametrize("format", formats.FORMATS, ids=lambda format: format.name)
def test_every_setting_has_its_key(format):
    settings = getattr(format.codec, "SETTINGS", CodecSettings)()
    keys, own = (
        set(to_record(Encoding(format.name, settings=settings))),
        OWN.get(format.name, set()),
    )
    assert keys == SHARED | own and not SHARED & own
    assert len(keys) == len(dataclasses.fields(Encoding)) - 1 + len(dataclasses.fields(settings))


def test_every_formats_picture_comes_back_whole(made_pictures):
    names = {part.name for part in dataclasses.fields(files.Picture)} - {"pixels", "edited"}
    for path in made_pictures.values():
        picture = files.read_image(path)
        metadata, bulky = schema.dump(picture)
        back = schema.load(picture.pixels, json.loads(json.dumps(metadata)), bulky)
        assert set(metadata) == names
        assert all(getattr(back, name) == getattr(picture, name) for name in names), path.name


def test_the_keys_of_a_later_release_are_passed_over():
    metadata = {"later": {"a": 1}, "encoding": {"format": "TGA", "compression": 8, "later": {}}}
    assert schema.load(np.zeros((1, 1), np.uint8), metadata, {}).encoding.settings.run_length == 8


def test_a_program_may_still_use_the_fields_of_the_released_encoding(made_pictures, tmp_path):
    picture = files.read_image(made_pictures["jpg"])
    assert (picture.encoding.subsampling, picture.encoding.color_key) == ("4:2:0", ())
    changed = dataclasses.replace(picture.encoding, progressive=True, source=b"")
    fresh = Encoding("JPEG", True, tables=picture.encoding.tables, progressive=True)
    for encoding in (changed, fresh):
        files.write_image(tmp_path / "a.jpg", dataclasses.replace(picture, encoding=encoding))
        back = files.read_image(tmp_path / "a.jpg").encoding
        assert back.progressive and back.tables == picture.encoding.tables
