"""Making a picture seamless."""

from dataclasses import replace
from enum import Enum, auto
from typing import Any

import numpy as np

from ..errors import OptionError
from ..job import Cancel, Job, Progress
from ..lattice import Lattice, find_pattern, straightening, whole_repeats
from ..options import METHOD, QUALITY, SEED
from ..origins.sources import finish_record, start_record
from ..shared.atlas import Atlas
from ..shared.checks import check_finite, check_image, size_text
from ..shared.pixels import visible
from ..stating.call import Call, check_call
from ..stating.light import even_light
from ..stating.patterns import keeps_pixels, phase_map
from ..stating.raw import RawProblem, solve
from ..stating.remap import Remap
from .normal_samples import mend_normals, watch_normals

_MOST_STRETCH = 0.15  # This is enough for any picture with over three repeats each way.
_UNSEEN_SLIP = 1.5  # Rows that miss each other by fewer pixels are joined by the band alone.
TOO_FEW_REPEATS = "holds too few repeats of its pattern to be fitted, so its rows may not meet"


class PatternFit(Enum):
    """What `fit_pattern` would find."""

    NONE = auto()  # The picture is not regular.
    WHOLE = auto()  # It holds whole repeats already.
    BROKEN = auto()  # It does once it is stretched.
    TOO_FEW = auto()  # It would have to be stretched too far.


def tile(
    image: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Make the picture seamless, by filling a band along its edges again.

    Parameters
    ----------
    image : ndarray
        As for `heal`.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `band` is the band's width in pixels, and `axes` is "both", "across" or "down".
        `even_light` first removes broad light and shade from the whole picture.
        `fit_pattern` stretches a regular picture, such as a brick wall, by a few percent so that
        it holds whole repeats, and keeps its rows through the band. It changes every pixel.
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`, whose opposite edges join.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import tile
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> np.array_equal(tile(sand, band=6)[6:-6, 6:-6], sand[6:-6, 6:-6])
    True
    """
    call = check_call("tile", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    check_finite(image, "image")
    mask = edge_band(image.shape[:2], call.options["band"], call.wrap)
    if call.options["even_light"]:
        seen = visible(image, call.alpha)
        image = even_light(np.atleast_3d(image), seen, call.alpha, call.job).reshape(image.shape)
    normals, call = watch_normals(image, call)
    remap = phases = cell = None
    if call.options["fit_pattern"] and (fitted := _fitted(image, call)):
        remap, lattice = fitted
        image, mask = _stretched(image, remap, call), mask | ~remap.inside
        phases, cell = phase_map(lattice, image.shape, call), lattice.cell
    # Rolled by half, each join lies mid-picture, where light is evened out across it.
    half = np.array(mask.shape) // 2 * call.wrap

    def roll(array: np.ndarray, way: int) -> np.ndarray:
        return np.roll(array, tuple(way * half), (0, 1))

    rolled, hole = roll(image, 1), roll(mask, 1)
    pixels, kept = np.atleast_3d(rolled), ~hole

    def unroll(top: int, left: int, block: np.ndarray) -> None:
        shown = pixels.copy()
        shown[top : top + block.shape[0], left : left + block.shape[1]] = block
        if call.preview is not None:
            call.preview(0, 0, roll(shown, -1))

    regions = None if phases is None else roll(phases, 1)
    raw = RawProblem.in_one_picture(
        pixels, hole, known=kept, usable=kept, regions=regions, wrap=call.wrap, cell=cell
    )
    previews = None if call.preview is None else (0, 0)
    pixels[hole], origins = solve(raw, replace(call, preview=unroll), previews)
    if call.sources is not None:
        start_record(call.sources, mask, [image.shape], in_place=True, wrap=call.wrap)
        filled, copied = (
            (np.column_stack(np.divmod(indices, mask.shape[1])) - half) % mask.shape
            for indices in (np.flatnonzero(hole), origins)
        )
        call.sources.coordinates[filled[:, 0], filled[:, 1], 1:] = copied
        finish_record(call.sources, Atlas([image.shape]), [remap] if remap else [])
    result = roll(rolled, -1)
    mend_normals(result, normals, call.sources)
    return call.finish(result)


def pattern_fit(image: np.ndarray, axes: str, alpha: bool) -> PatternFit:
    """How a picture's pattern suits a tile of its size. Front ends give their hints by this."""
    wrap = axes in ("both", "down"), axes in ("both", "across")
    if (found := _lattice_of(image, alpha, Job())) is None:
        return PatternFit.NONE
    if (waves := whole_repeats(found.waves, image.shape, wrap, _MOST_STRETCH)) is None:
        return PatternFit.TOO_FEW
    slips = np.abs(found.cell @ ((waves - found.waves) * image.shape[:2]))
    return PatternFit.WHOLE if slips.max() < _UNSEEN_SLIP else PatternFit.BROKEN


def _lattice_of(image: np.ndarray, alpha: bool, job: Job) -> Lattice | None:
    pixels = np.atleast_3d(image)
    pattern = find_pattern(pixels, visible(image, alpha) & np.isfinite(pixels).all(axis=2), job)
    return pattern and pattern.lattice


def _fitted(image: np.ndarray, call: Call) -> tuple[Remap, Lattice] | None:
    """How to bend a regular picture so that it holds whole repeats, and its lattice then."""
    if (found := _lattice_of(image, call.alpha, call.job)) is None:
        return None
    if (waves := whole_repeats(found.waves, image.shape, call.wrap, _MOST_STRETCH)) is None:
        return None
    places, lattice = straightening(found, image.shape, waves, image.shape)
    return Remap(places, (image.shape[0], image.shape[1])), lattice


def _stretched(image: np.ndarray, remap: Remap, call: Call) -> np.ndarray:
    pixels, everywhere = np.atleast_3d(image), np.ones(image.shape[:2], bool)
    exact = keeps_pixels(pixels, everywhere, call)
    return remap.picture(pixels, everywhere, call.alpha, call.job, exact).reshape(image.shape)


def edge_band(shape: tuple[int, ...], band: int | None, wrap: tuple[bool, bool]) -> np.ndarray:
    """The mask of a band along the edges that join. By default it is a tenth of the side."""
    shortest = min(side for side, wraps in zip(shape, wrap, strict=True) if wraps)
    band = band or max(1, shortest // 10)
    if 2 * band >= shortest:
        raise OptionError(
            f"a band of {band} px leaves nothing of a {size_text(shape)} picture to copy from; "
            f"it must be under half of {shortest}"
        )
    mask = np.zeros(shape, bool)
    if wrap[0]:
        mask[:band] = mask[-band:] = True
    if wrap[1]:
        mask[:, :band] = mask[:, -band:] = True
    return mask
