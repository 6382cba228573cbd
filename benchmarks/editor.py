"""How smooth the editor is on a large photo, and how soon a draft follows a stroke.

    python benchmarks/editor.py PHOTO
    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/editor.py PHOTO

A frame is the time from a mouse event until the window has been repainted. The targets are 16.7 ms
for a frame, 50 ms for the longest hold of the event loop during a job, and 300 ms for a draft.
A draft on the photo should take at most 1.5 times as long as one on the meadow. With 200 edits in
the list, hiding one should show within 100 ms, and a frame should take no longer than with none.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from texweave.ui.model.choices import Choices
from texweave.ui.model.document.raster import Raster
from texweave.ui.model.document.state import State
from texweave.ui.model.edits import making
from texweave.ui.model.jobs.regions import (
    auto_regions,
    target_size,
    with_reshaping,
    with_target_size,
)
from texweave.ui.model.jobs.worker import Task
from texweave.ui.model.storage.settings import Settings
from texweave.ui.model.tools.catalog import TOOLS
from texweave.ui.model.tools.paint import Dab, Ink, Stroke
from texweave.ui.panels.edits import EditsView
from texweave.ui.window.application import application, responsive
from texweave.ui.window.main_window import MainWindow

LEFT, MIDDLE, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton, Qt.MouseButton.NoButton
RIGHT, NO_KEYS = Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier
PRESS, MOVE, RELEASE = (QEvent.Type[f"Mouse{n}"] for n in ("ButtonPress", "Move", "ButtonRelease"))


class Bench:
    """A window of 1366×768, and a mouse."""

    def __init__(self, settings: Path) -> None:
        self.window = MainWindow(Settings(settings))
        self.editor, self.session = self.window.editor, self.window.editor.session
        self.canvas = self.window.canvases.main
        self.errors: list[str] = []
        self.session.failed.connect(self.errors.append)
        self.window.resize(1366, 768)
        self.window.show()

    def run_until(self, over: Callable[[], object]) -> list[float]:
        """Run the event loop. Return the gaps between the ticks of a 1 ms timer, in seconds."""
        loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]

        def tick() -> None:
            ticks.append(time.perf_counter())
            if self.errors or (len(ticks) > 3 and over()):
                loop.quit()

        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start(1)
        loop.exec()
        timer.stop()
        if self.errors:
            self.editor.close()
            raise SystemExit(self.errors[0])
        return np.diff(ticks).tolist()

    def settle(self) -> list[float]:
        def idle() -> bool:
            return not self.session.scheduler.working and self.canvas.renderer.complete

        return self.run_until(idle) + self.run_until(idle)

    def mouse(self, kind: QEvent.Type, at: QPointF, button: Qt.MouseButton) -> None:
        cause, held = NONE if kind == MOVE else button, NONE if kind == RELEASE else button
        QApplication.sendEvent(self.canvas, QMouseEvent(kind, at, at, cause, held, NO_KEYS))

    def wheel(self, notches: float) -> None:
        at, phase = QPointF(self.canvas.rect().center()), Qt.ScrollPhase.NoScrollPhase
        turn = QPoint(0, round(120 * notches))
        event = QWheelEvent(at, at, QPoint(), turn, NONE, NO_KEYS, phase, False)
        QApplication.sendEvent(self.canvas, event)

    def frames(self, events: Iterable[Callable[[], None]]) -> list[float]:
        times = []
        for send in events:
            start = time.perf_counter()
            send()
            QApplication.processEvents()  # This delivers the repaint that the event asked for.
            times.append(time.perf_counter() - start)
        return times

    def drag(self, count: int, button: Qt.MouseButton, reach: float) -> list[float]:
        """Go round a figure of eight that spans `reach` of the canvas."""
        angles = np.linspace(0, 2 * np.pi, count)
        xs = self.canvas.width() * (0.5 + reach / 2 * np.sin(angles))
        ys = self.canvas.height() * (0.5 + reach / 2 * np.sin(2 * angles))
        kinds = [MOVE] * count if button == NONE else [PRESS, *[MOVE] * (count - 2), RELEASE]
        steps = zip(kinds, map(QPointF, xs, ys), strict=True)
        return self.frames(partial(self.mouse, kind, at, button) for kind, at in steps)


def report(title: str, seconds: list[float]) -> None:
    median, most, worst = np.percentile(seconds, [50, 95, 100]) * 1000
    print(f"{title:<38}{median:>9.1f}{most:>9.1f}{worst:>9.1f}", flush=True)


def measure_photo(bench: Bench, photo: Path, count: int) -> None:
    bench.settle()
    bench.editor.storage.open(photo)
    opening = bench.settle()
    rows, cols = bench.session.state["picture"].size
    print(f"{photo.name}: {cols}×{rows}, on Qt's {QApplication.platformName()} platform")
    print(f"{'milliseconds':<38}{'median':>9}{'95%':>9}{'worst':>9}")
    report("event loop held, opening", opening)
    report("frame, painting, fitted", bench.drag(count, LEFT, 0.7))
    bench.settle()
    report("frame, panning, fitted", bench.drag(count, MIDDLE, 0.3))
    turns = [24 / count] * (count // 2) + [-24 / count] * (count // 2)
    report("frame, zooming", bench.frames(partial(bench.wheel, turn) for turn in turns))
    bench.canvas.zoom_to(1)
    report("frame, panning at 100%", bench.drag(count, MIDDLE, 0.7))
    report("frame, painting at 100%", bench.drag(count, LEFT, 0.7))
    bench.session.scheduler.change("Select none", lambda state: state.cleared("selection"))
    bench.canvas.fit()
    bench.settle()
    bench.drag(count, LEFT, 0.12)
    bench.settle()
    bench.editor.run()
    report("event loop held, removing", bench.settle())
    bench.editor.recovery.autosave()
    report("event loop held, autosaving", bench.settle())


def add_removals(state: State, choices: Choices, task: Task, count: int) -> State:
    """Remove discs of radius 15 to 90, all over the photo."""
    rng, blank = np.random.default_rng(0), state["selection"].cleared()
    for _ in range(count):
        dab = Dab(*rng.random(2) * blank.size[::-1], rng.uniform(15, 90))
        (stroke := Stroke(blank, Ink().mix_part, 1, dab)).extend(dab)
        state = making.edit_operation("spot", stroke.raster).run(state, choices, task)
    return state


def measure_edits(bench: Bench, photo: Path, edits: int, count: int) -> None:
    """Paint with no edits and with many, and hide some by a click on their eyes."""
    editor, session, view = bench.editor, bench.session, bench.window.findChild(EditsView)
    editor.folder.open([photo])
    bench.settle()

    def paint(title: str) -> float:
        report(f"frame, painting, {title}", frames := bench.drag(count, LEFT, 0.7))
        bench.settle()
        editor.undo()
        bench.settle()
        return float(np.median(frames))

    bare = paint("no edits")
    editor.start_step("Removals", partial(add_removals, count=edits))
    bench.settle()
    ratio = paint(f"{edits} edits") / bare
    print(f"{'  times as long as with none':<38}{ratio:>9.2f}")
    waits = []
    for row in np.linspace(0, edits - 1, 20).astype(int).tolist():
        view.scrollTo(index := view.rows.index(row))
        bench.settle()
        eye, began = view.visualRect(index).topLeft() + QPoint(10, 10), time.perf_counter()
        QTest.mouseClick(view.viewport(), LEFT, pos=eye)
        bench.run_until(
            lambda row=row: not view.rows.rows[row].visible and bench.canvas.renderer.complete
        )
        waits.append(time.perf_counter() - began)
    report("click to hidden edit", waits)
    editor.folder.keep()
    report("event loop held, keeping", bench.settle())
    area = sum(len(scrap.values) for edit in session.state.edits for scrap in edit.pixels)
    held = sum(edit.nbytes for edit in session.state.edits)
    print(f"the edits cover {area / 1e6:.2f} MP, and take {held / 1e6:.1f} MB in memory ", end="")
    print(f"({held / area:.1f} bytes a pixel) and {editor.folder.kept.nbytes / 1e6:.1f} MB on disk")


def measure_retouching(bench: Bench, count: int) -> None:
    """The tools that finish by hand, on the photo that `measure_photo` has left open."""
    toolbox, canvas = bench.editor.toolbox, bench.canvas
    for view, show in (("fitted", canvas.fit), ("at 100%", partial(canvas.zoom_to, 1))):
        show()
        source = QPointF(canvas.rect().center()) + QPointF(40, 30)
        for tool in ("clone", "heal", "restore", "refill"):
            toolbox.set_tool(tool)
            if tool in ("clone", "heal"):  # The right button picks the source.
                bench.mouse(PRESS, source, RIGHT)
                bench.mouse(RELEASE, source, RIGHT)
            bench.settle()
            report(f"frame, {TOOLS[tool].title}, {view}", bench.drag(count, LEFT, 0.7))
            if tool == "refill":  # Its job is a removal, which has been measured.
                bench.editor.escape()
            held = bench.settle()
            if tool == "heal":
                report(f"event loop held, blending, {view}", held)
    canvas.fit()
    toolbox.set_tool("brush")
    bench.drag(count, LEFT, 0.2)
    toolbox.set_tool("drag")
    bench.settle()
    report("frame, Drag to source, fitted", bench.drag(count, LEFT, 0.4))
    bench.settle()


def measure_framing(bench: Bench, photo: Path, count: int) -> None:
    """Drag a thing that covers a tenth of the photo, and the Crop tool's box over a tilted one."""
    editor = bench.editor
    editor.storage.open(photo)
    bench.settle()
    rows, cols = bench.session.state["picture"].size
    thing = np.zeros((rows, cols), np.uint8)
    thing[rows // 4 : 3 * rows // 4, 2 * cols // 5 : 3 * cols // 5] = 255
    editor.scheduler.change("Select", lambda s: s.with_raster("selection", Raster.layer(thing)))
    editor.toolbox.set_tool("move")
    bench.settle()
    report("frame, Move", bench.drag(count, LEFT, 0.5))
    bench.settle()
    editor.toolbox.set_tool("crop")
    bench.session.choose("crop", "ratio", "1:1")
    for angle in (0, 3):
        bench.session.choose("straighten", "angle", angle)
        bench.settle()
        report(f"frame, Crop at {angle}°", bench.drag(count, LEFT, 0.3))
    editor.toolbox.set_tool("brush")


def measure_selecting(bench: Bench, photo: Path, count: int) -> None:
    """Select object. It needs the model."""
    bench.editor.storage.open(photo)
    bench.settle()
    bench.editor.toolbox.set_tool("object")
    report("event loop held, encoding", bench.settle())
    report("frame, pointing", bench.drag(count, NONE, 0.7))
    bench.settle()
    for kind in (PRESS, RELEASE):
        bench.mouse(kind, QPointF(bench.canvas.rect().center()), LEFT)
    report("event loop held, tracing", bench.settle())
    bench.editor.toolbox.set_tool("brush")


def measure_drafts(bench: Bench, strokes: int, title: str) -> float:
    """The median wait for a draft. Each stroke's width is a fixed share of the target's."""
    session, live = bench.session, bench.editor.live
    bench.settle()
    bench.canvas.fit()
    rows, cols = target_size(session.state)
    session.choose("brush", "size", min(40 * max(rows, cols) // 512, 1000))
    rng, waits = np.random.default_rng(0), []
    for stroke in range(strokes):
        bench.editor.toolbox.set_label(stroke % len(session.state.palette))
        start, end = (bench.canvas.view.to_screen(*rng.random(2) * (cols, rows)) for _ in range(2))
        bench.mouse(PRESS, start, LEFT)
        bench.mouse(MOVE, end, LEFT)
        began = time.perf_counter()
        bench.mouse(RELEASE, end, LEFT)
        if live.stale:
            bench.run_until(lambda: live.draft or not live.stale)
            bench.canvas.repaint()
            if not bench.canvas.renderer.complete:  # A large draft takes several frames to show.
                bench.run_until(lambda: bench.canvas.renderer.complete)
            waits.append(time.perf_counter() - began)
        bench.settle()
    report(f"stroke to draft, {title}", waits)
    return float(np.median(waits))


def measure_painting(bench: Bench, photo: Path, strokes: int) -> None:
    """Paint from the bundled meadow at 512×512, and then from the photo at its own size."""
    editor = bench.editor
    editor.storage.open_example("regions")
    editor.scheduler.change("Resize the target", partial(with_target_size, size=(512, 512)))
    bench.settle()
    bench.session.choose("regions", "sample_scale", 1.0)
    editor.start_step("Auto regions", auto_regions)
    meadow = measure_drafts(bench, strokes, "meadow, 512×512")
    for title, reshaping in (("a new picture", False), ("reshaping", True)):
        editor.storage.open(photo)
        bench.settle()
        editor.scheduler.change("Choose the target", partial(with_reshaping, reshaping=reshaping))
        editor.start_step("Auto regions", auto_regions)
        ratio = measure_drafts(bench, strokes, title) / meadow
        print(f"{'  times as long as on the meadow':<38}{ratio:>9.2f}")
        editor.run()
        held = bench.settle()
        report("  event loop held, full size", held)
        report("  whole job, full size", [sum(held)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo", type=Path, help="a large photo, such as one of 20 megapixels")
    parser.add_argument("--frames", type=int, default=200, help="frames in each drag")
    parser.add_argument("--strokes", type=int, default=12, help="strokes in Paint by regions")
    parser.add_argument("--edits", type=int, default=200, help="edits in the list")
    parts = "tools", "edits", "select", "framing", "regions"
    parser.add_argument("--only", choices=parts, help="measure one part")
    arguments = parser.parse_args()
    application()
    with tempfile.TemporaryDirectory() as settings:
        bench = Bench(Path(settings))
        with responsive():
            frames = max(arguments.frames, 4)
            if arguments.only in (None, "tools"):
                measure_photo(bench, arguments.photo, frames)
                measure_retouching(bench, frames)
            if arguments.only in (None, "edits"):
                measure_edits(bench, arguments.photo, max(arguments.edits, 1), frames)
            if arguments.only in (None, "select") and bench.editor.models.has("select"):
                measure_selecting(bench, arguments.photo, frames)
            if arguments.only in (None, "framing"):
                measure_framing(bench, arguments.photo, frames)
            if arguments.only in (None, "regions"):
                measure_painting(bench, arguments.photo, max(arguments.strokes, 1))
        bench.editor.close()


if __name__ == "__main__":
    main()
