"""Coding only those 8×8 blocks of a JPEG again whose pixels have changed."""

import contextlib
import ctypes
import io
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from subprocess import DEVNULL, PIPE, Popen

import numpy as np
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from . import segments, transcoder
from .subsampling import YCBCR

_SIDE = 8
_BAND = 2  # So many rows of blocks are hashed at once: they fit the cache, and spare the GIL.
_MOST_AC = 1023  # Huffman coding has ten bits for a coefficient's size.
_STANDARD_AC_COUNTS = bytes([0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 0x7D])  # T.81, K.3.3.2
# A photo's coefficients take over 100 MB. Mapping that in small pages is a third of the work.
_HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}

_frequency, _position = np.mgrid[:_SIDE, :_SIDE]
_DCT = np.cos((2 * _position + 1) * _frequency * np.pi / 16) * np.where(_frequency, 0.5, 8**-0.5)
_BLOCK_DCT = np.kron(_DCT, _DCT).T.astype(np.float32)  # It transforms a block's 64 samples at once.


Copier = Callable[[np.ndarray, np.ndarray], bytes | None]
"""Gives the file with the changed blocks coded from the pixels, or None if it cannot."""


def opened(data: bytes, *, whole: bool = True) -> JpegImageFile:
    """A file opened by Pillow, without the metadata, of which an odd value would stop Pillow.

    If not `whole`, it can be described but not decoded.
    """
    jfif = segments.contents(segments.split(data, whole=False)[0], segments.APP0, segments.JFIF)
    head = [segments.pack(segments.APP0, segments.JFIF + bytes(9))] if jfif else []
    *tables, scans = segments.without_metadata(data)
    parts = [b"\xff\xd8", *head, *tables, scans if whole else scans[: segments.LONGEST]]
    return JpegImageFile(io.BytesIO(b"".join(parts)))


