"""Fetching a model with the hub's real client, from a small server of the test's own."""

import errno
import hashlib
import io
import os
import shutil
import socket
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import huggingface_hub
import numpy as np
import pytest
from safetensors.numpy import save

from texweave.cli import main
from texweave.core import Cancelled
from texweave.core.job import Job
from texweave.vision import ModelError, catalog, fetch, store
from texweave.vision.download import adopt, download

WEIGHTS = np.arange(300_000, dtype=np.float32)
FILE = save({"weights": WEIGHTS})
MODEL = replace(
    catalog.SELECT, repository="own/tiny", size=len(FILE), sha256=hashlib.sha256(FILE).hexdigest()
)


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.asked.append(self.path)
        self.send_response(self.server.status)
        self.send_header("X-Repo-Commit", MODEL.revision)
        self.send_header("ETag", '"0123"')
        self.send_header("Content-Length", str(len(self.server.body)))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(self.server.body[:800_000])
        self.server.flowing.wait(30)
        self.wfile.write(self.server.body[800_000:])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def hub(no_models, tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.status, server.body, server.asked, server.flowing = 200, FILE, [], threading.Event()
        server.flowing.set()
        server.handle_error = lambda *_: None  # A cancelled client hangs up.
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        for name in [name for name in os.environ if name.startswith(("HF_", "HUGGINGFACE_"))]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("HF_HOME", str(tmp_path / "hub"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setitem(catalog.MODELS, "select", MODEL)
        yield server
        server.flowing.set()
        server.shutdown()


def refused(words, folder):
    with pytest.raises(ModelError, match=words) as raised:
        download(MODEL)
    assert "\n" not in str(raised.value) and not any(folder.iterdir())


def test_the_pinned_revision_is_fetched_and_then_works_offline(hub, no_models):
    shares = []
    path = download(MODEL, progress=shares.append)
    assert set(hub.asked) == {f"/own/tiny/resolve/{MODEL.revision}/model.safetensors"}
    assert shares == sorted(shares) and shares[-1] == 1 and [*no_models.iterdir()] == [path]
    hub.asked.clear()
    with store.open_weights(MODEL, Job()) as weights:
        assert np.array_equal(weights("weights"), WEIGHTS) and not hub.asked


def test_a_stalled_download_shows_its_progress_and_can_be_cancelled(hub, no_models):
    hub.flowing.clear()
    shares = [0]
    with pytest.raises(Cancelled):
        download(MODEL, progress=shares.append, cancel=lambda: shares[-1] > 0.3)
    assert shares[-1] < 0.7 and not any(no_models.iterdir())


@pytest.mark.parametrize(
    ("body", "words"), [(FILE[:-9], "bytes instead"), (FILE[::-1], "SHA")], ids=["cut", "changed"]
)
def test_a_damaged_download_is_not_kept(hub, no_models, body, words):
    hub.body = body
    refused(f"arrived damaged.*{words}", no_models)


def test_a_refusal_is_told_from_a_dead_network(hub, no_models, monkeypatch):
    hub.status = 403
    refused("error 403", no_models)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        refused("check the network", no_models)


def test_a_full_disk_is_named_before_or_during_the_download(hub, no_models, monkeypatch, capsys):
    def fill_up(*_, **__):
        raise RuntimeError from OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=99))
    refused("cannot save the model's 1 MB in .*: no space", no_models)
    assert not hub.asked
    monkeypatch.setattr(huggingface_hub, "get_hf_file_metadata", fill_up)
    assert fetch.fetch("own/tiny", "0", "file", "folder") == 1
    assert capsys.readouterr().out == f"{errno.ENOSPC}\n"


def test_what_a_crash_left_is_cleared_but_not_a_download_in_progress(no_models, tmp_path):
    for name in (".partial-old", ".partial-new"):
        (no_models / name).mkdir(parents=True)
    os.utime(no_models / ".partial-old", (0, 0))
    (tmp_path / "own").write_bytes(FILE)
    adopt(MODEL, tmp_path / "own")
    assert {path.name for path in no_models.iterdir()} == {".partial-new", "select.safetensors"}


def test_the_command_gives_the_terms_and_takes_no_for_an_answer(hub, monkeypatch, capsys):
    terminal = io.StringIO("n\n\n")
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stdin", terminal)
    assert main(["download", "select"]) == 1 and not hub.asked
    said = capsys.readouterr().out
    assert all(fact in said for fact in ("1 MB", "huggingface.co/own/tiny", "Apache-2.0"))
    assert main(["download", "select"]) == 0 and store.is_present(MODEL)
    hub.asked.clear()
    assert main(["download", "select"]) == 0 and not hub.asked


def test_a_damaged_model_is_refused_and_an_own_file_replaces_it(hub, no_models, tmp_path, capsys):
    no_models.mkdir()
    store.path_of(MODEL).write_bytes(FILE[::-1])
    with pytest.raises(ModelError, match=r"is damaged.*download select"):
        store.require(MODEL, Job())
    own = tmp_path / "own.safetensors"
    command = ["download", "select", "--from", str(own)]
    assert main(command) == 1 and "no such file" in capsys.readouterr().err
    own.write_bytes(FILE[:100])
    assert main(command) == 1 and "100 bytes instead" in capsys.readouterr().err
    own.write_bytes(FILE)
    assert main(command) == 0 and store.require(MODEL, Job()) and not hub.asked


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("linux", ".local/share/texweave"),
        ("darwin", "Library/Application Support/Texweave"),
        ("win32", "AppData/Local/Texweave"),
    ],
)
def test_each_system_has_its_own_folder(monkeypatch, system, place):
    for name in ("TEXWEAVE_MODELS", "XDG_DATA_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(store, "sys", SimpleNamespace(platform=system))
    assert store.models_folder() == Path.home() / place / "models"
