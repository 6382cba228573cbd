"""What install.py does about an old Python, and about missing system packages."""

import ast
import io
import runpy
import sys

import pytest

QT_PACKAGES = "install -y --no-install-recommends libxcb-icccm4 libxcb-keysyms1"


def test_an_old_python_gets_a_clear_message(root, monkeypatch):
    script = root / "install.py"
    ast.parse(script.read_bytes(), feature_version=(3, 4))
    monkeypatch.setattr(sys, "version_info", (3, 8, 10))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or newer, but this is Python 3\.8"):
        runpy.run_path(str(script), run_name="__main__")


@pytest.fixture
def prerequisites(load, monkeypatch):
    """The module, on a Linux that lacks two of Qt's libraries."""
    if sys.platform != "linux":
        pytest.skip("only Linux has system packages to install")
    module = load("prerequisites")
    monkeypatch.setattr(
        module.system, "_loads", lambda name: not ("icccm" in name or "keys" in name)
    )
    return module


@pytest.fixture
def machine(prerequisites, tmp_path, monkeypatch):
    """Sets up a PATH of stand-ins that only record their calls. Returns a reader of the record."""
    log = tmp_path / "log"
    log.touch()

    def machine(manager, *, root=False, answer=None, status=0):
        for name in filter(None, (manager, "sudo")):
            (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >>"{log}"\nexit {status}\n')
            (tmp_path / name).chmod(0o755)
        keyboard = io.StringIO(answer or "")
        keyboard.isatty = lambda: answer is not None
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.setattr(sys, "stdin", keyboard)
        monkeypatch.setattr(prerequisites.system, "is_root", lambda: root)
        return lambda: log.read_text().splitlines()

    return machine


def test_root_installs_missing_libraries_without_asking(prerequisites, machine):
    calls = machine("apt-get", root=True)
    prerequisites.ensure_qt_libraries()
    assert calls() == ["apt-get update -qq", f"apt-get {QT_PACKAGES}"]


def test_a_user_who_agrees_has_them_installed_through_sudo(prerequisites, machine):
    calls = machine("apt-get", answer="y\n")
    prerequisites.ensure_qt_libraries()
    assert calls() == ["sudo apt-get update -qq", f"sudo apt-get {QT_PACKAGES}"]


@pytest.mark.parametrize("answer", [None, "n\n", ""])
@pytest.mark.parametrize(
    ("manager", "advice"),
    [
        ("apt-get", f"sudo apt-get {QT_PACKAGES}"),
        ("dnf", "sudo dnf install -y 'libxcb-icccm.so.4()(64bit)' 'libxcb-keysyms.so.1()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-keysyms xcb-util-wm"),
        (None, "package manager."),
    ],
)
def test_otherwise_the_command_is_printed(prerequisites, machine, capsys, answer, manager, advice):
    calls = machine(manager, answer=answer)
    prerequisites.ensure_qt_libraries()
    assert calls() == [] and capsys.readouterr().err.endswith(f" {advice}\n")


def test_a_failed_installation_still_prints_the_command(prerequisites, machine, capsys):
    machine("apt-get", root=True, status=100)
    prerequisites.ensure_qt_libraries()
    assert capsys.readouterr().err.endswith(f"run:\n    apt-get {QT_PACKAGES}\n")


def test_a_missing_venv_module_names_its_package(load, prerequisites, machine, monkeypatch, capsys):
    machine("apt-get")
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    with pytest.raises(load("shell").InstallError, match="venv"):
        prerequisites.ensure_venv_module()
    assert f"python3.{sys.version_info.minor}-venv" in capsys.readouterr().err


def test_waylands_libraries_are_needed_only_on_wayland(prerequisites, monkeypatch):
    monkeypatch.setattr(prerequisites.system, "_loads", lambda name: "wayland" not in name)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert prerequisites.system.missing_qt_libraries() == []
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert len(prerequisites.system.missing_qt_libraries()) == 2


@pytest.mark.parametrize(
    ("system", "kernel", "limits"),
    [("darwin", "21.6.0", ["PyQt6<6.10", "PyQt6-Qt6<6.10"]), ("darwin", "22.1.0", []),
     ("linux", "21.0", [])],
)  # fmt: skip
def test_an_old_mac_gets_a_qt_that_it_can_load(load, tmp_path, monkeypatch, system, kernel, limits):
    environment, commands = load("environment"), []
    monkeypatch.setattr(environment, "require", lambda command, _: commands.append(command))
    monkeypatch.setattr(environment.system.platform, "release", lambda: kernel)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        environment.Environment(tmp_path)._install(tmp_path, False, ())
    assert [word for word in commands[0] if word.startswith("PyQt6")] == limits
