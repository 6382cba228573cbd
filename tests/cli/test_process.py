"""The command as a real process: start-up, the terminal, signals, and workers that die."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from texweave import files
from texweave.cli import app
from texweave.cli.batch import pool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and pseudo-terminals")

SLOW = "--method harrison --search exhaustive --passes 20"


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell ignores SIGINT for a job in the background, and its children would inherit that."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def workers(process):
    """The process ids of the batch workers that `process` has started."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            ours = os.getpgid(int(entry.name)) == process.pid
            if ours and b"spawn_main" in (entry / "cmdline").read_bytes():
                found.append(int(entry.name))
    return found


def modules_loaded_by(line):
    code = f"import sys, texweave.cli as c; assert not c.main({line.split()}); print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


@pytest.mark.parametrize("line", ["--version", "--help"])
def test_start_up_loads_no_library(line):
    assert not {"numpy", "scipy", "PIL", "PyQt6", "tqdm"} & modules_loaded_by(line)


def test_remove_loads_neither_qt_nor_the_codecs_of_deep_files(folder):
    loaded = modules_loaded_by("remove photo.png --mask mask.png -o out.png")
    assert "numpy" in loaded and not {"PyQt6", "tifffile", "imagecodecs", "tqdm"} & loaded


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("flag", ["--threads 1", "--threads=1"])
def test_threads_limits_blas_too(texweave, monkeypatch, flag):
    seen = []
    monkeypatch.setattr(files, "write_image", lambda *_, **__: seen.append(blas_threads()) or [])
    with threadpool_limits(2):
        assert texweave(f"tile sample.png {flag} -o out.png").status == 0
        assert (seen, blas_threads()) == ([{1}], {2})


def test_apples_blas_finds_its_limit_as_it_is_loaded(texweave, monkeypatch):
    name, seen, load = "VECLIB_MAXIMUM_THREADS", [], app.load_command
    monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(app, "load_command", lambda it: seen.append(os.getenv(name)) or load(it))
    for flag in ("--threads 3", ""):
        texweave(f"tile missing.png {flag} -o out.png")
    assert seen == ["3", None]


def test_a_batchs_worker_keeps_blas_to_one_thread():
    with threadpool_limits(2):
        outcome = pool._attempt_in_worker(lambda _, note, cancel: note(blas_threads()), None)
    assert outcome == ([{1}], None)


def test_with_no_screen_it_shows_a_command_that_works(texweave, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "PATH"):
        monkeypatch.setenv(name, "")
    done = texweave("")
    assert done.status == 1 and "no screen" in done.err
    subprocess.run(shlex.split(done.err.splitlines()[-1]), check=True)
    before = files.read_image(files.sample_path("sky.jpg")).pixels.astype(int)
    kite = files.read_mask(files.sample_path("sky.mask.png"), before.shape[:2]) > 0
    after = files.read_image("no-kite.jpg").pixels
    assert np.abs(after - before)[kite].mean() > 10 > np.abs(after - before)[~kite].mean()


def test_a_screen_that_qt_cannot_use_is_an_error_and_not_a_crash(start):
    process = start("photo.png", env={**os.environ, "QT_QPA_PLATFORM": "no-such-platform"})
    _, stderr = process.communicate(timeout=120)
    assert process.returncode == 1
    assert stderr.startswith("texweave: error: the editor cannot open a window")


@pytest.mark.parametrize("paths", [["photo.png"], ["."], ["photo.png", "."]])
def test_the_editor_is_opened_on_files_and_folders(folder, paths):
    code = (
        "import sys, texweave.cli, texweave.ui;"
        "texweave.ui.run = lambda *paths: print(*paths) or 7; sys.exit(texweave.cli.main())"
    )
    done = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (7, " ".join(paths) + "\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_a_signal_leaves_the_old_file(start, folder, number):
    import termios

    Path("out.png").write_text("the old result")
    before = sorted(folder.iterdir())
    terminal, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    process = start(f"synth photo.png --size 600 {SLOW} -o out.png", stderr=device)
    os.close(device)
    shown = b""
    while shown.count(b"%|") < 2:
        shown += os.read(terminal, 4096)
    process.send_signal(number)
    assert process.wait(timeout=60) == 128 + number
    shown += os.read(terminal, 65536)
    os.close(terminal)
    assert re.search(rb"synth: +\d+%", shown) and shown.endswith(b"\rtexweave: interrupted\r\n")
    assert sorted(folder.iterdir()) == before and Path("out.png").read_text() == "the old result"


@pytest.fixture
def uneven(folder, save, photo):
    """Photos for `--mask-color`. With SLOW, a-slow takes minutes; b and c have little to fill."""
    Path("photos").mkdir()
    slow = np.tile(photo, (8, 8, 1))
    slow[50:-50, 50:-50] = photo[20:22, 20:22] = (255, 0, 255)
    for name, pixels in {"a-slow": slow, "b": photo, "c": photo}.items():
        save(f"photos/{name}.png", pixels)
    return f"remove photos --mask-color #f0f {SLOW} -o out"


@pytest.mark.parametrize("moment", ["as the workers load", "at work"])
def test_ctrl_c_stops_a_batch_cleanly(start, uneven, moment):
    process = start(f"{uneven} --jobs 2")
    wait_for(Path("out/c.png").exists if moment == "at work" else lambda: workers(process))
    os.killpg(process.pid, signal.SIGINT)
    _, stderr = process.communicate(timeout=60)
    assert process.returncode == 130 and stderr.endswith("texweave: interrupted\n")
    assert "Traceback" not in stderr and not workers(process)
    assert {path.name for path in Path("out").iterdir()} <= {"b.png", "c.png"}


def test_a_killed_worker_costs_only_its_photo(start, uneven):
    process = start(f"{uneven} --jobs 1")
    (worker,) = wait_for(lambda: workers(process))
    os.kill(worker, signal.SIGKILL)
    _, stderr = process.communicate(timeout=120)
    assert process.returncode == 1
    assert re.search(r"error: photos/a-slow.png: .*killed", stderr)
    assert sorted(path.name for path in Path("out").iterdir()) == ["b.png", "c.png"]


def test_a_worker_that_is_killed_as_it_starts_costs_only_its_photo(texweave, uneven, monkeypatch):
    process, faults = pool._CONTEXT.Process, [BrokenPipeError()]
    start = process.start

    def start_or_die(self):
        if faults:
            raise faults.pop()
        start(self)

    monkeypatch.setattr(process, "start", start_or_die)
    done = texweave(f"{uneven} --jobs 1")
    assert done.status == 1 and re.search(r"a-slow.png: .*killed", done.err)
    assert sorted(path.name for path in Path("out").iterdir()) == ["b.png", "c.png"]


def test_workers_do_not_outlive_a_killed_command(start, uneven):
    process = start(f"{uneven} --jobs 2")
    wait_for(Path("out/c.png").exists)
    assert len(workers(process)) == 2
    process.kill()
    assert wait_for(lambda: not workers(process))
