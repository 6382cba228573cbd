"""Whatever a user does, and whenever each task ends, nothing is dropped without a word.

The test chooses when each job, edit and save ends. It looks at the editor in the turn just before
each action and in the turn just after, and asks that the action took effect or was refused aloud.
"""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from texweave.files import Picture
from texweave.ui.model.document.state import LAYERS, MASK
from texweave.ui.model.tools.catalog import TOOLS

PIXELS = {
    "grey": lambda rgb: Picture(rgb[..., 1]),
    "deep with alpha": lambda rgb: Picture(np.dstack([rgb, rgb[..., 1]]).astype(np.uint16) * 257),
    "float": lambda rgb: Picture((rgb / 200).astype(np.float32)),
    "cmyk": lambda rgb: Picture(np.dstack([rgb, rgb[..., 0] // 4]), cmyk=True),
}
REFUSAL = re.compile(
    "was cancelled|cannot be used|left out|changed nothing|no room|to copy from|called off|follow"
)
SPOT_BRUSHES, PIXEL_BRUSHES = ("spot", "refill"), ("restore", "clone", "heal")
TOOL_NAMES = {tool: name for name, tool in TOOLS.items()}
TOOL_KEYS = {tool.key: name for name, tool in TOOLS.items() if name not in ("hand", "crop")}
WORKSPACE_KEYS = {"Alt+1": "remove", "Alt+2": "fill", "Alt+3": "regions"}
OTHER_KEYS = [*"123IXY[]", "Left", "Right", "Backspace", "Ctrl+C", *["Esc"] * 4]


def layer_after(after):
    return after.state[after.layer].read()


def enter_took_effect(before, after):
    applied = before.review and not after.review
    return before.gesture or after.job or applied or after.said > before.said


EFFECTS = {
    "Ctrl+A": lambda _, after: layer_after(after).all(),
    "Ctrl+D": lambda before, after: not after.state.painted(before.layer),
    "Ctrl+I": lambda before, after: after.state[before.layer] is not before.state[before.layer],
    "Ctrl+Z": lambda before, after: before.spots or before.gesture or after.undone > before.undone,
    "Ctrl+Y": lambda before, after: before.gesture or after.undone < before.undone,
    "Return": enter_took_effect,
    "Del": lambda _, after: after.job,
    "T": lambda before, after: before.gesture or after.job,
    **{key: lambda _, after, tool=tool: after.tool == tool for key, tool in TOOL_KEYS.items()},
    **{key: lambda _, after, w=w: after.workspace == w for key, w in WORKSPACE_KEYS.items()},
}
KEYS = [*EFFECTS, *OTHER_KEYS, *["Return"] * 7, *"BBBRRRE", "Alt+1", "Alt+1", "Ctrl+Z"]


def drag_took_effect(x, y, image, before, after):
    """Whether a drag that starts at `x` and `y`, and goes well down and right, did its work."""
    tool, layer = before.tool, after.layer
    if before.gesture or LAYERS[layer].image != image:  # A polygon is open, or the tab has changed.
        return tool == "polygon" or after.state is not before.state
    if tool in SPOT_BRUSHES:
        return after.job and after.spots.value_at((int(y), int(x)))
    if tool in PIXEL_BRUSHES:
        return after.state["picture"] is not before.state["picture"]
    if tool == "polygon":
        return after.gesture
    if tool == "dust":  # It adds a ring, or first ends the review that hides them.
        return len(after.rings) > len(before.rings) or (before.review and not after.review)
    if tool == "move" and (box := before.state["selection"].bounds) and after.job:
        return after.job.title == "Move" and box
    if tool == "object":
        return after.state[layer] is not before.state[layer]
    if tool == "drag" and before.state["selection"].value_at((int(y), int(x))):
        return after.job and after.job.title == TOOLS[tool].title
    row, col = (0, 0) if tool in ("brush", "eraser", "wand", "bucket") else (5, 9)
    value = after.state[layer].value_at((int(y) + row, int(x) + col))
    if before.job and before.state[layer].value_at((int(y) + row, int(x) + col)):
        value = value or tool != "eraser"  # It was marked already, and the job has used it up.
    return value == 0 if tool == "eraser" else value > 0


class Witness:
    """Holds each action to its effect, and each job to landing or being stopped aloud."""

    def __init__(self, user, monkeypatch):
        self.user, self.scheduler = user, user.session.scheduler
        self.said, self.faults, self.checked = [], [], 0
        self.waiting = 0  # So many actions have not had their turn.
        self.stopping = False  # The user is pressing a key that stops a job.
        self._job, self._landed, self._resuming = None, set(), set()
        user.session.noted.connect(self.said.append)
        user.session.failed.connect(self.said.append)
        self.scheduler.tasks_changed.connect(self._watch_job)
        start_job = self.scheduler.start_job

        def watched(title, work, done, *more, **keywords):
            start_job(title, work, lambda s: (self._landed.add(task), done(s)), *more, **keywords)
            task = self.scheduler.job
            if keywords.get("resumes"):
                self._resuming.add(task)

        monkeypatch.setattr(self.scheduler, "start_job", watched)

    def _watch_job(self):
        last, now = self._job, self.scheduler.job
        if last is not now:
            self._job, heard = now, self.said[self._since :] if last else []
            self._since = len(self.said)
            again = last and (last in self._resuming or (now and now.title == last.title))
            told = last and any(f"{last.title} was stopped" in line for line in heard)
            failed = any(line in self.user.errors for line in heard)
            excused = self.stopping
            if last and not (last in self._landed or again or told or failed or excused):
                self.faults.append(f"the job {last.title} vanished")

    def look(self):
        editor, session = self.user.editor, self.user.session
        toolbox = editor.toolbox
        return SimpleNamespace(
            state=session.state, workspace=session.workspace.name, said=len(self.said),
            tool=TOOL_NAMES[toolbox.tool], layer=toolbox.layer, gesture=toolbox.gesture,
            spots=toolbox.kit.spots.marks, job=self.scheduler.job, review=editor.reviewer.review,
            undone=len(session.document.history.undone),
            rings=toolbox.kit.dusting.corrections.added,
        )  # fmt: skip

    def expect(self, name, act, took_effect):
        seen = []
        self.waiting += 1

        def judge():
            self.waiting -= 1
            before, after = seen[0], self.look()
            refused = any(REFUSAL.search(line) for line in self.said[before.said :])
            self.checked += not refused
            if not (refused or took_effect(before, after)):
                self.faults.append(f"{name} did nothing, with {before.tool} on {before.layer}")

        self.scheduler.in_turn(lambda: seen.append(self.look()))
        act()
        self.scheduler.in_turn(judge)

    def drag(self, rng):
        canvases = self.user.window.canvases
        beside = canvases.sample.isVisible() and rng.random() < 0.4
        canvas, (x, y) = canvases.sample if beside else canvases.main, rng.integers(2, 32, 2) + 0.5
        if rng.random() < 0.15 and self.user.editor.toolbox.tool.shows_source:
            self.user.drag((x + 20, y + 9), wait=False, keys=Qt.KeyboardModifier.AltModifier)
        if (
            canvas.split
            and abs(canvas.view.to_screen(x, y).x() - canvas.split * canvas.width()) < 10
        ):
            return  # A press there would take hold of the split.
        image = LAYERS[canvas.content.layer].image
        self.expect(
            "a drag",
            lambda: self.user.drag(
                (x, y), (x + 14, y), (x + 14, y + 12), canvas=canvas, wait=False
            ),
            lambda before, after: drag_took_effect(x, y, image, before, after),
        )

    def key(self, key):
        def effect(before, after):
            on_labels = key in ("Ctrl+A", "Ctrl+I") and LAYERS[before.layer].kind != MASK
            return not on_labels and EFFECTS[key](before, after)

        self.stopping = key in ("Esc", "Ctrl+Z")
        if key in EFFECTS:
            self.expect(key, lambda: self.user.key(key, wait=False), effect)
        else:
            self.user.key(key, wait=False)
        self.stopping = False


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(PIXELS)))
def test_random_use(eager, user, photo, pace, color_model, monkeypatch, tmp_path, seed, kind):
    rng, picture = np.random.default_rng(seed), PIXELS[kind](photo[70:130, 110:190])
    toolbox, storage, document = user.editor.toolbox, user.editor.storage, user.session.document
    user.open(picture, "photo.tif", brush=12)
    user.session.choose("common", "quality", "draft")
    for image in ("fill_sample", "region_sample"):
        storage.set_sample(image, lambda _: picture)
    user.key("Alt+3")
    user.type("Width", "64")
    user.type("Height", "48")
    user.key("Alt+1")
    document.history.done.clear()  # Undo must not take the samples away.
    first, witness, saves, exports = document.state, Witness(user, monkeypatch), [], []
    pace.hold()
    for step in range(140):
        choice = rng.random()
        if choice < 0.33:
            witness.drag(rng)
        elif choice < 0.37:
            toolbox.set_layer(
                str(rng.choice(["selection", "sampling", "source", "labels", "ramp", "sketch"]))
            )
        elif choice < 0.39:
            saves.append(tmp_path / f"{step}.ora")
            storage.save(saves[-1])
        elif choice < 0.41:
            exports.append(tmp_path / f"{step}.tif")
            storage.export("picture", exports[-1])
        else:
            witness.key(str(rng.choice(KEYS)))
        while rng.random() < 0.35 and pace.end_one(rng):
            pass
    pace.release()
    user.key("Alt+1")
    assert toolbox.kit.spots.marks is None  # A spot's job may be stopped, but is then done again.
    assert not witness.faults and not witness.waiting and witness.checked > 50
    assert not [error for error in user.errors if "fault" in error]
    assert all(path.exists() for path in saves)
    called_off = sum(note.startswith("Export was called off") for note in user.notes)
    assert sum(not path.exists() for path in exports) == called_off
    assert document.state["picture"].read().dtype == picture.pixels.dtype
    while document.history.done:
        user.key("Ctrl+Z")
    for name, raster in first.rasters.items():
        np.testing.assert_array_equal(document.state[name].read(), raster.read())
