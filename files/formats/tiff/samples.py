"""Between the samples that a TIFF stores and the pixels that the tools work on."""

import numpy as np

from texweave.files import tone
from texweave.files.pixels import to_depth, widen_bits

_D50_TO_SRGB = np.array([
    [3.1338561, -1.6168667, -0.4906146],
    [-0.9787684, 1.9161415, 0.0334540],
    [0.0719453, -0.2289914, 1.4052427],
]) * (0.96422, 1, 0.82521)  # fmt: skip
_KNEE = 6 / 29  # Below this, Lab's cube root gives way to a line.


def to_working(samples: np.ndarray, bits: int) -> np.ndarray:
    """uint8, uint16 or float. Other integers are mapped to those, in a way that can be undone."""
    if samples.dtype.kind == "f":
        return samples
    if samples.dtype == bool:
        return widen_bits(samples.view(np.uint8), 1)
    signed = samples.dtype.kind == "i"
    if samples.itemsize == 4:
        return samples / (2 ** (bits - signed) - 1)
    if signed:
        return (samples.astype(np.int32) + 2 ** (bits - 1)).astype(f"u{samples.itemsize}")
    return widen_bits(samples, bits) if bits % 8 else samples


def from_working(pixels: np.ndarray, sample_type: str) -> np.ndarray:
    """The inverse of `to_working`, if the pixels are still of the dtype that it gave."""
    stored = np.dtype(sample_type or pixels.dtype)
    if stored.kind == "f":
        return pixels.astype(stored, copy=False) if pixels.dtype == np.float64 else pixels
    low, high = np.iinfo(stored).min, np.iinfo(stored).max
    if stored.itemsize == 4 and pixels.dtype == np.float64:
        return np.rint(pixels * high).clip(low, high).astype(stored)
    if low < 0 and pixels.dtype == f"u{stored.itemsize}":
        return (pixels.astype(np.int32) + low).astype(stored)
    return pixels


def look_up(indices: np.ndarray, colormap: np.ndarray) -> tuple[np.ndarray, bytes]:
    """RGB pixels and the RGBA palette. Writers scale 8-bit colours by 257, by 256 or not at all."""
    colors = colormap.T
    indices = indices.view(np.uint8) if indices.dtype == bool else indices
    if len(colors) > 256:
        return colors.astype(np.uint16)[indices], b""
    colors = (colors >> 8 if colors.max() > 255 else colors).astype(np.uint8)
    return colors[indices], np.pad(colors, ((0, 0), (0, 1)), constant_values=255).tobytes()


def to_colormap(entries: np.ndarray, old: bytes) -> np.ndarray:
    """(3, 256) uint16. Entries that have not changed get their low bits back."""
    colormap = np.zeros((3, 256), np.uint16)
    colormap[:, : len(entries)] = to_depth(entries[:, :3].T, np.uint16)
    before = np.frombuffer(old, "<u2").reshape(3, -1)
    same = np.flatnonzero((before >> 8 == colormap[:, : before.shape[1]] >> 8).all(axis=0))
    colormap[:, same] = before[:, same]
    return colormap


def from_ycbcr(color: np.ndarray) -> np.ndarray:
    """Full-range luma and chroma as RGB."""
    matrix = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]], np.float32)
    centered = to_depth(color, np.float32) - np.array([0, 128 / 255, 128 / 255], np.float32)
    return to_depth(centered @ matrix, color.dtype)


def from_lab(lab: np.ndarray, signed: bool) -> np.ndarray:
    """(..., 3) uint8 or uint16 Lab as sRGB. CIE's form has `signed` chroma, and ICC's an offset."""
    middle = 128 * 256 ** (lab.itemsize - 1)
    chroma = (lab[..., 1:] ^ middle if signed else lab[..., 1:]) * np.float32(128 / middle) - 128
    y = (to_depth(lab[..., 0], np.float32) * 100 + 16) / 116
    roots = np.stack([y + chroma[..., 0] / 500, y, y - chroma[..., 1] / 200], axis=-1)
    xyz = np.where(roots > _KNEE, roots**3, 3 * _KNEE**2 * (roots - 4 / 29))
    return to_depth(tone.to_srgb_curve(xyz @ _D50_TO_SRGB.T.astype(np.float32)), lab.dtype)


def to_lab(rgb: np.ndarray, signed: bool) -> np.ndarray:
    """The inverse of `from_lab`."""
    xyz = tone.to_linear(to_depth(rgb, np.float32)) @ np.linalg.inv(_D50_TO_SRGB).T
    roots = np.where(xyz > _KNEE**3, np.cbrt(xyz), xyz / (3 * _KNEE**2) + 4 / 29)
    middle = 128 * 256 ** (rgb.itemsize - 1)
    chroma = -np.diff(roots) * (500, 200) * (middle / 128) + middle
    lab = np.empty_like(rgb)
    lab[..., 0] = to_depth((116 * roots[..., 1] - 16) / 100, rgb.dtype)
    lab[..., 1:] = np.rint(chroma).clip(0, 2 * middle - 1).astype(rgb.dtype) ^ (middle * signed)
    return lab