def digests(pixels: np.ndarray) -> np.ndarray:
    """A hash of each block of uint8 pixels, as (rows, cols) uint64.

    Comparing these finds an edit without a second decoding or a second copy of the picture. The
    hash is multilinear, so a changed block goes unnoticed with a chance of at most 2**-32.
    """
    pixels = np.atleast_3d(pixels)
    height, width, count = pixels.shape
    rows, cols, words = -(-height // _SIDE), -(-width // _SIDE), 2 * count
    weights = np.random.default_rng(0).integers(0, 2**64, (_SIDE, words), np.uint64)
    tiled = np.tile(weights, cols)
    result = np.empty((rows, cols), np.uint64)

    def hash_rows(first: int, end: int) -> None:
        band = np.zeros((_BAND * _SIDE, cols * _SIDE, count), np.uint8)
        in_words = band.reshape(_BAND, _SIDE, -1).view(np.uint32)
        for row in range(first, end, _BAND):
            part = pixels[row * _SIDE : min(row + _BAND, end) * _SIDE]
            band[: len(part), :width], band[len(part) :] = part, 0
            sums = (in_words * tiled).sum(axis=1).reshape(_BAND, cols, words).sum(axis=2)
            result[row : min(row + _BAND, end)] = sums[: end - row]

    with ThreadPoolExecutor(1) as pool:
        upper = pool.submit(hash_rows, 0, rows // 2)
        hash_rows(rows // 2, rows)
        upper.result()
    return result


def library() -> tuple[str, int] | None:
    """A library that leads to the libjpeg which Pillow decodes with, and that one's version.

    Pillow's build for Windows has libjpeg linked in, and does not export its functions.
    """
    version = round(10 * float(Image.core.jpeglib_version))
    path = getattr(Image.core, "__file__", None)
    if path and version in transcoder.VERSIONS and hasattr(ctypes.CDLL(path), "jpeg_std_error"):
        return path, version
    return None


@contextlib.contextmanager
def copier(source: bytes) -> Iterator[Copier]:
    """A child process unpacks `source` from now on, while the caller finds what has changed."""
    if not source or (found := library()) is None:
        yield lambda *_: None
        return

    def replaced(pixels: np.ndarray, changed: np.ndarray) -> bytes | None:
        if child is None:
            return None
        runs = [
            *_runs(opened(source, whole=False), pixels, changed),
            transcoder.RUN.pack(0, 0, 0, 0),
        ]
        coded = child.communicate(b"".join(runs))[0]
        return None if child.returncode else coded

    _release_free_memory()
    child = _start([*map(str, found), coding_of(source)], source)
    try:
        yield replaced
    finally:
        if child is not None and child.returncode is None:
            child.kill()
            child.communicate()


def _start(arguments: list[str], source: bytes) -> Popen[bytes] | None:
    command = [sys.executable, "-I", "-S", transcoder.__file__, *arguments]
    try:
        child = Popen(
            command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=_HUGE_PAGES | os.environ
        )
    except OSError:
        return None
    assert child.stdin
    with contextlib.suppress(OSError):  # Its status will tell that it has failed.
        child.stdin.writelines([transcoder.LENGTH.pack(len(source)), source])
        child.stdin.flush()
    return child


def coding_of(source: bytes) -> str:
    """How a file's entropy is coded: "progressive", "optimized" or with the "standard" tables."""
    found = segments.split(source, whole=False)[0]
    if any(each.marker in segments.PROGRESSIVE for each in found):
        return "progressive"
    # Fitting the Huffman tables takes a second pass, which a camera has not made either.
    tables = b"".join(segments.contents(found, segments.DHT))
    return "standard" if _STANDARD_AC_COUNTS in tables else "optimized"


def _release_free_memory() -> None:
    """Have glibc hand back what the edit freed, so that the child's memory does not add to it."""
    with contextlib.suppress(AttributeError, OSError, TypeError):  # Other C libraries cannot.
        ctypes.CDLL(None).malloc_trim(0)


def has_chroma(image: JpegImageFile) -> bool:
    """Whether the components are luma and chroma, by libjpeg's rules, and not RGB or inks."""
    count, transform = len(image.layer), image.info.get("adobe_transform")
    if count != 3:
        return count == 4 and bool(transform)
    if "jfif" in image.info:
        return True
    if transform is not None:
        return bool(transform)
    return bytes(component[0] for component in image.layer) != b"RGB"


def unit_of(image: JpegImageFile) -> tuple[int, int]:
    """The rows and columns of 8×8 pixels that make one unit: a block or more of each component."""
    if len(image.layer) == 1:
        return 1, 1
    return max(layer[2] for layer in image.layer), max(layer[1] for layer in image.layer)


def scale_of(image: JpegImageFile, component: int) -> tuple[int, int]:
    """The rows and columns of pixels in a component's sample. libjpeg takes whole ratios only."""
    (_, across, down, _), unit = image.layer[component], unit_of(image)
    return max(unit[0] // down, 1), max(unit[1] // across, 1)


def coarser(changed: np.ndarray, scale: tuple[int, int]) -> np.ndarray:
    """Which groups of so many rows and columns of blocks hold a changed one."""
    rows = np.logical_or.reduceat(changed, np.arange(0, len(changed), scale[0]), axis=0)
    return np.logical_or.reduceat(rows, np.arange(0, changed.shape[1], scale[1]), axis=1)


def samples(
    image: JpegImageFile, pixels: np.ndarray, component: int, row: int, first: int, end: int
) -> np.ndarray:
    """A component's samples in a run of its blocks, as float32 (8, cols)."""
    scale, (weights, offset) = scale_of(image, component), _transform(image, component)
    under = _cut(np.atleast_3d(pixels), row, first, end, scale)
    return _subsampled(under @ weights.astype(np.float32), scale) + np.float32(offset)


def _runs(image: JpegImageFile, pixels: np.ndarray, changed: np.ndarray) -> Iterator[bytes]:
    """The new coefficients, as the transcoder takes them."""
    for component, (*_, table) in enumerate(image.layer):
        steps = np.maximum(image.quantization[table], 1).astype(np.float32)
        touched = coarser(changed, scale_of(image, component))
        edges = np.argwhere(np.diff(touched, prepend=False, append=False))
        for row, first, _, end in edges.reshape(-1, 4).tolist():
            run = samples(image, pixels, component, row, first, end).reshape(_SIDE, -1, _SIDE)
            spectrum = (run.swapaxes(0, 1).reshape(end - first, -1) - 128) @ _BLOCK_DCT
            quantized = np.rint(spectrum / steps).clip(-_MOST_AC, _MOST_AC).astype(np.int16)
            yield transcoder.RUN.pack(component, row, first, end - first) + quantized.tobytes()


def _cut(pixels: np.ndarray, row: int, first: int, end: int, scale: tuple[int, int]) -> np.ndarray:
    """The pixels under a run of a component's blocks, with the picture's edge repeated."""
    tall, wide = _SIDE * scale[0], _SIDE * scale[1]
    top = min(row * tall, len(pixels) - 1)  # A unit can have blocks wholly beyond the picture.
    part = pixels[top : (row + 1) * tall, first * wide : end * wide]
    below, right = tall - part.shape[0], (end - first) * wide - part.shape[1]
    return np.pad(part, ((0, below), (0, right), (0, 0)), "edge") if below or right else part


def _subsampled(values: np.ndarray, scale: tuple[int, int]) -> np.ndarray:
    """The mean of each group of `scale` rows and columns."""
    down, across = scale
    parts = [values[row::down, col::across] for row in range(down) for col in range(across)]
    return sum(parts[1:], parts[0]) / len(parts)


def _transform(image: JpegImageFile, component: int) -> tuple[np.ndarray, float]:
    """The weights of a pixel's channels, and the offset, that make a component."""
    count = len(image.layer)
    if component < 3 and has_chroma(image):
        *weights, offset = YCBCR[component]
        return np.array([*weights, 0][:count]), offset
    own = np.eye(count)[component]
    return (-own, 255) if count == 4 else (own, 0)  # Inks are stored inverted.
