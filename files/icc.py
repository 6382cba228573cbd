"""The matrix profiles of ICC.1: three primaries and a curve, or for grey the curve alone.

They are written here because Little CMS dates each one, and the same colours must give the same
bytes. Primaries are the x and y of red, green, blue and white.
"""

import struct

import numpy as np

Primaries = tuple[float, ...]
SRGB_CURVE = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)  # ICC's parametric curve 3

_D50 = np.array([0.9642, 1, 0.8249])
_D65 = (0.3127, 0.329)
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_HEADER = 128
_COLORANTS, _CURVES = (b"rXYZ", b"gXYZ", b"bXYZ"), (b"rTRC", b"gTRC", b"bTRC")
_MOST_TAGS = 100


def to_xyz(primaries: Primaries) -> np.ndarray:
    """The (3, 3) matrix from linear RGB to XYZ, with the white adapted to D50."""
    x, y = np.reshape(primaries, (4, 2)).T
    columns = np.array([x, y, 1 - x - y])
    white = _white(primaries[6:])
    return _adaptation(white) @ columns[:, :3] * np.linalg.solve(columns[:, :3], white)


def is_sound(primaries: Primaries) -> bool:
    """Whether they span a colour space that a profile can hold."""
    try:
        with np.errstate(all="ignore"):
            matrix = to_xyz(primaries)
            return bool(np.abs(matrix).max() < 100 and abs(np.linalg.det(matrix)) > 1e-3)
    except np.linalg.LinAlgError:
        return False


def make(primaries: Primaries | None, curve: tuple[float, ...], name: str) -> bytes:
    """A profile, which is for grey if it has no primaries. `curve` is a gamma, or `SRGB_CURVE`."""
    shape = b"para" + struct.pack(">4xH2x", 3 if len(curve) > 1 else 0) + _fixed(curve)
    tags = {b"desc": _text(name), b"cprt": _text("No copyright"), b"wtpt": _xyz(_D50)}
    if primaries is None:
        tags[b"kTRC"] = shape
    else:
        tags[b"chad"] = b"sf32\0\0\0\0" + _fixed(_adaptation(_white(primaries[6:])))
        tags |= zip(_COLORANTS, map(_xyz, to_xyz(primaries).T), strict=True)
        tags |= dict.fromkeys(_CURVES, shape)
    table, body, start = struct.pack(">I", len(tags)), b"", _HEADER + 4 + 12 * len(tags)
    for signature, data in tags.items():
        table += struct.pack(">4sII", signature, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    head = struct.pack(
        ">I4xI4s4s4s6H4s28x12s48x", start + len(body), 0x04300000, b"mntr",
        b"RGB " if primaries else b"GRAY", b"XYZ ", 2000, 1, 1, 0, 0, 0, b"acsp", _fixed(_D50),
    )  # fmt: skip
    return head + table + body


def primaries_of(profile: bytes) -> Primaries | None:
    """Those of an RGB matrix profile. One that does not record its white is taken to have D65."""
    tags = _tags(profile)
    if any(len(tags.get(each, b"")) < 20 for each in _COLORANTS):
        return None
    matrix = np.transpose([_numbers(tags[each][8:20]) for each in _COLORANTS])
    stated = _numbers(tags.get(b"chad", b"")[8:44])
    adaptation = stated.reshape(3, 3) if len(stated) == 9 else _adaptation(_white(_D65))
    with np.errstate(all="ignore"):
        columns = np.linalg.pinv(adaptation) @ np.column_stack([matrix, matrix.sum(axis=1)])
        primaries = tuple((columns[:2] / columns.sum(axis=0)).T.ravel().round(5).tolist())
    return primaries if is_sound(primaries) else None


def fits(profile: bytes, channels: int) -> bool:
    """Whether a profile is one for so many colour channels."""
    return profile[16:20] == {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}.get(channels)


def is_linear(profile: bytes) -> bool:
    """Whether its curves are all straight."""
    tags = _tags(profile)
    curves = [tags.get(each, b"") for each in ((b"kTRC",) if b"kTRC" in tags else _CURVES)]
    straight = (
        b"curv" + bytes(8), b"curv" + struct.pack(">4xIH", 1, 256),
        b"curv" + struct.pack(">4xIHH", 2, 0, 0xFFFF), b"para" + bytes(8) + _fixed((1,)),
    )  # fmt: skip
    return all(curve.startswith(straight) for curve in curves)


def _tags(profile: bytes) -> dict[bytes, bytes]:
    count = min(int.from_bytes(profile[_HEADER : _HEADER + 4]), _MOST_TAGS)
    table = profile[_HEADER + 4 :][: 12 * count]
    entries = struct.iter_unpack(">4sII", table[: len(table) // 12 * 12])
    return {signature: profile[at : at + min(size, 64)] for signature, at, size in entries}


def _white(point: tuple[float, ...]) -> np.ndarray:
    return np.array([point[0], point[1], 1 - point[0] - point[1]]) / point[1]


def _adaptation(white: np.ndarray) -> np.ndarray:
    """Bradford's transform from that white to D50."""
    gains = (_BRADFORD @ _D50) / (_BRADFORD @ white)
    return np.linalg.inv(_BRADFORD) @ (gains[:, None] * _BRADFORD)


def _fixed(values: np.ndarray | tuple[float, ...]) -> bytes:
    return np.rint(np.asarray(values) * 65536).astype(">i4").tobytes()


def _numbers(data: bytes) -> np.ndarray:
    return np.frombuffer(data, ">i4", len(data) // 4) / 65536


def _xyz(values: np.ndarray) -> bytes:
    return b"XYZ \0\0\0\0" + _fixed(values)


def _text(text: str) -> bytes:
    data = text.encode("utf-16-be")
    return b"mluc" + struct.pack(">4xII4sII", 1, 12, b"enUS", len(data), 28) + data
