"""Worker processes that stop cleanly at Ctrl-C, and whose death costs only the task in hand."""

import atexit
import multiprocessing
import os
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple, TypeVar

from texweave.core.shared.threads import usable_cores

from .. import interrupt
from ..console import debugging, describe
from ..system import ctrl_c_held_back
from ..threads import accelerate_limit, blas_limit

T = TypeVar("T")
Work = Callable[[T, Callable[[str], None], Callable[[], bool]], None]
"""Does one task, given a function that takes warnings and one that says when to stop."""

_MOST_JOBS = 8  # The default stops here, because each worker holds a whole photo in memory.
_CONTEXT = multiprocessing.get_context("spawn")  # A fork would keep the parent's BLAS threads.

_stopping: Any = None  # A worker keeps here the flag that it shares with its parent.


class Outcome(NamedTuple):
    """How a task ended."""

    notes: list[str]
    error: str | None = None


def run_tasks(
    work: Work[T], tasks: Iterable[T], jobs: int | None
) -> Generator[tuple[T, Outcome], None, None]:
    """Yield each task with its outcome as it ends. Closing the generator stops the workers."""
    jobs = jobs or min(usable_cores(), _MOST_JOBS)
    waiting = deque(tasks)
    stopping = _CONTEXT.RawValue("b", 0)  # A killed worker might keep an Event's lock.
    workers = [_BatchWorker(stopping) for _ in range(min(jobs, len(waiting)))]
    idle = list(workers)
    running: dict[Future[Outcome], tuple[T, _BatchWorker]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                task, worker = waiting.popleft(), idle.pop()
                running[worker.submit(work, task)] = task, worker
            # Windows delivers Ctrl-C only between waits.
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                task, worker = running.pop(future)
                idle.append(worker)
                yield task, _outcome(future)
    finally:
        stopping.value = 1
        for worker in workers:
            worker.close()


def run_in_turn(work: Work[T], tasks: Iterable[T]) -> Generator[tuple[T, Outcome], None, None]:
    """`run_tasks` in this process, for tasks that each build on the one before."""
    for task in tasks:
        yield task, _attempt(work, task, interrupt.requested)


class _BatchWorker:
    """A pool of one process. In a larger pool, one death would fail every task in it."""

    def __init__(self, stopping: Any) -> None:
        self._stopping = stopping
        self._pool = self._new_pool()

    def submit(self, work: Work[T], task: T) -> Future[Outcome]:
        with ctrl_c_held_back(), accelerate_limit(1):  # The first task starts the process.
            try:
                return self._pool.submit(_attempt_in_worker, work, task)
            except BrokenProcessPool:  # It was killed before this task, which gets a new one.
                self._renew()
                return self.submit(work, task)
            except BrokenPipeError:  # It was killed as it started.
                self._renew()
                killed: Future[Outcome] = Future()
                killed.set_exception(BrokenProcessPool())
                return killed

    def _renew(self) -> None:
        self.close()
        self._pool = self._new_pool()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, _CONTEXT, _start_worker, (self._stopping,))


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except BrokenProcessPool:
        return Outcome([], "its process was killed, perhaps for lack of memory; try fewer --jobs")


def _start_worker(stopping: Any) -> None:
    global _stopping
    _stopping = stopping
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides, and sets the flag.
    atexit.register(os._exit, 0)  # Its files are closed by then, and unloading scipy takes long.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for a task for ever."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _attempt_in_worker(work: Work[T], task: T) -> Outcome:
    with blas_limit(1):  # The other workers have the other cores.
        return _attempt(work, task, lambda: bool(_stopping.value))


def _attempt(work: Work[T], task: T, cancel: Callable[[], bool]) -> Outcome:
    notes: list[str] = []
    try:
        work(task, notes.append, cancel)
    except Exception as error:
        if interrupt.requested():
            raise
        if debugging():
            traceback.print_exc()
        return Outcome(notes, describe(error))
    return Outcome(notes)
