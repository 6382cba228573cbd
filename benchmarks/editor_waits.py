"""How long the editor keeps its user waiting, with its head start and without.

    xvfb-run -s "-screen 0 1366x768x24" python benchmarks/editor_waits.py PHOTO...

Each photo needs a mask beside it, named as in `beach.jpg` and `beach.hole.png`. The mask is
selected, and a last stroke is painted inside it. Each key is pressed after a pause, and its wait
lasts until the window shows the whole result. The target for Enter and for Try again is a fifth of
the time of `heal` on that mask, and for the next photo a fifth of the wait with no head start.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from editor import LEFT, MOVE, PRESS, RELEASE, Bench
from PyQt6.QtCore import QEventLoop, Qt, QTimer
from PyQt6.QtTest import QTest
from scipy import ndimage

from texweave import core, files
from texweave.ui.model.jobs import head_start
from texweave.ui.model.storage.layer_files import import_layer
from texweave.ui.window.application import application, responsive

KEYS = {"Enter": Qt.Key.Key_Return, "Try again": Qt.Key.Key_T, "next photo": Qt.Key.Key_PageDown}


def mask_of(photo: Path) -> Path:
    return photo.with_suffix(".hole.png")


def heal_time(photo: Path) -> float:
    pixels = files.read_image(photo).pixels
    mask, times = files.read_mask(mask_of(photo), pixels.shape[:2]), []
    for _ in range(2):
        began = time.perf_counter()
        core.heal(pixels, mask)
        times.append(time.perf_counter() - began)
    return min(times)


def rest(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), Qt.TimerType.PreciseTimer, loop.quit)
    loop.exec()


def wait_for(bench: Bench, key: str, pause: float) -> float:
    rest(pause)
    session, loop = bench.session, QEventLoop()  # A timer that polled would slow the job.
    before, began = session.state["picture"], time.perf_counter()
    link = session.updated.connect(lambda: session.state["picture"] is before or loop.quit())
    session.failed.connect(loop.quit)
    QTest.keyClick(bench.canvas, KEYS[key])
    loop.exec()
    session.disconnect(link)
    bench.canvas.repaint()
    if not bench.canvas.renderer.complete:
        bench.run_until(lambda: bench.canvas.renderer.complete)
    return time.perf_counter() - began


def select(bench: Bench, photo: Path) -> None:
    """Select the mask but for its deepest pixel, and paint over that."""
    mask = files.read_mask(mask_of(photo), bench.session.state["picture"].size) > 0
    depth = ndimage.distance_transform_cdt(mask)
    y, x = np.unravel_index(depth.argmax(), depth.shape)

    def selected(state):
        layer = import_layer(state, "selection", mask_of(photo))["selection"]
        pixel = layer.rect._replace(top=y, left=x, bottom=y + 1, right=x + 1)
        return state.with_raster("selection", layer.write(pixel, np.zeros((1, 1), np.uint8)))

    bench.settle()
    bench.session.scheduler.change("Select", selected)
    bench.session.choose("brush", "size", int(min(depth.max(), 1000)))
    bench.settle()
    for kind in (PRESS, MOVE, RELEASE):
        bench.mouse(kind, bench.canvas.view.to_screen(x, y), LEFT)


def in_a_window(photos: list[Path], measure: Callable[[Bench], list]) -> list:
    with tempfile.TemporaryDirectory() as settings:
        bench = Bench(Path(settings))
        bench.window.activateWindow()
        bench.editor.folder.open(photos)
        bench.settle()
        found = measure(bench)
        bench.editor.close()
        bench.window.hide()
    return found


def waits(bench: Bench, pause: float) -> list[list[float]]:
    """For each photo, the wait after each of the keys. The last has no next photo."""
    rows, photos = [], bench.editor.folder.photos
    for photo in photos:
        select(bench, photo.path)
        keys = list(KEYS)[: 2 if photo is photos[-1] else 3]
        rows.append([*(wait_for(bench, key, pause) for key in keys), np.nan][:3])
    return rows


def brush_frames(bench: Bench) -> list[float]:
    """Short strokes with short pauses, so that each begins while the last one is being healed."""
    frames = []
    for number in range(12):
        frames += bench.drag(20, LEFT, 0.1 + number / 100)
        rest(0.2)
    return frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photos", type=Path, nargs="+", help="camera photos, each with its mask")
    parser.add_argument("--pause", type=float, default=1, help="seconds before each key")
    arguments = parser.parse_args()
    photos, found, frames = arguments.photos, [], []
    heals = np.array([heal_time(photo) for photo in photos])
    application()
    with responsive():
        for rest_ms in (head_start.REST_MS, 10**8):
            head_start.REST_MS = rest_ms
            found.append(np.array(in_a_window(photos, lambda b: waits(b, arguments.pause))))
            frames.append(in_a_window(photos[:1], brush_frames))
    ahead, plain = found
    shares = ahead / np.column_stack([heals, heals, plain[:, 2]])
    print("milliseconds with the head start, without it, and the share of the target's measure")
    print(f"{'':<14}{'heal':>6}" + "".join(f"{key:>20}" for key in KEYS))
    for photo, heal, *row in zip(photos, heals, ahead, plain, shares, strict=True):
        cells = (f"{a * 1000:>8.0f}{p * 1000:>6.0f}{s:>6.2f}" for a, p, s in zip(*row, strict=True))
        print(f"{photo.stem:<14}{heal * 1000:>6.0f}" + "".join(cells))
    print(f"{'median':<20}" + "".join(f"{share:>20.2f}" for share in np.nanmedian(shares, axis=0)))
    for title, times in zip(("with", "without"), frames, strict=True):
        median, most, worst = np.percentile(times, [50, 95, 100]) * 1000
        print(f"brush frames {title}: median {median:.1f}, 95% {most:.1f}, worst {worst:.1f}")


if __name__ == "__main__":
    main()
