"""Start the engine as a child process and ask it for pixels."""

import contextlib
import queue
import subprocess
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import system, wire
from .wire import Block

_HEARTBEAT = 0.25  # Progress is passed on this often, in seconds. That also notices a dead GIMP.


class PlugInError(Exception):
    """The work cannot be done. The message says why, and what to do."""


class ModelWanted(PlugInError):
    """The work needs an optional model. The `offer` has its name, and the terms to agree to."""

    def __init__(self, message: str, offer: Mapping[str, str]) -> None:
        super().__init__(message)
        self.offer = offer


@dataclass
class Order:
    """A request and its blocks, and the engine's answer once it is `done`."""

    request: Mapping[str, Any]
    blocks: Mapping[str, Block]
    progress: float = field(default=0.0, compare=False)
    done: threading.Event = field(default_factory=threading.Event, compare=False)
    answer: dict[str, Block] = field(default_factory=dict, compare=False)
    notes: list[str] = field(default_factory=list, compare=False)
    error: str | None = field(default=None, compare=False)
    offer: Mapping[str, str] | None = field(default=None, compare=False)


class Engine:
    """One child process, for one run of a procedure. It loads while the dialog opens.

    It works on the latest order, and drops any before it. It ends as soon as its input closes,
    so that only the editor outlives a cancelled plug-in. Threads work the pipes, so that a dialog
    never waits for them.
    """

    def __init__(self, record: Mapping[str, Any]) -> None:
        keywords = system.start_keywords(record)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - closed by __exit__
        try:
            self._child = subprocess.Popen(
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log, **keywords
            )
        except OSError as error:
            self._log.close()
            raise PlugInError(
                f"Texweave's engine cannot be started: {keywords['args'][0]}: {error.strerror}. "
                + system.reinstall_advice()
            ) from None
        self._latest: tuple[int, Order] | None = None
        self._stopped: str | None = None
        self._outbox: queue.SimpleQueue[tuple[int, Order] | None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send, daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive, daemon=True).start()

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        order = self._latest[1] if self._latest else None
        edited = order is not None and order.request["tool"] == "edit" and "result" in order.answer
        if edited and failure is None:  # Without this word, the editor opens again on its work.
            self.submit({"tool": wire.DELIVERED}, {}).done.wait(2)
        self._outbox.put(None)
        if failure is None or not edited:
            self._child.kill()
            self._child.wait()
        self._sender.join()
        self._log.close()

    def submit(self, request: Mapping[str, Any], blocks: Mapping[str, Block]) -> Order:
        """Place an order, and return at once. One that repeats the latest is that same order."""
        order = Order(request, blocks)
        number, latest = self._latest or (0, None)
        if latest is not None and latest == order:
            return latest
        self._latest = number + 1, order
        self._outbox.put(self._latest)
        self._fail_if_stopped()
        return order

    def ask(
        self,
        request: Mapping[str, Any],
        blocks: Mapping[str, Block],
        progress: Callable[[float], object],
    ) -> Order:
        """Place an order and wait for its answer, or raise its error."""
        order = self.submit(request, blocks)
        while not order.done.wait(_HEARTBEAT):
            progress(order.progress)
        if order.error is not None:
            raise ModelWanted(order.error, order.offer) if order.offer else PlugInError(order.error)
        return order

    def _send(self) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError), self._child.stdin as pipe:
            while (numbered := self._outbox.get()) is not None:
                number, order = numbered
                if numbered is self._latest:
                    header = {**order.request, "version": wire.VERSION, "number": number}
                    wire.send(pipe, header, order.blocks)

    def _receive(self) -> None:
        assert self._child.stdout
        with contextlib.suppress(OSError, EOFError), self._child.stdout as pipe:
            while True:
                message, blocks = wire.receive(pipe)
                number, order = self._latest or (0, None)
                if order is None or message.get("number", number) != number:
                    continue
                if "progress" in message:
                    order.progress = message["progress"]
                else:
                    order.answer, order.error = blocks, message.get("error")
                    order.notes, order.offer = message.get("notes", []), message.get("offer")
                    order.done.set()
        with contextlib.suppress(OSError, ValueError):  # The log is closed if we ended it.
            self._stopped = self._why_it_stopped()
            self._fail_if_stopped()

    def _fail_if_stopped(self) -> None:
        if self._stopped and self._latest and not self._latest[1].done.is_set():
            self._latest[1].error = self._stopped
            self._latest[1].done.set()

    def _why_it_stopped(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        if not lines:
            return (
                f"Texweave's engine stopped without a word (status {self._child.returncode}), "
                "perhaps for lack of memory. Try a smaller area, or run `texweave doctor`."
            )
        barred = system.in_flatpak() and "portal" in " ".join(lines).lower()
        cure = system.FLATPAK_CURE if barred else system.reinstall_advice()
        return f"Texweave's engine stopped: {lines[-1].rstrip('.')}. {cure}"
