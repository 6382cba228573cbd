"""`texweave remove` on many photos: plan the names, then share the work between processes."""

import argparse
import os
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from texweave import files
from texweave.core.job import Job
from texweave.core.origins.sequence import SteadyHealer

from ..console import CommandError, fail, progress_bar, tell, warn
from ..outputs import write
from ..removal import prepare
from ..work import sparing_ids
from .plan import BatchTask, frame_order, plan
from .pool import run_in_turn, run_tasks


def run_batch(args: argparse.Namespace) -> int:
    """Heal every photo that `args` names. A bad one is reported, and the rest finish."""
    tasks = plan(args)
    due = [task for task in tasks if not (args.skip_existing and task.output.exists())]
    Path(args.output).mkdir(parents=True, exist_ok=True)
    if due and not os.access(args.output, os.W_OK):
        raise CommandError(f"cannot write in {args.output}: permission denied")
    if args.sequence:
        due.sort(key=lambda task: frame_order(task.image))
        outcomes = run_in_turn(partial(_heal, args, SteadyHealer()), due)
    else:
        outcomes = run_tasks(partial(_heal, args, None), due, args.jobs)
    failed = 0
    with closing(outcomes), progress_bar("remove", files=len(due)) as progress:
        for done, (task, outcome) in enumerate(outcomes, start=1):
            for note in outcome.notes:
                warn(note)
            if outcome.error is not None:
                failed += 1
                named = str(task.image) in outcome.error
                fail(outcome.error if named else f"{task.image}: {outcome.error}")
            progress(done)
    counts = {"skipped": len(tasks) - len(due), "failed": failed}
    others = "".join(f", {count} {what}" for what, count in counts.items() if count)
    tell(f"texweave: {len(due) - failed} written to {args.output}{others}")
    return 1 if failed else 0


def _heal(
    args: argparse.Namespace,
    steady: SteadyHealer | None,
    task: BatchTask,
    note: Callable[[str], None],
    cancel: Callable[[], bool],
) -> None:
    """One photo from start to finish. A worker keeps to one core, but a sequence has them all."""
    if task.fault:
        raise CommandError(task.fault)
    threads = args.threads or (None if steady else 1)
    own = argparse.Namespace(**vars(args) | {"mask": task.mask, "threads": threads})
    picture, references, heal = prepare(own, task.image, note, Job(cancel=cancel), steady)
    files.check_output(task.output, picture.pixels.shape)
    if steady is None:
        heal = sparing_ids(heal, [picture, *references])
    pixels = heal(alpha=not picture.cmyk, cancel=cancel)
    write(task.output, picture.with_pixels(pixels), note, args.output_quality)
