"""Small files that hold as much metadata as each format can, for the ExifTool test and fuzzing."""

import io
import struct

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import tifffile
from PIL import Image, PngImagePlugin

from texweave import core, files
from texweave.files import spaces
from texweave.files.formats import boxes

XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    b'<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    b' xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"'
    b' xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" GPano:FullPanoWidthPixels="64"'
    b' tiff:ImageWidth="999" xmp:CreateDate="1899-12-31T23:59:58"><dc:source>Here</dc:source>'
    b"</rdf:Description></rdf:RDF></x:xmpmeta>"
)
LINEAR_PROFILE = spaces.matrix_profile(spaces.ADOBE_RGB, 1.0)


def segment(marker, data):
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data


def camera_exif():
    """Its size and resolution disagree with the file's, and its maker note has an offset inside."""
    tags = Image.Exif()
    tags.update(
        {
            256: 4000,
            271: "Canon",
            272: "Model",
            306: "1969:07:20 20:17:40",
            282: 180,
            283: 180,
            296: 2,
        }
    )
    note = struct.pack(">HHHI4sI", 1, 9, 2, 12, b"@@@@", 0) + b"Their owner\0"
    tags[34665] = {36867: "1901:02:03 04:05:06", 37500: note, 37396: (3, 4), 40962: 4000}
    tags[34853] = {1: "N", 2: (51.0, 30.0, 12.5)}
    block = tags.tobytes()[6:]
    return block.replace(b"@@@@", struct.pack(">I", block.index(b"Their owner")))


def resources():
    parts = {0x0404: b"\x1c\x02\x78\x00\x14A caption, of twenty\x1c\x02\x37\x00\x0818991231"}
    parts |= {0x040D: struct.pack(">I", 120), 0x040B: b"about:blank"}
    return b"".join(
        b"8BIM" + struct.pack(">HHI", code, 0, len(data)) + data + bytes(len(data) % 2)
        for code, data in parts.items()
    )


def make_pictures(folder):
    """One file of each format, by its extension."""
    with Image.open(files.sample_path("meadow.jpg")) as whole:
        image = whole.resize((32, 24))
    pixels, image.info = np.array(image), {}
    extensions = "jpg png tif webp avif heic jxl gif bmp tga dds exr hdr psd"
    paths = {name: folder / f"made.{name}" for name in extensions.split()}
    icc, exif = imagecodecs.cms_profile("adobergb"), camera_exif()
    usual = {"exif": b"Exif\0\0" + exif, "xmp": XMP, "icc_profile": icc}
    info = b"[picture info]\r\nTimeDate=883612800\r\nType=DCHT\r\n[end]\r\n\0"
    extra = segment(0xED, b"Photoshop 3.0\0" + resources()) + segment(0xEC, info)
    image.save(paths["jpg"], dpi=(72, 72), comment="A comment", extra=extra, **usual)
    chunks = PngImagePlugin.PngInfo()
    chunks.add_itxt("XML:com.adobe.xmp", XMP.decode())
    chunks.add_itxt("Title", "Wiese", lang="de")
    chunks.add_text("date:create", "1999-01-01T00:00:00+00:00")
    chunks.add_text("exif:PixelXDimension", "32")
    chunks.add_text("Author", "Someone", zip=True)
    for kind, data in {
        b"tIME": struct.pack(">H5B", 1995, 1, 2, 3, 4, 5),
        b"bKGD": bytes([0, 1, 0, 2, 0, 3]),
        b"sBIT": bytes([5, 6, 5]),
        b"cICP": bytes([1, 1, 0, 0]),
        b"oFFs": struct.pack(">iiB", 5, 7, 0),
    }.items():
        chunks.add(kind, data)
    image.save(paths["png"], pnginfo=chunks, dpi=(72, 72), exif=exif, icc_profile=icc)
    _insert_missing_chunks(paths["png"], chunks)
    tags = [(33550, "d", 3, (1, 1, 0)), (306, "s", 0, "1969:07:20 20:17:40"), (315, "s", 0, "Me")]
    tags += [(700, "B", len(XMP), XMP), (34377, "B", len(resources()), resources())]
    tifffile.imwrite(
        paths["tif"], np.dstack([pixels, pixels[..., 0]]), photometric="rgb", extrasamples=[0],
        iccprofile=icc, resolution=(300, 300), metadata=None, extratags=tags,
    )  # fmt: skip
    image.save(paths["webp"], **usual)
    light = boxes.box(b"clli", struct.pack(">HH", 1000, 400))
    for name in ("avif", "heic", "jxl", "gif"):
        text = (("Comment", "A comment"),) * (name == "gif")
        files.write_image(paths[name], files.Picture(pixels, icc, exif=exif, xmp=XMP, text=text))
        if name in ("avif", "heic"):
            paths[name].write_bytes(boxes.with_properties(paths[name].read_bytes(), [light]))
    gif = paths["gif"].read_bytes()
    parts = (icc[at : at + 255] for at in range(0, len(icc), 255))
    profile = b"!\xff\x0bICCRGBG1012" + b"".join(bytes([len(each)]) + each for each in parts)
    at = gif.index(b"!\xff\x0bXMP")
    paths["gif"].write_bytes(gif[:at] + profile + b"\0" + gif[at:])
    image.save(paths["bmp"], dpi=(150, 150))
    image.save(paths["tga"], rle=True, id_section=b"A comment")
    image.save(paths["dds"], pixel_format="DXT1")
    planes = {name: pixels[..., at % 3] / np.float32(99) for at, name in enumerate("RGBZ")}
    OpenEXR.File({"owner": "Someone", "chromaticities": spaces.ADOBE_RGB}, planes).write(
        str(paths["exr"])
    )
    rgbe = bytes(imagecodecs.rgbe_encode(pixels / np.float32(99), header=True))
    paths["hdr"].write_bytes(
        rgbe.replace(
            b"FORMAT", b"# A comment\nEXPOSURE=2\nPRIMARIES=.7 .3 .2 .7 .1 .1 .3 .3\nFORMAT", 1
        )
    )
    head = struct.pack(">4sH6xHIIHH4xI", b"8BPS", 1, 3, 24, 32, 8, 3, len(resources()))
    paths["psd"].write_bytes(head + resources() + bytes(6) + np.moveaxis(pixels, 2, 0).tobytes())
    return paths


