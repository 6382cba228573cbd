"""The last steps of every tool: call the core under a progress bar, and write what it made."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from texweave import files
from texweave.core import ScarceLabelWarning, Sources
from texweave.core.shared.checks import check_shape
from texweave.files.measurements import holds_labels, is_id_map
from texweave.files.no_data import bridge_voids, find_voids

from . import interrupt
from .console import progress_bar, reporting, warn
from .outputs import write
from .siblings import read_siblings

Result = TypeVar("Result")
Replay = Callable[[Sources, list[files.Picture], bool], np.ndarray]
"""Makes a sibling result from the siblings of a command's pictures, blended or not."""


def compute(args: argparse.Namespace, call: Callable[..., Result], **keywords: Any) -> Result:
    """Make a long call of the core, showing progress, and stopping at Ctrl-C."""
    scarce = reporting(ScarceLabelWarning, lambda warning: warn(str(warning)))
    with scarce, progress_bar(args.command) as progress:
        return call(progress=progress, cancel=interrupt.requested, **keywords)


def replay_samples(sources: Sources, siblings: list[files.Picture], blend: bool) -> np.ndarray:
    """The `Replay` of a tool that copies from all its pictures, in the colours of the first."""
    alike = [files.convert_like(sibling, siblings[0]) for sibling in siblings]
    return sources.replay(alike, blend=blend)


def sparing_ids(
    tool: Callable[..., np.ndarray],
    originals: Sequence[files.Picture],
    replay: Replay = replay_samples,
) -> Callable[..., np.ndarray]:
    """`tool`; or, if it copies from maps of IDs, a tool that makes the same copies unblended."""

    def exactly(sources: Sources | None = None, **keywords: Any) -> np.ndarray:
        tool(sources=(sources := sources or Sources()), **keywords)
        return replay(sources, [*originals], False)

    return exactly if all(map(is_id_map, originals)) else tool


def deliver(
    args: argparse.Namespace,
    tool: Callable[..., np.ndarray],
    picture: files.Picture,
    originals: Sequence[files.Picture] = (),
    replay: Replay = replay_samples,
    shape: tuple[int, ...] | None = None,
    copies: bool = True,
) -> None:
    """Call `tool`, write its result with the metadata of `picture`, and serve each `--also`.

    `originals` are the pictures that `--also` names siblings of; by default, `picture` alone.
    `shape` is the result's, if it is not that of `picture`: some formats have a largest side.
    A tool that `copies` makes its whole result of their pixels, so it can spare a map of IDs.
    """
    shape = shape or picture.pixels.shape
    check_shape(shape[:2])
    for path in (args.output, *(sibling.output for sibling in args.also)):
        files.check_output(path, shape)
    siblings = read_siblings(args.also, originals or [picture])
    sources = Sources()
    wanted = {"sources": sources} if siblings else {}
    if copies:
        tool = sparing_ids(tool, originals or [picture], replay)
    pixels = compute(args, tool, alpha=not picture.cmyk, **wanted)
    # Nothing is written until all is made, so that a failure cannot leave a set out of line.
    results = {Path(args.output): picture.with_pixels(pixels)}
    for output, pictures in siblings.items():
        copied = _replay_sibling(partial(replay, sources), pictures, args.also_exact)
        results[output] = pictures[0].with_pixels(copied, results[Path(args.output)].edited)
    for output, result in results.items():
        write(output, result, quality=args.output_quality)


def _replay_sibling(
    replay: Callable[[list[files.Picture], bool], np.ndarray],
    pictures: list[files.Picture],
    exact: bool,
) -> np.ndarray:
    """Blend the copies where they meet, but never labels, and never the value that marks a void."""
    if exact or all(holds_labels(each.pixels) for each in pictures):
        return replay(pictures, False)
    if all(each.no_data is None for each in pictures):
        return replay(pictures, True)
    bridged = [each.with_pixels(bridge_voids(each.pixels, each)[0]) for each in pictures]
    blended, copied = replay(bridged, True), replay(pictures, False)
    if (voids := find_voids(copied, pictures[0])) is not None:
        blended[voids] = copied[voids]
    return blended
