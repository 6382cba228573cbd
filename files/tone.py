"""Transfer curves, and showing pictures whose values do not run from black to white."""

import numpy as np

from .measurements import equals_no_data
from .picture import Picture, split_picture
from .pixels import to_depth
from .spaces import GAMMAS, HLG, LINEAR, PQ, REC_709, ColorSpace, between

# ITU-R BT.2100 gives the constants of PQ and HLG, and BT.2408 the level of paper white in each.
_M1, _M2, _C1, _C2, _C3 = 0.1593017578125, 78.84375, 0.8359375, 18.8515625, 18.6875
_A, _B, _C = 0.17883277, 0.28466892, 0.55991073
_PQ_WHITE, _HLG_WHITE = 203 / 10_000, 0.265
_SHOULDER = 0.5  # Light above this is compressed, so that highlights keep some detail.
_MIDDLE_GRAY = 0.18
_USUAL_KEYS = (0.03, 0.5)  # A picture whose mean light lies between these is shown as exposed.
_DIM = 0.02  # A picture within 0..1 is exposed only if it has no more light than this.
_OVERSHOOT = 0.05  # Sharpening takes an ordinary float picture this far outside 0..1.
_MOST_PROBES = 256  # Levels are measured on a grid of about this many pixels a side.


def to_linear(values: np.ndarray) -> np.ndarray:
    """Undo sRGB's curve, on floats."""
    curved = ((np.maximum(values, 0.04045) + 0.055) / 1.055) ** 2.4
    return np.where(values > 0.04045, curved, values / 12.92)


def to_srgb_curve(light: np.ndarray) -> np.ndarray:
    """The inverse of `to_linear`."""
    curved = 1.055 * np.maximum(light, 0.0031308) ** (1 / 2.4) - 0.055
    return np.where(light > 0.0031308, curved, light * 12.92)


def to_light(color: np.ndarray, space: ColorSpace) -> np.ndarray:
    """(rows, cols, 1|3) in a space with no profile, as float32 linear sRGB with paper white at 1.

    Colours outside sRGB's gamut have negative values.
    """
    values = to_depth(color, np.float32)
    if space.transfer == PQ:
        root = values.clip(0, 1) ** (1 / _M2)
        light = ((root - _C1).clip(0) / (_C2 - _C3 * root)) ** (1 / _M1) / _PQ_WHITE
    elif space.transfer == HLG:
        upper = (np.exp((np.minimum(values, 1) - _C) / _A) + _B) / 12
        light = np.where(values > 0.5, upper, values.clip(0) ** 2 / 3) / _HLG_WHITE
    elif space.transfer in GAMMAS:
        light = values.clip(0) ** GAMMAS[space.transfer]
    else:
        light = values if space.is_linear else to_linear(values)
    return light if space.primaries == REC_709 else light @ between(space.primaries, REC_709).T


def from_light(light: np.ndarray, space: ColorSpace) -> np.ndarray:
    """The inverse of `to_light`."""
    if space.primaries != REC_709:
        light = light @ between(REC_709, space.primaries).T
    if space.transfer == PQ:
        power = (light * _PQ_WHITE).clip(0, 1) ** _M1
        return ((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2
    if space.transfer == HLG:
        scene = (light * _HLG_WHITE).clip(0, 1)
        upper = _A * np.log(12 * np.maximum(scene, 1 / 12) - _B) + _C
        return np.where(scene > 1 / 12, upper, np.sqrt(3 * scene))
    if space.transfer in GAMMAS:
        return light.clip(0) ** (1 / GAMMAS[space.transfer])
    return light if space.is_linear else to_srgb_curve(light)


def choose_levels(picture: Picture) -> tuple[float, ...]:
    """The values to show as black and white, or none if the dtype's own will do.

    They are chosen once for the whole picture, so that its blocks match and an edit moves nothing.
    """
    color, space = split_picture(picture)[0], picture.space
    is_raster = picture.no_data is not None or picture.encoding.sample_type.startswith("int")
    is_deep = color.dtype.kind == "f" or (is_raster and color.dtype == np.uint16)
    if picture.cmyk or not is_deep or space.needs_cicp:
        return ()
    probes = color[:: len(color) // _MOST_PROBES + 1, :: color.shape[1] // _MOST_PROBES + 1]
    finite = probes[np.isfinite(probes)]
    values = to_depth(finite[~equals_no_data(finite, picture.no_data)], np.float64)
    if not values.size:
        return ()
    low, high = map(float, np.percentile(values, (0.1, 99.9)))
    # Negative light is a colour outside the gamut, and no reason for another exposure.
    ordinary = (low >= -_OVERSHOOT or space.is_linear) and high <= 1 + _OVERSHOOT and not is_raster
    if not space.is_linear and (ordinary or color.shape[2] == 1):
        return () if ordinary or low == high else (low, high)
    key = float(np.exp(np.log(values[values > 0]).mean())) if high > 0 else _MIDDLE_GRAY
    if _USUAL_KEYS[0] <= key <= _USUAL_KEYS[1] or (ordinary and high > _DIM):
        return () if ordinary else (0.0, 1.0)
    return 0.0, key / _MIDDLE_GRAY


def is_light(picture: Picture) -> bool:
    """Whether it is HDR: by its tags, or by float colours beyond white. A raster is no light."""
    space, beyond = (
        picture.space,
        bool(picture.encoding.levels) and picture.pixels.dtype.kind == "f",
    )
    return space.is_hdr or (beyond and space.channels == 3 and picture.no_data is None)


def shown(color: np.ndarray, picture: Picture) -> np.ndarray:
    """(rows, cols, 1|3) of an HDR picture, or of one with levels, as floats in 0..1.

    They are in the picture's profile if its space has one, and else in sRGB.
    """
    space, levels = picture.space, picture.encoding.levels
    black, white = levels or (0, 1)
    with np.errstate(all="ignore"):
        values = np.nan_to_num((to_depth(color, np.float32) - black) / (white - black))
        if space.channels == 1 and not space.is_hdr:  # Heights and the like are only stretched.
            return values.clip(0, 1)
        own = space if space.is_hdr else ColorSpace(space.primaries, LINEAR)
        light = np.nan_to_num(to_light(values, own)).clip(0)
        if levels or space.needs_cicp:
            room = 1 - _SHOULDER
            light = np.where(light > _SHOULDER, 1 - room**2 / (light - _SHOULDER + room), light)
        return (light if space.profile else to_srgb_curve(light)).clip(0, 1)
