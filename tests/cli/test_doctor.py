"""`install-gimp` and `doctor`."""

import sys

import pytest

from texweave import core
from texweave.cli import system
from texweave.cli.commands import doctor

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's folders and run bit")


@pytest.fixture(autouse=True)
def no_gimp(folder, monkeypatch):
    """An empty home and PATH. The child that starts Qt is spared loading the whole editor."""
    for name in ("XDG_CONFIG_HOME", "GIMP3_DIRECTORY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setattr(doctor, "_START_QT", doctor._START_QT.replace("texweave.ui, ", ""))


def test_a_machine_without_gimp_is_healthy(texweave):
    done = texweave("doctor")
    assert done.status == 0 and "note  GIMP: no GIMP 3" in done.out
    assert "ok    Engine" in done.out and "ok    Editor" in done.out
    texweave.refuses("install-gimp", "no GIMP 3", "--gimp-dir")


def test_an_old_gimp_is_named(texweave, folder):
    (folder / ".config/GIMP/2.10").mkdir(parents=True)
    texweave.refuses("install-gimp", "2.10")


def test_a_lost_run_bit_is_found_and_the_plug_in_can_be_removed(texweave, folder):
    plug_in = folder / "my gimp/plug-ins/texweave"
    done = texweave(["install-gimp", "--gimp-dir", "my gimp"])
    assert done.status == 0 and str(plug_in) in done.out
    (plug_in / "texweave.py").chmod(0o644)
    done = texweave(["doctor", "--gimp-dir", "my gimp"])
    assert done.status == 1 and "1 fault found" in done.out
    assert "not executable" in done.out and "Cure: run `texweave install-gimp" in done.out
    assert texweave(["install-gimp", "--uninstall", "--gimp-dir", "my gimp"]).status == 0
    assert not plug_in.exists()


def test_each_fault_is_reported_with_its_cure(texweave, monkeypatch):
    monkeypatch.setattr(core, "heal", lambda image, mask: image)
    monkeypatch.setenv("QT_QPA_PLATFORM", "no-such-platform")
    monkeypatch.setattr(system, "missing_qt_libraries", lambda: ["libxcb-icccm.so.4"])
    monkeypatch.setattr(system, "package_manager", lambda: "apt-get")
    done = texweave("doctor")
    assert done.status == 1 and "2 faults found" in done.out and "wrong pixels" in done.out
    assert "apt-get install -y --no-install-recommends libxcb-icccm4" in done.out


def test_an_absent_model_is_a_note_and_a_damaged_one_a_fault(no_models):
    verdict, what, _ = next(doctor._check_models())
    assert verdict == "note" and "156 MB" in what and "download select`" in what
    no_models.mkdir()
    (no_models / "select.safetensors").write_bytes(b"cut")
    verdict, what, cure = next(doctor._check_models())
    assert verdict == "FAULT" and "damaged" in what and "download select`" in cure


def test_a_whole_model_is_named(select_model, monkeypatch):
    monkeypatch.undo()  # The model is in the real home.
    assert next(doctor._check_models())[0] == "ok"
