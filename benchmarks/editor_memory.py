"""The editor's memory on a very large picture, from opening it to exporting it. It needs Linux.

    python benchmarks/editor_memory.py PHOTO --megapixels 200

The photo is repeated until it has that size, and is saved as a JPEG. Memory is the process's
resident size above that of the empty window, in units of the picture's own pixels. It should follow
the picture once, and then the edits.
"""

import argparse
import math
import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from editor import LEFT, MOVE, PRESS, RELEASE, Bench
from PIL import Image

from texweave import files
from texweave.ui.window.application import application, responsive


def write_mosaic(photo: Path, megapixels: float, path: Path) -> None:
    pixels = files.read_image(photo).pixels
    rows = round(math.sqrt(megapixels * 1e6 * 3 / 4))
    size = rows, rows * 4 // 3
    more = [(0, max(side - own, 0)) for side, own in zip(size, pixels.shape, strict=False)]
    mosaic = np.pad(pixels, [*more, (0, 0)], "symmetric")[: size[0], : size[1]]
    Image.fromarray(mosaic).save(path, quality=90)


def memory(field: str) -> int:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def stroke(bench: Bench, x: float, y: float, size: int = 300) -> None:
    """Paint 600 px down from a place that is given in shares of the picture's sides."""
    rows, cols = bench.session.state["picture"].size
    bench.session.choose("brush", "size", size)
    for kind, down in ((PRESS, 0), (MOVE, 600), (RELEASE, 600)):
        bench.mouse(kind, bench.canvas.view.to_screen(x * cols, y * rows + down), LEFT)
    bench.settle()


def steps(bench: Bench, photo: Path) -> dict[str, Callable[[], object]]:
    editor, storage, project = bench.editor, bench.editor.storage, photo.with_suffix(".ora")

    def remove(*places: tuple[float, float]) -> None:
        for place in places:
            stroke(bench, *place)
        for _ in range(2):  # The second Enter applies the result.
            editor.confirm()
            bench.settle()

    def look_closely() -> None:
        for zoom in (0.4, 1):
            bench.canvas.zoom_to(zoom)
            for _ in range(8):
                bench.canvas.pan(-bench.canvas.rect().center().toPointF())
                bench.settle()
        bench.canvas.fit()

    def steer() -> None:
        stroke(bench, 0.5, 0.2)
        editor.toolbox.set_layer("sampling")
        stroke(bench, 0.56, 0.2, 1000)
        remove()

    def close() -> None:
        storage.open_picture(lambda _: files.Picture(np.zeros((8, 8, 3), np.uint8)))

    return {
        "open": lambda: storage.open(photo),
        "pan at 40% and 100%": look_closely,
        "remove a thing": lambda: remove((0.5, 0.5)),
        "remove two, far apart": lambda: remove((0.1, 0.1), (0.9, 0.85)),
        "remove, sampling area": steer,
        "paint a selection": lambda: stroke(bench, 0.3, 0.6),
        "autosave": editor.recovery.autosave,
        "save a project": lambda: storage.save(project),
        "close": close,
        "open the project": lambda: storage.open(project),
        "export a JPEG": lambda: storage.export("picture", photo.with_name("export.jpg")),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo", type=Path, help="an RGB photo")
    parser.add_argument("--megapixels", type=float, default=200)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        photo, unit = Path(name) / "large.jpg", arguments.megapixels * 3e6
        with multiprocessing.Pool(1) as pool:
            pool.apply(write_mosaic, (arguments.photo, arguments.megapixels, photo))
        application()
        bench = Bench(Path(name))
        bench.editor.recovery._timer.stop()
        bench.settle()
        empty = memory("VmRSS")
        print(f"the empty window takes {empty / 1e6:.0f} MB, and the pixels {unit / 1e6:.0f} MB")
        print(f"{'':<24}{'peak MB':>9}{'peak':>7}{'after':>7}{'seconds':>9}")
        with responsive():
            for title, step in steps(bench, photo).items():
                Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
                began = time.perf_counter()
                step()
                bench.settle()
                seconds, peak = time.perf_counter() - began, memory("VmHWM")
                shares = "".join(f"{(n - empty) / unit:>7.2f}" for n in (peak, memory("VmRSS")))
                print(f"{title:<24}{peak / 1e6:>9.0f}{shares}{seconds:>9.1f}", flush=True)
        bench.editor.close()


if __name__ == "__main__":
    main()
