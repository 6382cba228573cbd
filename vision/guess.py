"""Guessing a sketch of what each hole hides, from what surrounds it."""

import numpy as np
from scipy import ndimage

from texweave.core.errors import InputError
from texweave.core.healing.holes import Hole, find_holes
from texweave.core.job import Cancel, Job, Progress, watch
from texweave.core.shared.checks import check_finite, check_image, check_mask
from texweave.core.shared.masks import Box, extent, fill_nearest, widen
from texweave.core.shared.pixels import split_alpha, white, without_inks
from texweave.core.shared.pyramid import block_means
from texweave.core.shared.resize import centres, resize, scale_map
from texweave.core.shared.sketching import smoothed
from texweave.core.shared.windows import dilate
from texweave.core.stating.call import ALPHA
from texweave.core.stating.coding import usual_range

from .autoencoder import CELL, GRID, Autoencoder, Question
from .catalog import GUESS
from .loading import load

_THINNEST = 16  # Patches span a thinner hole, such as a speck or a wire, without any help.
# It guesses once with each of these shares of the longer side seen round the hole. A close view
# has the detail, and a wide one the whole shape. Their grids differ too, so no cell shows.
_CONTEXTS = 0.15, 0.3, 0.6
_SQUARE = CELL * GRID
_SIDE = 320  # The widest view is made this small, which leaves the closest about the model's size.
_HIDDEN = 0.1  # A cell is hidden if the hole covers more of it than this.
_JOINED = 0.03  # The correction from the rim halves where known pixels have this share of a blur.
_SKETCH_THICKNESS = 40  # The thinnest hole is about so many pixels thick in the sketch.
_MOST_PIXELS = 4_000_000  # The sketch is no larger.
_DOUBT = 0.1  # Where the guesses differ by this share of white, the sketch counts half.
_LOADING = 0.3  # The share of the progress that reading the model takes.


