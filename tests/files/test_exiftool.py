"""What ExifTool lists for a file, it lists for the result too, unless a warning named the loss."""

import json
import os
import re
import shutil
import subprocess

import pytest

from texweave import files

pytestmark = pytest.mark.skipif(
    not shutil.which("exiftool") and not os.environ.get("CI"), reason="ExifTool is not installed"
)

SOURCES = ["jpg", "png", "tif", "webp", "avif", "heic", "jxl", "gif", "bmp", "tga", "dds", "exr",
           "hdr", "psd"]  # fmt: skip
# These tags say how the pixels are stored, or are ExifTool's own.
STORAGE = re.compile(
    r"(SourceFile|(ExifTool|System|Composite|Meta|Flash|Jpeg2000):.*|File:(?!Comment|PixelsPer).*"
    r"|RIFF:.*|QuickTime:(?!Max(Content|Pic)).*|GIF:(?!PixelAspect).*|JFIF:JFIFVersion"
    r"|(PNG|IFD0|Photoshop|Radiance):(Image(Width|Height)|Bit.*|Color(Type|Mode)|Compression|Filter"
    r"|Interlace|ProfileName|Photometric.*|Strip.*|SamplesPerPixel|RowsPerStrip|Planar.*|NumChannels"
    r"|Format|Orientation)"
    r"|OpenEXR:(?!Owner).*)"
)
# The words by which a warning names a tag, or a whole group of tags.
NAMES = {
    "IFD0|ExifIFD|GPS|Canon": "EXIF",
    "XMP": "XMP",
    "IPTC|Photoshop": "IPTC",
    "ICC": "profile",
    "PictureInfo": "APP12",
    ".*:Comment": "Comment",
    ".*(Resolution|PixelsPer|PixelUnits)": "resolution",
    "PNG:ModifyDate": "date of the last change",
    "PNG:BackgroundColor": "background",
    "PNG:SignificantBits": "significant bits",
    "PNG:ImageOffset": "position",
    "PNG:Title": "Title",
    "PNG:ExifPixelX": "exif:PixelX",
    "CICP|PNG-cICP": "narrow range",
    "PNG:Author": "Author",
    "PNG:Date": "date:create",
    "IFD0:ExtraSamples": "extra channel",
    "IFD0:PixelScale": "georeference",
    "ExifIFD:SubjectArea": "subject's area",
    "XMP-GPano": "panorama",
    "QuickTime:Max": "light level",
    "OpenEXR:Owner": "owner",
    "Radiance:Exposure": "EXPOSURE",
    "Radiance:ColorPrimaries": "PRIMARIES",
}
# Another format has these under another name, or in other units.
MOVED = {
    ".*:Comment": ".*:(User)?Comment",
    "PNG:Author": "IFD0:Artist",
    ".*(Resolution|PixelsPer|PixelUnits)": ".*(XResolution|PixelsPer)",
}
SIZES = ("IFD0:ImageWidth", "ExifIFD:ExifImageWidth", "XMP-tiff:ImageWidth")


def listings(paths):
    """One run for all, since ExifTool is slow to start."""
    command = ["exiftool", "-json", "-G1", "-a", "-n", "-b", *map(str, paths)]
    done = subprocess.run(command, capture_output=True, check=False)
    # ExifTool numbers the captions that a TIFF keeps among Photoshop's resources.
    listed = json.loads(done.stdout.replace(b'"IPTC2:', b'"IPTC:'))
    return {each["SourceFile"]: each for each in listed}


def unnamed_losses(before, after, warnings, native):
    kinds = before.get("File:FileType"), after.get("File:FileType")
    for tag, value in before.items():
        is_record = tag == "IFD0:ImageWidth" and "TIFF" not in kinds  # as phones write it
        if (STORAGE.fullmatch(tag) and not is_record) or after.get(tag) == value:
            continue
        if any(re.match(tags, tag) and words in warnings for tags, words in NAMES.items()):
            continue
        places = [new for old, new in MOVED.items() if re.match(old, tag) and not native]
        if not any(re.match(place, each) for place in places for each in after):
            yield tag


@pytest.mark.parametrize("kind", SOURCES)
def test_every_loss_is_named(made_pictures, tmp_path, kind):
    source = made_pictures[kind]
    picture = files.read_image(source)
    picture.pixels[4:8, 4:8] = 0
    # ExifTool cannot see into TGA and DDS files, which have tests of their own.
    outputs = [f"same.{each}" for each in SOURCES if each not in ("psd", "tga", "dds")]
    warnings = {}
    for name in [*outputs, f"cropped.{kind if f'same.{kind}' in outputs else 'tif'}"]:
        result = picture if name in outputs else picture.with_pixels(picture.pixels[:, :16])
        warnings[tmp_path / name] = [*picture.notes, *files.write_image(tmp_path / name, result)]
    listed = listings([source, *warnings])
    before, losses = listed[str(source)], {}
    for path, notes in warnings.items():
        after = listed[str(path)]
        assert "ExifTool:Error" not in after
        if path.suffix == ".jxl" and files.read_image(path).icc == picture.icc:
            # ExifTool cannot unpack the profile in a codestream.
            after |= {tag: value for tag, value in before.items() if tag.startswith("ICC")}
        expected = before | {tag: 16 for tag in SIZES if tag in before and "cropped" in path.name}
        if lost := [
            *unnamed_losses(expected, after, " ".join(notes), path.suffix == source.suffix)
        ]:
            losses[path.name] = lost
    assert losses == {}
    if f"same.{kind}" in outputs:
        assert [note for note in warnings[tmp_path / f"same.{kind}"] if "left out" in note] == []


def test_the_comparison_notices_a_loss(made_pictures, tmp_path):
    source, bare = made_pictures["jpg"], tmp_path / "bare.jpg"
    files.write_image(bare, files.Picture(files.read_image(source).pixels))
    listed = listings([source, bare])
    lost = set(unnamed_losses(listed[str(source)], listed[str(bare)], "", native=True))
    assert {"Canon:OwnerName", "PictureInfo:DateTimeOriginal", "IPTC:DateCreated"} <= lost