def _insert_missing_chunks(path, chunks):
    """Pillow passes over the public chunks that it does not know."""
    data, added = path.read_bytes(), io.BytesIO()
    for kind, body, _ in chunks.chunks:
        if kind not in data:
            PngImagePlugin.putchunk(added, kind, body)
    path.write_bytes(data[:33] + added.getvalue() + data[33:])


def make_variants():
    """Files that reach the parts of the parsers which the usual ones do not."""
    light = np.linspace(0, 4, 32 * 32 * 4).reshape(32, 32, 4).astype(np.float16)
    image = Image.linear_gradient("L").resize((80, 24)).convert("RGB")
    heic = io.BytesIO()
    pillow_heif.from_pillow(image).save(heic, tile_size=64)
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 55556))
    chunks.add(b"cHRM", struct.pack(">8I", 31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000))
    spare = bytearray(_saved(Image.merge("RGBA", image.split()[:1] * 4), "TGA"))
    spare[17] &= 0xF0  # Its fourth channel is then no alpha.
    return {
        "gamma": _saved(image, "PNG", pnginfo=chunks, transparency=(0, 0, 0)),
        "masks": _saved(image, "DDS"),
        "spare": bytes(spare),
        "spliced": _saved(image, "JPEG"),
        "ultrahdr": bytes(imagecodecs.ultrahdr_encode(light, level=90)),
        "progressive": _saved(image, "JPEG", progressive=True),
        "grid": heic.getvalue(),
        "animated": bytes(imagecodecs.avif_encode(np.stack([image] * 2), speed=10)),
    }


def _saved(image, format, **options):
    image.save(buffer := io.BytesIO(), format, **options)
    return buffer.getvalue()


def make_archives(folder, jpeg):
    """A project and a model, by their extensions."""
    picture = files.read_image(jpeg)
    arrays = {"mask": picture.pixels[..., 0] > 99}
    project = files.Project(picture, 255 - picture.pixels, {"sample": picture}, arrays, {"a": 1})
    files.save_project(folder / "made.ora", project)
    files.save_model(folder / "made.npz", core.analyze(picture.pixels[:8, :8], quality="draft"))
    return {"ora": folder / "made.ora", "npz": folder / "made.npz"}
