"""The flags with which Texweave finds a mask by itself: things that are pointed at, and dust."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from texweave import files
from texweave.core import find_dust
from texweave.core.dust import SENSITIVITY
from texweave.core.job import Job, watch

from . import flags, interrupt
from .console import UsageError, progress_bar
from .masking import box_mask
from .parser import four_numbers, two_numbers

FINDING_FLAGS = "--at X,Y, --around X,Y,W,H or --dust"


def add_pointing_flags(group: Any) -> None:
    """Add `--at`, `--not-at` and `--around`."""
    group.set_defaults(dust=False)
    point: dict[str, Any] = {"type": two_numbers, "metavar": "X,Y"}
    group.add_argument(
        "--at", action="append", default=[], **point,
        help="the thing at this pixel; repeat it for each further thing, such as a bag or a shadow",
    )  # fmt: skip
    group.add_argument(
        "--not-at", action="append", default=[], **point,
        help="leave out again the thing, or the part of one, at this pixel",
    )  # fmt: skip
    group.add_argument(
        "--around", type=four_numbers, action="append", default=[], metavar="X,Y,W,H",
        help="the things inside this rectangle, without the ground between them",
    )  # fmt: skip


def add_finding_flags(group: Any) -> None:
    """Add the pointing flags, `--dust` and its `--sensitivity`."""
    add_pointing_flags(group)
    group.add_argument(
        "--dust", action="store_true",
        help="sensor dust, and the specks and hairs of a film scan; this needs no model",
    )  # fmt: skip
    flags.add_options(group, [SENSITIVITY])


def wants_finding(args: argparse.Namespace) -> bool:
    """Whether `args` asks for anything to be found."""
    return bool(args.at or args.around or args.dust)


def check_finding_flags(args: argparse.Namespace) -> None:
    """Refuse flags that could suit no picture, or that need a model which is not there."""
    if args.not_at and not (args.at or args.around):
        raise UsageError("--not-at takes away from --at or --around; give one of those too")
    if flags.given(args, [SENSITIVITY]) and not args.dust:
        raise UsageError("--sensitivity is for --dust")
    for *_, width, height in args.around:
        files.mask_from_box((1, 1), 0, 0, width, height)
    if args.at or args.around:
        from texweave.vision import catalog, store

        store.require(catalog.SELECT, Job())


@contextmanager
def watched(args: argparse.Namespace) -> Iterator[Job]:
    """The job of finding a mask, under a progress bar if there is anything to find."""
    with progress_bar("select") if wants_finding(args) else nullcontext() as progress:
        yield watch(progress, interrupt.requested)


def find_masks(
    args: argparse.Namespace, picture: files.Picture, note: Callable[[str], None], job: Job
) -> list[np.ndarray]:
    """A mask of the things that `args` points at, and one of the dust, as far as it asks."""
    masks, has_things = [], bool(args.at or args.around)
    split = has_things / (1 + args.dust)  # Things and dust share the progress evenly.
    if has_things:
        masks.append(_find_things(args, picture, job.part(0, split)))
        if not masks[-1].any():
            note("nothing was found there")
    if args.dust:
        keywords = flags.given(args, [SENSITIVITY])
        keywords |= {"progress": job.part(split, 1).progress, "cancel": job.cancel}
        masks.append(find_dust(picture.pixels, alpha=not picture.cmyk, **keywords))
        if not masks[-1].any():
            note("no dust was found; a higher --sensitivity finds more")
    return masks


def _find_things(args: argparse.Namespace, picture: files.Picture, job: Job) -> np.ndarray:
    from texweave.vision.parts import MaskPart
    from texweave.vision.photo import ShownPhoto
    from texweave.vision.select import check_point, select_things

    photo = ShownPhoto(picture.pixels, show=partial(files.to_display, picture=picture))
    points = [check_point(point, "--at", photo.shape) for point in args.at]
    exclude = [check_point(point, "--not-at", photo.shape) for point in args.not_at]
    loops = [MaskPart.of(box_mask(photo.shape, *box)) for box in args.around]
    return select_things(photo, points, exclude, loops, progress=job.progress, cancel=job.cancel)
