"""The child process that GIMP starts: it answers requests, over its input and output."""

import contextlib
import os
import queue
import threading
import time
import warnings
from collections.abc import Callable, Mapping
from typing import IO, Any, NoReturn

from texweave.core.errors import Cancelled, TexweaveError

from . import editing
from .answers import answer
from .inside import wire

_PROGRESS_INTERVAL = 0.05  # A bar needs no more than one report in this many seconds.

Received = tuple[dict[str, Any], dict[str, wire.Block]]


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take the pipes away from the standard streams, so that a stray print cannot corrupt them."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, answers


def _listen(requests: IO[bytes], inbox: "queue.SimpleQueue[Received | None]") -> None:
    """Pass requests on. GIMP cancels a plug-in by killing it, which closes this pipe."""
    is_editing = False
    with contextlib.suppress(OSError, EOFError):
        while True:
            message, blocks = wire.receive(requests)
            if message.get("tool") == wire.DELIVERED:
                os._exit(0)
            is_editing = message.get("tool") == "edit"
            inbox.put((message, blocks))
    if not is_editing:
        os._exit(1)
    editing.host_gone.set()
    inbox.put(None)


def _reporter(send: Callable[[Mapping[str, Any]], None]) -> Callable[[float], None]:
    lock, last = threading.Lock(), 0.0

    def report(done: float) -> None:
        nonlocal last
        with lock:
            if time.monotonic() - last >= _PROGRESS_INTERVAL:
                last = time.monotonic()
                send({"progress": float(done)})

    return report


def _sentence(words: object) -> str:
    text = str(words).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


def _offer(error: TexweaveError) -> dict[str, str] | None:
    """The model whose download would cure `error`, if one would."""
    from texweave.vision import catalog, errors

    if isinstance(error, errors.MissingModelError):
        return {"model": error.name, "terms": catalog.MODELS[error.name].terms}
    return None


def _serve(received: Received, answers: IO[bytes], superseded: Callable[[], bool]) -> None:
    """Answer one request, unless a later one makes it needless."""
    message, blocks = received

    def send(reply: Mapping[str, Any], made: Mapping[str, wire.Block] | None = None) -> None:
        with contextlib.suppress(OSError):  # The listener deals with a plug-in that has gone.
            wire.send(answers, {**reply, "number": message.get("number")}, made)

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            made = answer(message, blocks, {"progress": _reporter(send), "cancel": superseded})
        ours = (w.message for w in caught if w.category.__module__.startswith("texweave"))
        send({"notes": [*dict.fromkeys(map(_sentence, ours))]}, made)
    except Cancelled:
        pass
    except TexweaveError as error:
        send({"error": _sentence(error), "offer": _offer(error)})
    except MemoryError:
        send({"error": "There is not enough memory. Try a smaller area."})


def main() -> NoReturn:
    """Serve requests until the input closes."""
    requests, answers = _private_pipes()
    inbox: queue.SimpleQueue[Received | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[requests, inbox], daemon=True).start()
    while (received := inbox.get()) is not None:
        _serve(received, answers, lambda: not inbox.empty())
    editing.keep_undelivered()
    os._exit(1)
