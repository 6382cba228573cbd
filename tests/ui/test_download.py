"""The dialog that offers a model. What stands for the network here is a function."""

import hashlib
import threading
from dataclasses import replace

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QLabel, QProgressBar

from texweave.ui.window.download import DownloadDialog
from texweave.vision import ModelError, catalog, download, store, view
from texweave.vision.errors import MissingModelError

FILE = b"weights" * 100


@pytest.fixture(autouse=True)
def network(monkeypatch):
    """It sends half of the file, and the rest once `.set()` is called."""
    flowing = threading.Event()
    flowing.asked, flowing.down = [], False

    def fetch(model, folder, job):
        flowing.asked.append(model.name)
        if flowing.down:
            raise ModelError("cannot download it: there is no network")
        while not flowing.wait(0.002):
            job.report(0.5)
        (folder / "model.safetensors").write_bytes(FILE)

    def networks(_):
        raise MissingModelError("its file is damaged", "select")

    for name, model in catalog.MODELS.items():
        small = replace(model, size=len(FILE), sha256=hashlib.sha256(FILE).hexdigest())
        monkeypatch.setitem(catalog.MODELS, name, small)
    monkeypatch.setattr(download, "_fetch", fetch)
    monkeypatch.setattr(view, "networks", networks)
    return flowing


@pytest.fixture
def user(user, photo):
    user.open(photo)
    return user


def dialog(user):
    return next(
        (each for each in user.window.findChildren(DownloadDialog) if each.isVisible()), None
    )


def says(user):
    return " ".join(each.text() for each in dialog(user).findChildren(QLabel) if each.isVisible())


def press(user, name):
    QTest.mouseClick(user.find(name, QAbstractButton, dialog(user)), Qt.MouseButton.LeftButton)


def test_nothing_is_fetched_until_the_user_agrees(user, network):
    user.key("S")
    assert all(line in says(user) for line in catalog.MODELS["select"].terms.splitlines())
    press(user, "Cancel")
    user.wait()
    assert not network.asked and not dialog(user) and user.editor.toolbox.tool.title == "Brush"


def test_a_download_shows_its_progress_and_ends_with_the_tool_in_hand(user, network):
    user.key("S")
    press(user, "Download")
    user.until(lambda: dialog(user).findChild(QProgressBar).value() > 400)
    network.set()
    user.until(lambda: not dialog(user))
    assert user.editor.toolbox.tool.title == "Select object" and "is ready" in user.notes[-1]


def test_work_goes_on_during_a_download_and_keeps_its_tool(user, network):
    user.key("S")
    press(user, "Download")
    user.drag((150, 100), wait=False)
    user.until(lambda: user.steps == ["Brush"] and not user.editor.toolbox.gesture)
    network.set()
    user.until(lambda: not dialog(user))
    assert user.editor.toolbox.tool.title == "Brush"


def test_cancel_leaves_no_file(user, network, no_models):
    user.key("S")
    press(user, "Download")
    user.until(lambda: network.asked)
    press(user, "Cancel")
    user.until(lambda: not any(no_models.iterdir()))
    assert not user.errors and not user.session.scheduler.working


def test_after_a_failure_the_user_can_point_to_a_file(user, network, tmp_path):
    network.down = True
    user.key("S")
    press(user, "Download")
    user.wait()
    assert "no network" in says(user)
    for content in (FILE[::-1], FILE):
        (tmp_path / "own.safetensors").write_bytes(content)
        user.will_choose(tmp_path / "own.safetensors")
        press(user, "Use a file…")
        user.wait()
        assert content == FILE or "SHA-256" in says(user)
    assert store.is_present(catalog.MODELS["select"]) and not dialog(user)


def test_a_damaged_model_is_told_of_once_and_then_offered(user, no_models):
    no_models.mkdir()
    (no_models / "select.safetensors").write_bytes(FILE[::-1])
    user.key("S")
    user.point((150, 100))
    user.wait()
    assert len(user.errors) == 1 and "damaged" in user.errors[0]
    user.key("S")
    assert "damaged" in says(user)
