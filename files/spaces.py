"""What a picture's numbers mean as colours: one description, whichever way its file said it."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import icc
from .icc import Primaries

LINEAR, SRGB, PQ, HLG = 8, 13, 16, 18  # ITU-T H.273 transfer characteristics
GAMMAS = {4: 2.2, 5: 2.8, 17: 2.6}  # Those of video, 1, 6, 14 and 15, are shown as sRGB is.
SCENE_LINEAR = (1, LINEAR)  # sRGB's primaries without its curve

_D65, _ILLUMINANT_C = (0.3127, 0.329), (0.31, 0.316)
_P3, _SMPTE_C = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06), (0.63, 0.34, 0.31, 0.595, 0.155, 0.07)
REC_709: Primaries = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, *_D65)
ADOBE_RGB: Primaries = (0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *_D65)
_NAMED_PRIMARIES: dict[int, tuple[str, Primaries]] = {
    1: ("sRGB", REC_709),
    4: ("NTSC", (0.67, 0.33, 0.21, 0.71, 0.14, 0.08, *_ILLUMINANT_C)),
    5: ("PAL", (0.64, 0.33, 0.29, 0.6, 0.15, 0.06, *_D65)),
    6: ("SMPTE C", (*_SMPTE_C, *_D65)),
    7: ("SMPTE C", (*_SMPTE_C, *_D65)),
    8: ("Generic film", (0.681, 0.319, 0.243, 0.692, 0.145, 0.049, *_ILLUMINANT_C)),
    9: ("Rec. 2020", (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, *_D65)),
    10: ("XYZ", (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)),
    11: ("DCI-P3", (*_P3, 0.314, 0.351)),
    12: ("Display P3", (*_P3, *_D65)),
    22: ("EBU 3213", (0.63, 0.34, 0.295, 0.605, 0.155, 0.077, *_D65)),
}
_UNSPECIFIED = 2
_SAME = 0.002  # Matrices to XYZ that are this near differ by under a level of 8 bits.


@dataclass(frozen=True)
class ColorSpace:
    """Primaries and a transfer curve; or else a profile, which then says all. The default is sRGB.

    Inks with no profile are taken to be ideal.
    """

    primaries: Primaries = REC_709
    transfer: int = SRGB
    profile: bytes | None = None
    channels: int = 3  # without alpha: 1 for grey, and 4 for inks

    @property
    def is_linear(self) -> bool:
        """Whether the numbers are proportional to light."""
        return self.transfer == LINEAR

    @property
    def needs_cicp(self) -> bool:
        """Whether it is PQ or HLG, which no profile describes."""
        return self.transfer in (PQ, HLG)

    @property
    def is_hdr(self) -> bool:
        """Whether the numbers can stand for more than white."""
        return self.is_linear or self.needs_cicp

    @property
    def is_plain(self) -> bool:
        """Whether a file needs no tag for it."""
        return self == ColorSpace(channels=self.channels)

    def as_profile(self) -> bytes | None:
        """The profile that says the same, or None if it is plain. It must not need CICP."""
        if self.profile or self.is_plain:
            return self.profile
        gamma = 1.0 if self.is_linear else GAMMAS.get(self.transfer)
        return matrix_profile(self.primaries if self.channels == 3 else None, gamma)


@functools.lru_cache(maxsize=16)
def describe(profile: bytes, cicp: tuple[int, ...], channels: int, floating: bool) -> ColorSpace:
    """The space that a picture's tags give. A profile wins over CICP, but for PQ and HLG."""
    code, transfer = cicp if cicp and channels < 4 else (1, SRGB)
    if profile and icc.fits(profile, channels) and transfer not in (PQ, HLG):
        primaries = icc.primaries_of(profile) if channels == 3 else REC_709
        if floating and primaries and icc.is_linear(profile):
            return ColorSpace(_snapped(primaries), LINEAR, None, channels)
        return ColorSpace(profile=profile, channels=channels)
    known = transfer in (LINEAR, PQ, HLG, *GAMMAS)
    primaries = _NAMED_PRIMARIES.get(code if channels == 3 else 1, _NAMED_PRIMARIES[1])[1]
    return ColorSpace(primaries, transfer if known else SRGB, None, channels)


def unusual_cicp(codes: tuple[int, ...] | None) -> tuple[int, int] | None:
    """The primaries and transfer, unless they mean sRGB, nearly that, or "unspecified"."""
    if not codes or len(codes) != 2:
        return None
    is_usual = codes[0] in (1, _UNSPECIFIED) and codes[1] in (1, _UNSPECIFIED, 6, SRGB)
    return None if is_usual else (codes[0], codes[1])


def linear_tags(primaries: Primaries | None) -> dict[str, Any]:
    """The fields of a Picture that hold linear light. Unsound primaries are taken for sRGB's."""
    own = _snapped(primaries) if primaries and icc.is_sound(primaries) else REC_709
    code = next((code for code, (_, each) in _NAMED_PRIMARIES.items() if each == own), None)
    return {"cicp": (code, LINEAR)} if code else {"icc": matrix_profile(own, 1.0)}


def matrix_profile(primaries: Primaries | None, gamma: float | None) -> bytes:
    """A profile: for grey if it has no primaries, and with sRGB's curve if it has no gamma."""
    names = {each: name for name, each in _NAMED_PRIMARIES.values()} | {ADOBE_RGB: "Adobe RGB"}
    name = names.get(_snapped(primaries), "RGB") if primaries else "Grey"
    curve = "" if gamma is None else ", linear" if gamma == 1 else f", gamma {gamma:.3g}"
    return icc.make(primaries, icc.SRGB_CURVE if gamma is None else (gamma,), name + curve)


@functools.lru_cache(maxsize=16)
def between(source: Primaries, target: Primaries) -> np.ndarray:
    """The matrix that takes a column of linear RGB from one set of primaries to another."""
    return np.linalg.solve(icc.to_xyz(target), icc.to_xyz(source)).astype(np.float32)


def _snapped(primaries: Primaries) -> Primaries:
    """The standard set that these are a rounding of, or else themselves."""
    matrix, named = icc.to_xyz(primaries), (each for _, each in _NAMED_PRIMARIES.values())
    return next((e for e in named if np.abs(icc.to_xyz(e) - matrix).max() < _SAME), primaries)
