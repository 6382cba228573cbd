"""Normal maps: telling one from a picture, and keeping its vectors true."""

from typing import NamedTuple

import numpy as np

from ..shared.pixels import cast, white

_PROBES = 96  # A picture is judged by so many pixels each way.
_USUAL_ERROR, _MOST_ERROR = 0.03, 0.15  # Of a vector's length, which compression disturbs.
_SOUND_SHARE = 0.9  # The rest may be padding, or flaws.
_MOST_LEAN = (
    0.2  # A surface's normals face the viewer on average, and a blue wall's colours do not.
)


class Normals(NamedTuple):
    """How a tangent-space normal map holds its vectors in its first three channels."""

    signed: bool  # Whether they are floats from -1 to 1, and not colours.
    green_is_up: bool  # As in OpenGL. In DirectX, green points down.

    def restored(self, pixels: np.ndarray) -> np.ndarray:
        """(..., channels) pixels whose vectors are of unit length again."""
        vectors = _vectors(pixels, self.signed)
        lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
        return self._with(pixels, vectors / np.maximum(lengths, 1e-6))

    def turned(self, pixels: np.ndarray, jacobians: np.ndarray) -> np.ndarray:
        """(..., channels) copied pixels, with their slopes facing as the copies do.

        Entry [i, j] of the (..., 2, 2) `jacobians` is how far a pixel's source moves along axis i
        for a step along axis j. A slope stays as steep as it was, however it is stretched.
        """
        vectors, signs = _vectors(pixels, self.signed), (-1 if self.green_is_up else 1, 1)
        slopes = vectors[..., 1::-1] * signs  # Down, and across.
        turned = np.einsum("...ij,...i->...j", jacobians, slopes)
        before, after = (np.linalg.norm(each, axis=-1, keepdims=True) for each in (slopes, turned))
        vectors[..., 1::-1] = turned * signs * before / np.maximum(after, 1e-12)
        return self._with(pixels, vectors)

    def _with(self, pixels: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        values = vectors if self.signed else (vectors + 1) * (white(pixels.dtype) / 2)
        return np.concatenate([cast(values, pixels.dtype), pixels[..., 3:]], axis=-1)


def as_normals(image: np.ndarray) -> Normals | None:
    """The way in which `image` holds normals, or None if it is no normal map."""
    if image.ndim != 3 or image.shape[2] < 3:
        return None
    down, across = (np.arange(0, side, 1 + side // _PROBES) for side in image.shape[:2])
    probes = image[np.ix_(down, across)]
    probes = probes[np.isfinite(probes).all(axis=2)]
    if not len(probes) or np.abs(probes).max() > 2 * white(image.dtype):
        return None
    signed = bool(probes[:, :2].mean() < white(image.dtype) / 4) and image.dtype.kind == "f"
    vectors = _vectors(probes, signed)
    errors = np.abs(np.linalg.norm(vectors, axis=1) - 1)
    sound = (errors < _MOST_ERROR) & (vectors[:, 2] > 0)
    if sound.mean() < _SOUND_SHARE or np.median(errors) > _USUAL_ERROR:
        return None
    if np.hypot(*vectors[sound, :2].mean(axis=0)) > _MOST_LEAN:
        return None
    return Normals(signed, _green_is_up(image, down, across, signed))


def _green_is_up(image: np.ndarray, down: np.ndarray, across: np.ndarray, signed: bool) -> bool:
    """The slopes of a real surface have no curl, and that holds for one sense of green only."""
    below, beside = (
        np.minimum(each + 1, side - 1)
        for each, side in zip((down, across), image.shape, strict=False)
    )
    (a, b), (c, d) = (
        [_vectors(image[np.ix_(rows, cols)], signed) for cols in (across, beside)]
        for rows in (down, below)
    )
    return bool(np.nansum((c + d - a - b)[..., 0] * (b + d - a - c)[..., 1]) <= 0)


def _vectors(pixels: np.ndarray, signed: bool) -> np.ndarray:
    values = pixels[..., :3].astype(np.result_type(pixels.dtype, np.float32))
    return values if signed else values * (2 / white(pixels.dtype)) - 1