def guess_sketch(
    image: np.ndarray,
    mask: np.ndarray,
    *,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """Guess the layout of what lies behind `mask`, as a sketch for `heal` to follow.

    What lies under the mask never affects the guess. Specks and wires are not guessed. It needs
    the optional model, which `texweave download guess` fetches. This function never does.

    Parameters
    ----------
    image, mask : ndarray
        As for `heal`.
    alpha : bool
        Whether a second or fourth channel is opacity. Pass False for CMYK.
    progress, cancel
        As for `heal`.

    Returns
    -------
    ndarray of float32
        A small picture of the whole image, in which white is 1. Its last channel is opacity, which
        says how sure the guess is. With four inks there is no such channel, and it is NaN where
        nothing was guessed.

    Raises
    ------
    InputError
        If an array is unusable.
    ModelError
        If the model has not been downloaded, or is damaged.

    References
    ----------
    .. [1] K. He et al., "Masked autoencoders are scalable vision learners", 2022.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import heal
    >>> from texweave.vision import guess_sketch
    >>> photo = np.full((120, 120), 200, np.uint8)
    >>> photo[40:80, 40:80] = 0
    >>> int(heal(photo, photo == 0, sketch=guess_sketch(photo, photo == 0)).min())
    200
    """
    job, image = watch(progress, cancel), check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image") > 0
    check_finite(image, "image", mask)
    if mask.all():
        raise InputError("there is nothing to guess from: the mask covers the whole image")
    colors, opacity = split_alpha(image, ALPHA.check(alpha))
    model = _model(job.part(0, _LOADING))
    holes = [hole for hole in find_holes(mask) if hole.thickness >= _THINNEST]
    thinnest = min((hole.thickness for hole in holes), default=np.inf)
    scale = min(_SKETCH_THICKNESS / thinnest, np.sqrt(_MOST_PIXELS / mask.size), 1)
    rows, cols = (max(round(side * scale), 1) for side in mask.shape)
    sketch = np.zeros((rows, cols, colors.shape[2] + 1), np.float32)
    shares = np.linspace(_LOADING, 1, len(holes) + 1)
    for at, hole in enumerate(holes):
        *closer, view = (_view_of(hole, context, mask.shape) for context in _CONTEXTS)
        crops = [_within(each, view) for each in (*closer, view)]
        known = ~mask[view] if opacity is None else ~mask[view] & (opacity[view][..., 0] > 0)
        if known.any():
            guess = _guess(model, colors[view], known, crops, job.part(shares[at], shares[at + 1]))
            _draw(sketch, guess, view, hole, mask.shape)
    job.report(1)
    if colors.shape[2] in (1, 3):
        return sketch
    return np.where(sketch[..., -1:] > 0.5, sketch[..., :-1], np.float32("nan"))


def _model(job: Job) -> Autoencoder:
    return load(GUESS, lambda weights: Autoencoder(weights, job), job)


def _view_of(hole: Hole, context: float, shape: tuple[int, ...]) -> Box:
    """The hole's box with its context. It is made squarer, as it will be stretched to one."""
    rows, cols = extent(hole.box)
    margin = int(context * max(rows, cols)) + CELL // 2
    return widen(
        hole.box, (margin + max(cols - rows, 0) // 3, margin + max(rows - cols, 0) // 3), shape
    )


def _within(box: Box, view: Box) -> Box:
    """Where `box` lies in a view that has been made a square of `_SIDE` pixels."""
    rows, cols = (
        slice(*(round((end - whole.start) * _SIDE / length) for end in (span.start, span.stop)))
        for span, whole, length in zip(box, view, extent(view), strict=True)
    )
    return rows, cols


def _guess(
    model: Autoencoder, pixels: np.ndarray, known: np.ndarray, crops: list[Box], job: Job
) -> np.ndarray:
    """A view as a small square, with its holes guessed. The last channel says how surely."""
    means, share = block_means(pixels, known, max(min(known.shape) // _SIDE, 1), job)
    black, span = usual_range(means[share > 0], pixels.dtype)
    unit = np.nan_to_num((means - black) / span).clip(0, 1) * share[..., None]
    small = resize(np.dstack([unit, share]), (_SIDE, _SIDE))
    lost = small[..., -1] < 0.5
    if lost.all():
        return np.zeros_like(small)
    unit = (small[..., :-1] / np.maximum(small[..., -1:], 0.5)).clip(0, 1)
    # The model sees the cells that the hole only nicks. A gradient there would betray its outline.
    unit = fill_nearest(unit, ~lost)
    seen = np.broadcast_to(without_inks(unit), (*lost.shape, 3))
    guesses, asked = _ask(model, seen, lost, crops, job)
    count = asked.sum(axis=0)
    mean = (np.einsum("grc,grcf->rcf", asked, guesses) + 1e-3 * seen) / (count + 1e-3)[..., None]
    # One view may take the hole's outline for a thing's, and draw its ghost. The others outvote it.
    agreed = np.where((count == len(crops))[..., None], np.median(guesses, axis=0), mean)
    dissent = np.einsum("grc,grcf->rc", asked, np.square(guesses - agreed)) / 3
    doubt = smoothed((dissent / np.maximum(count, 1))[..., None], count, CELL / 2)
    agreed += _rim_correction(seen - agreed, ~lost & (count > 0))
    guessed = _like(unit, seen, agreed) * np.float64(span) + black
    return np.dstack([guessed / white(pixels.dtype), 1 / (1 + doubt / _DOUBT**2)])


def _ask(
    model: Autoencoder, picture: np.ndarray, lost: np.ndarray, crops: list[Box], job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """A (side, side, 3) guess from each crop, and a (side, side) mask of what it redrew."""
    questions, squares = [], np.indices((GRID, GRID)).sum(axis=0) % 2
    for number, crop in enumerate(crops):
        cells = scale_map(lost[crop], (_SQUARE, _SQUARE)).reshape(GRID, CELL, GRID, CELL)
        hidden = cells.mean(axis=(1, 3)) > _HIDDEN
        # It was trained to see few cells, so every other one is enough away from the hole.
        shown = ~hidden & (dilate(hidden, 1) | (squares == number % 2))
        questions.append(Question(resize(picture[crop], (_SQUARE, _SQUARE)), shown, hidden))
    guesses = np.zeros((len(crops), *picture.shape), np.float32)
    asked = np.zeros(guesses.shape[:3], np.float32)
    for at, (crop, answer) in enumerate(zip(crops, model.answer(questions, job), strict=True)):
        guesses[at][crop] = resize(answer, extent(crop))
        asked[at][crop] = scale_map(questions[at].hidden, extent(crop))
    return guesses, asked


def _rim_correction(errors: np.ndarray, redrawn: np.ndarray) -> np.ndarray:
    """The model's errors at the known pixels that it has `redrawn`, carried a little way inward."""
    terms = np.dstack([errors * redrawn[..., None], redrawn])
    terms = ndimage.gaussian_filter(terms, (CELL / 2, CELL / 2, 0), truncate=3)
    return terms[..., :-1] / (terms[..., -1:] + _JOINED)


def _like(unit: np.ndarray, seen: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """`guess` in the channels of `unit`, by the affine map that best takes `seen` to that."""
    if unit.shape[2] == 3:
        return guess
    ours, theirs = (np.dstack([each, np.ones(each.shape[:2])]) for each in (seen, guess))
    given, wanted = (each[::4, ::4].reshape(-1, each.shape[2]) for each in (ours, unit))
    return theirs @ np.linalg.lstsq(given, wanted, 1e-4)[0]


def _draw(
    sketch: np.ndarray, guess: np.ndarray, view: Box, hole: Hole, shape: tuple[int, ...]
) -> None:
    """Put the `guess` at a view into those pixels of the sketch that lie in its hole."""
    lines = [
        centres(np.arange(side), side, whole)
        for side, whole in zip(sketch.shape[:2], shape, strict=True)
    ]
    rows, cols = (
        np.flatnonzero((each >= span.start) & (each < span.stop))
        for each, span in zip(lines, hole.box, strict=True)
    )
    down, across = np.nonzero(
        hole.mask[np.ix_(lines[0][rows] - hole.box[0].start, lines[1][cols] - hole.box[1].start)]
    )
    at = rows[down], cols[across]
    places = [
        ((index + 0.5) * whole / side - span.start) * _SIDE / (span.stop - span.start) - 0.5
        for index, whole, side, span in zip(at, shape, sketch.shape[:2], view, strict=True)
    ]
    for channel in range(guess.shape[2]):
        sketch[(*at, channel)] = ndimage.map_coordinates(
            guess[..., channel], places, order=1, mode="nearest"
        )
