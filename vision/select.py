"""Selecting by gestures that are all known beforehand, as in a command or a script."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from texweave.core.errors import InputError
from texweave.core.job import Cancel, Progress, watch
from texweave.core.shared.checks import check_image, size_text
from texweave.core.shared.masks import Box, overlap
from texweave.core.stating.call import ALPHA

from .drags import thing_in, thing_under
from .logits import share
from .margins import add_slivers
from .parts import MaskPart
from .photo import ShownPhoto
from .things import Point, Thing, things_at
from .tracing import trace
from .view import CELLS, EncodedView, encode_view, frame_for

_MOST_TAKEN = 0.5  # What is excluded is a part, and so covers less than this share of the mask.


def select_object(
    image: np.ndarray,
    *,
    points: Iterable[tuple[int, int]] = (),
    exclude: Iterable[tuple[int, int]] = (),
    box: tuple[int, int, int, int] | None = None,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """Make a mask of the things at some points, or inside a box, that is ready for `heal`.

    The mask follows each thing's edge, with the margin of a few pixels that a clean fill needs.
    It needs the optional model, which `texweave download select` fetches. This function never does.

    Parameters
    ----------
    image : ndarray of uint8, uint16 or float, shape (rows, cols) or (rows, cols, 1..4)
        The picture. Floats far above 1 are taken for linear light.
    points : list of (x, y)
        A pixel of each thing to take, such as a person, her bag and her shadow.
    exclude : list of (x, y)
        A pixel of each thing, or part of one, to leave out again.
    box : (x, y, width, height), optional
        Everything that lies inside this box is taken, a group too.
    alpha : bool
        Whether a second or fourth channel is opacity. Pass False for CMYK.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.
    cancel : callable or threading.Event, optional
        Once it returns true, or is set, the work stops with `Cancelled`.

    Returns
    -------
    ndarray of bool, shape (rows, cols)
        The mask, which is empty if the model found nothing.

    Raises
    ------
    InputError
        If the image is unusable, or a point or the box lies outside it.
    ModelError
        If the model has not been downloaded, or is damaged.

    References
    ----------
    .. [1] N. Ravi et al., "SAM 2: Segment anything in images and videos", 2024.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import heal
    >>> from texweave.vision import select_object
    >>> photo = np.full((200, 300), 200, np.uint8)
    >>> photo[60:140, 100:160] = 30
    >>> mask = select_object(photo, points=[(130, 100)])
    >>> int(heal(photo, mask).min())
    200
    """
    photo = ShownPhoto(check_image(image, "image"), alpha=ALPHA.check(alpha))
    taken, left = (_as_list(points, "points"), _as_list(exclude, "exclude"))
    if not taken and box is None:
        raise InputError("say what to select, with points or box")
    return select_things(
        photo,
        [check_point(point, "each of points", photo.shape) for point in taken],
        [check_point(point, "each of exclude", photo.shape) for point in left],
        [] if box is None else [MaskPart.filling(check_box(box, "box", photo.shape))],
        progress=progress,
        cancel=cancel,
    )


def select_things(
    photo: ShownPhoto,
    points: Sequence[Point] = (),
    exclude: Sequence[Point] = (),
    loops: Sequence[MaskPart] = (),
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """`select_object` for arguments that are checked, with any number of boxes or filled loops."""
    job, mask = watch(progress, cancel), np.zeros(photo.shape, bool)
    count = 2 * len(loops) + len(points) + len(exclude) + bool(points or exclude)
    stages = (job.part(stage / count, (stage + 1) / count) for stage in range(count))

    def look(box: Box) -> EncodedView:
        return encode_view(photo, box, progress=next(stages).progress, cancel=job.cancel)

    def take(thing: Thing | None) -> None:
        if thing is not None:
            part = trace(thing, progress=next(stages).progress, cancel=job.cancel)
            mask[part.box] |= part.mask

    whole = cache(lambda: look(photo.whole))
    for loop in loops:
        take(thing_in(look(frame_for(photo.shape, loop.box)), loop, cancel=job.cancel))
    for point in points:
        take(next(iter(things_at(whole(), point)), None))
    for x, y in exclude:
        selected = MaskPart.of(mask)
        if mask[y, x] and (things := things_to_leave(whole(), (x, y), selected)):
            part = take_away(things[0], selected, progress=next(stages).progress, cancel=job.cancel)
            mask[part.box] &= ~part.mask
    job.report(1)
    return mask


def things_to_leave(view: EncodedView, point: Point, selected: MaskPart) -> list[Thing]:
    """`things_at` for a click that takes away. Whatever is most of the selection goes last."""
    cells, things = selected.on_grid(view.box, CELLS), things_at(view, point)
    return sorted(things, key=lambda thing: share(cells, thing.logits > 0) >= _MOST_TAKEN)


def take_away(
    thing: Thing,
    selected: MaskPart,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> MaskPart:
    """What to erase from a selection for a thing to be left out, margin and all."""
    part = trace(thing, margin=False, progress=progress, cancel=cancel)
    return add_slivers(part, selected, thing.view.photo, watch(None, cancel))


def complete_stroke(
    photo: ShownPhoto,
    stroke: MaskPart,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> MaskPart | None:
    """The mask of the whole thing that a sloppy stroke mostly covers, if there is such a thing."""
    job = watch(progress, cancel)
    if not stroke.mask.any():
        return None
    looking, tracing = job.part(0, 0.9).progress, job.part(0.9, 1).progress
    view = encode_view(photo, frame_for(photo.shape, stroke.box), progress=looking, cancel=cancel)
    thing = thing_under(view, stroke, cancel=cancel)
    return trace(thing, progress=tracing, cancel=cancel) if thing else None


def check_point(point: Any, name: str, shape: tuple[int, int]) -> Point:
    """`point` as the (x, y) of a pixel in a picture of `shape`."""
    x, y = _numbers(point, 2, f"{name} must be (x, y)")
    if not (0 <= x < shape[1] and 0 <= y < shape[0]):
        raise InputError(f"the point {x},{y} lies outside the {size_text(shape)} picture")
    return x, y


def check_box(box: Any, name: str, shape: tuple[int, int]) -> Box:
    """The slices of a picture of `shape` that the (x, y, width, height) of `box` cover."""
    x, y, width, height = _numbers(box, 4, f"{name} must be (x, y, width, height)")
    if width < 1 or height < 1:
        raise InputError(f"the box {x},{y},{width},{height} needs a width and a height above 0")
    covered = overlap(np.s_[y : y + height, x : x + width], np.s_[0 : shape[0], 0 : shape[1]])
    if covered is None:
        raise InputError(
            f"the box {x},{y},{width},{height} lies outside the {size_text(shape)} picture"
        )
    return covered


def _as_list(points: Any, name: str) -> list[Any]:
    if not np.iterable(points):
        raise InputError(f"{name} must be a list of (x, y), not {points!r}")
    return list(points)


def _numbers(value: Any, count: int, rule: str) -> list[int]:
    numbers: list[Any] = list(value) if np.iterable(value) else []
    if len(numbers) != count or not all(isinstance(n, Real) and math.isfinite(n) for n in numbers):
        raise InputError(f"{rule}, not {value!r}")
    return [math.floor(number) for number in numbers]
