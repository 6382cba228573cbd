"""Removing from one photo: the part of `texweave remove` that a batch repeats."""

import argparse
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

from . import finding, flags, inputs, masking, sampling, sketching
from .console import CommandError, reporting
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
    keywords["sample_from"] = sampling.read_sampling_area(args.sample_from, picture)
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

    def ignored(warning: ReferenceWarning) -> None:
        stranger = args.reference[warning.index]
        note(f"{stranger} was ignored: it does not seem to show the scene of {path}")

    def healing(**controls: Any) -> np.ndarray:
        with reporting(ReferenceWarning, ignored):
            return call(**controls)

    return picture.with_pixels(picture.pixels, mask), references, healing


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
    mask = masking.build_mask(args, picture, named, painted, found)
    if args.refine:
        mask = files.spare_no_data(refine_mask, picture)(
            picture.pixels, mask, alpha=not picture.cmyk
        )
    return picture, mask
