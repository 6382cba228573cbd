"""XMP, edited in place so that all that is not touched stays byte for byte."""

import re

from .previews import IN_TEXT

Namespace = tuple[bytes, bytes]  # a pattern for its URI, and its usual prefix

_TIFF = (rb"http://ns\.adobe\.com/tiff/1\.0/", b"tiff")
_EXIF = (rb"http://ns\.adobe\.com/exif/1\.0/", b"exif")
_PANORAMA = (rb"http://ns\.google\.com/photos/1\.0/panorama/", b"GPano")
_CAMERA = (rb"http://ns\.google\.com/photos/1\.0/camera/", b"GCamera")
_ANY = rb"[\w.-]{1,80}"
_MOST_PREFIXES = 8  # A real packet gives a namespace one or two.

# Properties that hold another picture, or point to one that followed in the old file. Those
# without a name are previews, or are named where the picture itself is left out.
_PICTURES = (
    ((rb"http://ns\.adobe\.com/xap/1\.0/", b"xmp"), b"Thumbnails", ""),
    ((rb"http://ns\.adobe\.com/xap/1\.0/g/img/", b"xmpGImg"), b"image", ""),
    ((rb"http://ns\.adobe\.com/xmp/note/", b"xmpNote"), b"HasExtendedXMP", ""),
    ((rb"http://ns\.adobe\.com/hdr-gain-map/1\.0/", b"hdrgm"), _ANY, ""),
    ((rb"http://ns\.google\.com/photos/1\.0/container/", b"Container"), b"Directory", ""),
    (_CAMERA, rb"(?:MotionPhoto|MicroVideo)\w{0,40}", ""),
    ((rb"http://ns\.google\.com/photos/1\.0/image/", b"GImage"), _ANY, "the picture in its XMP"),
    ((rb"http://ns\.google\.com/photos/1\.0/depthmap/", b"GDepth"), _ANY, "the depth map"),
    (_CAMERA, b"RelitInputImageData", "the picture in its XMP"),
    ((rb"http://purl\.org/dc/terms/", b"dcterms"), b"provenance", ""),
)
# Properties that hold coordinates in the stored picture.
_PLACES = (
    (
        (rb"http://www\.metadataworkinggroup\.com/schemas/regions/", b"mwg-rs"),
        b"Regions",
        "the regions of faces",
    ),
    ((rb"http://ns\.microsoft\.com/photo/1\.2/", b"MP"), b"RegionInfo", "the regions of faces"),
    (
        (rb"http://iptc\.org/std/Iptc4xmpExt/2008-02-29/", b"Iptc4xmpExt"),
        b"ImageRegion",
        "IPTC's regions",
    ),
    (_EXIF, b"Subject(?:Area|Location)", "the subject's area"),
    (
        (rb"http://ns\.adobe\.com/camera-raw-settings/1\.0/", b"crs"),
        b"(?:Crop(?:Top|Left|Bottom|Right|Angle)|HasCrop)",
        "Camera Raw's crop",
    ),
)
_ENVELOPE = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"></rdf:RDF></x:xmpmeta>'
)
_GAIN_MAP = (
    b' xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"',
    b' xmlns:Container="http://ns.google.com/photos/1.0/container/"',
    b' xmlns:Item="http://ns.google.com/photos/1.0/container/item/"',
)
_CONTAINER = (
    b'<Container:Directory><rdf:Seq><rdf:li rdf:parseType="Resource">'
    b'<Container:Item Item:Semantic="Primary" Item:Mime="image/jpeg"/></rdf:li>'
    b'<rdf:li rdf:parseType="Resource">'
    b'<Container:Item Item:Semantic="GainMap" Item:Mime="image/jpeg" Item:Length="%d"/>'
    b"</rdf:li></rdf:Seq></Container:Directory>"
)


def without_pictures(packet: bytes | None) -> bytes | None:
    """The packet without thumbnails and other embedded pictures."""
    if not packet:
        return None
    for namespace, local, _ in _PICTURES:
        packet = _without(packet, namespace, local)
    return packet


def without_hidden_pictures(packet: bytes) -> bytes:
    """The packet with every value emptied that is an image file, whatever its property."""
    if not IN_TEXT.search(packet):
        return packet
    return re.sub(rb"""[^<>"']+""", lambda run: b"" if IN_TEXT.search(run[0]) else run[0], packet)


def embedded_pictures(packet: bytes | None) -> list[str]:
    """The names of what `without_pictures` removes, other than previews."""
    return [
        name
        for namespace, local, name in _PICTURES
        if packet and name and _without(packet, namespace, local) != packet
    ]


def without_places(packet: bytes | None, resized: bool) -> tuple[bytes | None, list[str]]:
    """The packet without the properties that hold coordinates, and the names of those.

    A photo sphere's describe the picture as it is displayed, so only a new size spoils them.
    """
    names = []
    sphere = ((_PANORAMA, _ANY, "the panorama's projection"),) if resized else ()
    for namespace, local, name in _PLACES + sphere:
        if packet and (rest := _without(packet, namespace, local)) != packet:
            packet = rest
            names.append(name)
    return packet, names


def has_video(packet: bytes | None) -> bool:
    """Whether the packet announces a motion photo."""
    if not packet:
        return False
    found = _number(packet, _CAMERA, b"(?:MotionPhoto|MicroVideo)").search(packet)
    return bool(found and int(found[2]))


