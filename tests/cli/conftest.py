"""A folder of small pictures, and ways to run the command in it."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

from texweave.cli import main
from texweave.files import read_image, sample_path


class Done(NamedTuple):
    status: int
    out: str
    err: str


class Command:
    """Runs `texweave` in this process. A command line is split at spaces, or given as a list."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, line):
        status = main(line.split() if isinstance(line, str) else [*map(str, line)])
        return Done(status, *self._capsys.readouterr())

    def makes(self, line, output="out.png"):
        """The pixels that `line` writes, which it must do without a word."""
        assert self(f"{line} -o {output}") == (0, "", "")
        return read_image(output).pixels

    def refuses(self, line, *words, status=None):
        """Assert that `line` fails with one line that holds `words`, and changes no file."""
        before = _snapshot()
        done = self(line)
        assert done.status == status if status else done.status in (1, 2)
        assert done.out == ""
        assert done.err.startswith("texweave: error: ") and done.err.count("\n") == 1
        assert "unexpected" not in done.err
        assert all(word in done.err for word in words), done.err
        assert _snapshot() == before


def _snapshot():
    return {entry.name: entry.stat().st_mtime_ns for entry in os.scandir() if entry.is_file()}


@pytest.fixture
def texweave(capsys, folder):
    return Command(capsys)


@pytest.fixture
def photo():
    """56 wide and 48 high."""
    return read_image(sample_path("lawn.png")).pixels[-48:, -56:].copy()


@pytest.fixture
def sample():
    return read_image(sample_path("lawn.png")).pixels[:32, :32].copy()


@pytest.fixture
def mask():
    """The box 20,16,12,10."""
    mask = np.zeros((48, 56), bool)
    mask[16:26, 20:32] = True
    return mask


@pytest.fixture
def save():
    return lambda name, pixels: Image.fromarray(pixels).save(name)


@pytest.fixture
def folder(tmp_path, monkeypatch, save, photo, sample, mask):
    """The working folder, which holds photo.png, sample.png and mask.png."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TEXWEAVE_DEBUG", raising=False)
    monkeypatch.delenv("TEXWEAVE_COMMAND", raising=False)
    for name, pixels in {"photo.png": photo, "sample.png": sample, "mask.png": mask}.items():
        save(name, pixels)
    return tmp_path


@pytest.fixture
def start(folder):
    """Starts `texweave` as a process in a group of its own, as a terminal's shell would."""
    started = []

    def start(line, **keywords):
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | keywords
        command = [sys.executable, "-m", "texweave.cli", *line.split()]
        started.append(subprocess.Popen(command, start_new_session=True, **settings))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
