"""Removing from one photo: the part of `texweave remove` that a batch repeats."""

import argparse
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from texweave import core, files
from texweave.core import ReferenceWarning, refine_mask
from texweave.core.job import Job
from texweave.core.limits import panorama_wrap
from texweave.core.origins.sequence import SteadyHealer
from texweave.files.masks import decode_mask

from . import finding, flags, inputs, sketching
from .console import CommandError
from .outputs import identity
from .parser import Parser


def add_refine(parser: Parser, verb: str) -> None:
    """Add `--refine`, to a command that does `verb` to what is masked."""
    parser.add_argument(
        "--refine", action="store_true",
        help=f"also {verb} what the mask missed of its object: gaps, bits that stick out, "
        "its fringe",
    )  # fmt: skip


def prepare(
    args: argparse.Namespace,
    path: Path,
    note: Callable[[str], None],
    job: Job,
    steady: SteadyHealer | None = None,
) -> tuple[files.Picture, list[files.Picture], Callable[..., np.ndarray]]:
    """Read all that goes with the photo at `path`. Return it, its references and its healing.

    `job` watches the finding of its mask, and `steady` holds the fills of the frames before it.
    """
    picture, mask = read_with_mask(args, path, note, job)
    keywords = wrap_of(picture) | flags.tool_keywords(args, "heal")
    keywords["sample_from"] = inputs.read_sampling_area(args.sample_from, picture)
    if args.regions:
        (keywords["regions"],) = files.read_maps([args.regions], kind=args.map_kind)
        inputs.require_size(args.regions, keywords["regions"], picture.pixels.shape, path)
    if args.sketch:
        keywords["sketch"] = sketching.read_sketch(args.sketch, picture, note)
    if identity(path) in map(identity, args.reference):
        raise CommandError(f"{path} cannot be its own --reference, since it shows the object")
    references = [inputs.read(other, note) for other in args.reference]
    if references:
        keywords["reference"] = [files.convert_like(other, picture) for other in references]
    heal = files.spare_no_data(_healer(args), picture, *references)
    call = partial(partial(steady.heal, heal) if steady else heal, picture.pixels, mask, **keywords)

    def ignored(index: int) -> None:
        note(f"{args.reference[index]} was ignored: it does not seem to show the scene of {path}")

    marked = picture.with_pixels(picture.pixels, mask)
    return marked, references, partial(_naming_strangers, call, ignored)


def wrap_of(picture: files.Picture) -> dict[str, Any]:
    """The `wrap` that a picture's metadata calls for, as a keyword."""
    return {"wrap": panorama_wrap(picture.pixels.shape)} if picture.is_panorama else {}


def _healer(args: argparse.Namespace) -> Callable[..., np.ndarray]:
    if not args.guess:
        return core.heal
    from texweave.vision import guessing

    return guessing.heal


def read_with_mask(
    args: argparse.Namespace, path: Path, note: Callable[[str], None], job: Job
) -> tuple[files.Picture, np.ndarray]:
    """The photo and its mask. The codecs let go of the GIL, so both files are decoded at once."""
    with ThreadPoolExecutor(1) as pool:
        decoding = pool.submit(decode_mask, args.mask) if args.mask else None
        picture = inputs.read(path, note)
        painted = decoding.result() if decoding else None

    def named(text: str) -> None:
        note(f"{path}: {text}")

    found = finding.find_masks(args, picture, named, job)
    mask = inputs.build_mask(args, picture, named, painted, found)
    if args.refine:
        mask = files.spare_no_data(refine_mask, picture)(
            picture.pixels, mask, alpha=not picture.cmyk
        )
    return picture, mask


def _naming_strangers(
    call: Callable[..., np.ndarray], ignored: Callable[[int], None], **keywords: Any
) -> np.ndarray:
    """Make the call, and report by its index each reference that shows another scene."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReferenceWarning)
        pixels = call(**keywords)
    for each in caught:
        if isinstance(each.message, ReferenceWarning):
            ignored(each.message.index)
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return pixels