def has_credentials(packet: bytes | None) -> bool:
    """Whether the packet points to a C2PA manifest."""
    return bool(packet and _without(packet, *_PICTURES[-1][:2]) != packet)


def orientation(packet: bytes | None) -> int | None:
    """tiff:Orientation, 1 to 8, if a valid one is given."""
    found = _number(packet, _TIFF, b"Orientation").search(packet) if packet else None
    return int(found[2]) if found and 1 <= int(found[2]) <= 8 else None


def is_full_panorama(packet: bytes | None, width: int, height: int) -> bool:
    """Whether Google's photo sphere properties give a picture of this size the whole 360°."""
    if not packet:
        return False
    name = _name(packet, _PANORAMA, b"ProjectionType")
    said = rb"""(?:\s%s\s*=\s*["']|<%s(?:\s[^<>]*)?>)\s*(?i:equirectangular)""" % (name, name)
    if not re.search(said, packet):
        return False
    full, across, down = (
        int(found[2]) if (found := _number(packet, _PANORAMA, local).search(packet)) else 0
        for local in (
            b"FullPanoWidthPixels",
            b"CroppedAreaImageWidthPixels",
            b"CroppedAreaImageHeightPixels",
        )
    )
    # Scaling keeps the recorded shape, to within rounding. A narrower picture was cropped since.
    cropped_since = (width + 1) * down < (height - 1) * across and down > 0
    return not cropped_since and (not across or across >= full - 1)


def with_orientation(packet: bytes | None, turn: int) -> bytes | None:
    """The packet with the orientation that it records, if any, set to `turn`."""
    if not packet:
        return None
    return _number(packet, _TIFF, b"Orientation").sub(rb"\g<1>%d" % turn, packet)


def with_size(packet: bytes | None, width: int, height: int) -> bytes | None:
    """The packet with the size that it records, if any, brought up to date."""
    if not packet:
        return None
    for namespace, local, value in (
        (_TIFF, b"ImageWidth", width),
        (_TIFF, b"ImageLength", height),
        (_EXIF, b"PixelXDimension", width),
        (_EXIF, b"PixelYDimension", height),
    ):
        packet = _number(packet, namespace, local).sub(rb"\g<1>%d" % value, packet)
    return packet


def with_gain_map(packet: bytes | None, length: int) -> bytes:
    """The packet, announcing an Ultra HDR gain map of `length` bytes after the picture.

    Android looks only at the first description, so the properties go there.
    """
    if not packet or b"</rdf:RDF>" not in packet:
        packet = _ENVELOPE
    if not re.search(rb"<rdf:Description[^<>]*>", packet):
        packet = packet.replace(b"</rdf:RDF>", b'<rdf:Description rdf:about=""/></rdf:RDF>', 1)

    def extended(tag: re.Match[bytes]) -> bytes:
        missing = b"".join(each for each in _GAIN_MAP if each[1:].split(b"=")[0] not in tag[1])
        opening = tag[1] + missing + b' hdrgm:Version="1.0">' + _CONTAINER % length
        return opening + (b"</rdf:Description>" if tag[2] else b"")

    return re.sub(rb"(<rdf:Description[^<>]*?)(/?)>", extended, packet, count=1)


def without_padding(packet: bytes) -> bytes:
    """The packet without the blank space that editors leave for later growth."""
    body, marker, tail = packet.rpartition(b"<?xpacket end")
    return body.rstrip() + marker + tail


def _without(packet: bytes, namespace: Namespace, local: bytes) -> bytes:
    """The packet without a property, whether it is an attribute or an element."""
    name = _name(packet, namespace, local)
    if not re.search(name, packet):  # This is many times quicker than the patterns below.
        return packet
    packet = re.sub(rb"""\s%s\s*=\s*(?:"[^"]*"|'[^']*')""" % name, b"", packet)
    opening = re.compile(rb"<(%s)(?:\s[^<>]*?)?(/?)>" % name)
    parts, at = [], 0
    while tag := opening.search(packet, at):
        end = tag.end()
        if not tag[2]:
            closing = packet.find(b"</" + tag[1], end)
            end = packet.find(b">", closing) + 1
            if closing < 0 or not end:  # Seeking again from each later tag would be quadratic.
                break
        parts.append(packet[at : tag.start()])
        at = end
    return b"".join([*parts, packet[at:]])


def _name(packet: bytes, namespace: Namespace, local: bytes) -> bytes:
    """A pattern for a property, under whichever prefixes the packet gives its namespace."""
    declared = re.findall(rb"""xmlns:([\w.-]{1,40})\s*=\s*["']%s["']""" % namespace[0], packet)
    prefixes = b"|".join(re.escape(prefix) for prefix in {*declared[:_MOST_PREFIXES], namespace[1]})
    return rb"(?:%s):%s" % (prefixes, local)


def _number(packet: bytes, namespace: Namespace, local: bytes) -> re.Pattern[bytes]:
    """Matches a whole-number property, as an attribute or an element: (all before, digits)."""
    name = _name(packet, namespace, local)
    return re.compile(rb"""(\s%s\s*=\s*["']|<%s(?:\s[^<>]*)?>\s*)(\d{1,9})""" % (name, name))
