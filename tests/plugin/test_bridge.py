"""The wire, the engine as a process, and the blending. None of this needs GIMP."""

import ast
import io
import runpy
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, Mock

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.options import TOOL_OPTIONS
from texweave.plugin import installer, launch, pixels
from texweave.plugin.inside import blocks, bridge, system, wire
from texweave.plugin.inside.rect import GimpRect
from texweave.plugin.suite import declare_suite
from texweave.plugin.tools import TOOLS

ENGINE = [sys.executable, "-P", launch.__file__]


@pytest.mark.parametrize("kind", pixels.DTYPES)
def test_pixels_cross_the_wire_unchanged_and_a_cut_message_is_noticed(picture, kind):
    block = pixels.to_block(picture(5, 7, 4, pixels.DTYPES[kind]), kind)
    stream = io.BytesIO()
    wire.send(stream, {"tool": "é"}, {"image": block})
    sent = b"a greeting from sitecustomize\n" + stream.getvalue()
    message, received = wire.receive(io.BytesIO(sent))
    assert message == {"tool": "é"}
    assert pixels.to_block(pixels.from_block(received["image"]), kind) == block
    for length in (0, 40, len(sent) - 1):
        with pytest.raises(EOFError):
            wire.receive(io.BytesIO(sent[:length]))


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_blend_is_exact_at_its_ends_and_between_them_elsewhere(picture, dtype, channels):
    under, over = (picture(9, 9, channels, dtype, seed) for seed in (1, 2))
    weight = np.random.default_rng(0).choice([0, 0.3, 1], (9, 9))
    mixed = pixels.lay_over(under, over, weight)
    assert_array_equal(mixed[weight == 0], under[weight == 0])
    assert_array_equal(mixed[weight == 1], over[weight == 1])
    assert ((np.minimum(under, over) <= mixed) & (mixed <= np.maximum(under, over))).all()


@pytest.mark.parametrize(("kind", "channels"), [("u8", 1), ("u16", 3), ("float", 4)])
def test_blocks_are_combined_as_numpy_would(picture, kind, channels):
    old, base = (picture(7, 9, channels, pixels.DTYPES[kind], seed) for seed in (1, 2))
    new = np.where(np.random.default_rng(0).random(old.shape) < 0.2, 0, old)
    first, second, third = (pixels.to_block(array, kind) for array in (old, new, base))
    mixed = blocks.where(blocks.differing(first, second), second, third)
    changed = (old != new).any(axis=2, keepdims=True)
    assert_array_equal(pixels.from_block(mixed), np.where(changed, new, base))
    wider = blocks.padded(second, GimpRect(5, 3, 9, 7), GimpRect(4, 1, 13, 9))
    expected = np.pad(new, ((2, 0), (1, 3), (0, 0)))
    assert_array_equal(pixels.from_block(wider), expected)
    assert list(blocks.occupied(wider)) == list(255 * expected.any(axis=2).ravel())


def test_a_transparent_pixel_lends_no_colour_to_a_blend():
    clear_red, blue = np.uint8([[[255, 0, 0, 0]]]), np.uint8([[[0, 0, 255, 255]]])
    assert pixels.lay_over(clear_red, blue, np.full((1, 1), 0.4)).tolist() == [[[0, 0, 255, 102]]]


def test_the_engine_reports_progress_and_ends_when_its_input_closes(picture):
    options = {"width": 3000, "height": 3000, "method": "harrison"}
    request = {"version": wire.VERSION, "tool": "render-texture", "options": options}
    with subprocess.Popen(ENGINE, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        try:
            wire.send(child.stdin, request, {"image": pixels.to_block(picture(), "u8")})
            assert 0 <= wire.receive(child.stdout)[0]["progress"] < 1
            child.stdin.close()
            assert child.wait(30) == 1
        finally:
            child.kill()


def test_a_plug_in_from_another_version_is_told_to_reinstall():
    with (
        bridge.Engine({"command": ENGINE, "environment": {}}) as engine,
        pytest.raises(bridge.PlugInError, match=r"different versions.*install-gimp"),
    ):
        engine.ask({"tool": "retired"}, {}, print)


def test_the_engine_starts_without_what_it_does_not_need():
    command = [ENGINE[0], "-X", "importtime", *ENGINE[1:]]
    report = subprocess.run(command, input="", capture_output=True, text=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "texweave.plugin.engine" in loaded and "Traceback" not in report
    assert not loaded & {"PyQt6", "PIL", "tifffile", "imagecodecs", "numpy.f2py.f2py2e"}


@pytest.mark.parametrize(("side", "context"), [(9, None), (9, 30), (190, None), (330, None)])
def test_the_crop_that_gimp_sends_holds_all_that_the_core_reads(picture, side, context):
    image, mask = picture(1200, 1200, 1), np.zeros((1200, 1200), bool)
    mask[431 : 431 + side, 437 : 437 + side] = True
    x, y, width, height = GimpRect(437, 431, side, side).with_context(context)
    crop, options = np.s_[y : y + height, x : x + width], {"quality": "draft"}
    whole = core.heal(image, mask, context=context, **options)
    assert_array_equal(core.heal(image[crop], mask[crop], context=context, **options), whole[crop])
    whole = core.fill(image, mask, image[:40, :40], **options)
    assert_array_equal(core.fill(image[crop], mask[crop], image[:40, :40], **options), whole[crop])


def test_gimps_own_python_and_libraries_do_not_reach_the_engine():
    leaked = dict.fromkeys(["PYTHONHOME", "LD_PRELOAD", "DYLD_LIBRARY_PATH", "PATH"], "/gimp")
    cleaned = system.clean_environment(leaked | {"DISPLAY": ":1"}, {"PATH": "/bin"})
    assert cleaned == {"DISPLAY": ":1", "PATH": "/bin"}


def test_a_flatpak_starts_the_engine_on_the_host():
    command = system.host_command({"command": ["/a b/python"], "environment": {"PATH": "/bin"}})
    assert command == ["flatpak-spawn", "--host", "--env=PATH=/bin", "/a b/python"]


def test_code_inside_gimp_needs_only_python_3_10_and_gi():
    for source in installer.sources():
        for node in ast.walk(ast.parse(source.read_bytes(), feature_version=(3, 10))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                assert node.level < 2, source
                names = [] if node.level else [node.module]
            allowed = {"gi", *sys.stdlib_module_names} - {"socket", "pickle"}
            assert {name.split(".")[0] for name in names} <= allowed, source


def test_the_suite_offers_every_option_once():
    suite = {declared["tool"]: declared["arguments"] for declared in declare_suite()}
    assert set(suite) == set(TOOLS)
    for arguments in suite.values():
        assert len({argument["name"] for argument in arguments}) == len(arguments)
    offered = {argument.get("keyword") for arguments in suite.values() for argument in arguments}
    # GIMP turns a picture itself, and Heal Transparency then fills the corners.
    tools = {tool: options for tool, options in TOOL_OPTIONS.items() if tool != "straighten"}
    declared = [*tools.values(), *METHOD_OPTIONS.values()]
    assert {option.name for options in declared for option in options} <= offered


@pytest.mark.parametrize("moment", ["while editing", "as the picture returns"])
def test_the_editor_outlives_a_plug_in_that_dies(picture, disc, tmp_path, moment):
    command = [sys.executable, Path(__file__).with_name("editor_user.py"), "strand", tmp_path]
    sent = {"image": pixels.to_block(picture(), "u8")}
    sent["selection"] = pixels.to_block(disc()[..., None] * np.uint8(255), "u8")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        try:
            wire.send(child.stdin, {"version": wire.VERSION, "tool": "edit", "options": {}}, sent)
            while not (tmp_path / "away").exists():
                assert child.poll() is None
                time.sleep(0.05)
            if moment == "as the picture returns":
                (tmp_path / "away").unlink()
                assert "result" in wire.receive(child.stdout)[1]
            child.stdin.close()
            child.wait(60)
        finally:
            child.kill()
    assert (np.load(tmp_path / "kept.npy") != picture())[disc()].any()


def test_an_appimages_libraries_do_not_reach_the_engine():
    names = ["GIO_MODULE_DIR", "GTK_PATH", "GDK_PIXBUF_MODULE_FILE", "LIBHEIF_PLUGIN_PATH", "NEW"]
    inherited = dict.fromkeys(names, "/tmp/.mount_GIMP/usr/lib") | {
        "APPDIR": "/tmp/.mount_GIMP",
        "XDG_DATA_DIRS": "/tmp/.mount_GIMP/usr/share/:/usr/share",
        "DISPLAY": ":1",
    }
    cleaned = system.clean_environment(inherited, {})
    assert cleaned == {"XDG_DATA_DIRS": "/usr/share", "DISPLAY": ":1"}


def test_on_windows_there_is_no_console_and_no_stderr(monkeypatch):
    monkeypatch.setattr(system, "sys", SimpleNamespace(platform="win32", stderr=None))
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    keywords = system.start_keywords({"command": ["python.exe"], "environment": {}})
    assert keywords["creationflags"] == 0x08000000 and "start_new_session" not in keywords
    assert "`py install.py`" in system.reinstall_advice()
    monkeypatch.setattr(system, "os", SimpleNamespace(_exit=sys.exit))
    with pytest.raises(SystemExit, match="0"):
        system.leave()


@pytest.mark.parametrize("kind", ["text", "vector", "link", "plain"])
def test_gimp_3_2s_new_layers_are_known_to_take_no_pixels(monkeypatch, kind):
    monkeypatch.setitem(sys.modules, "gi.repository", MagicMock())
    path = Path(bridge.__file__).with_name("canvas.py")
    canvas = runpy.run_path(str(path), run_name="texweave.plugin.inside.canvas")
    names = "text", "vector", "link"
    answers = {f"is_{name}_layer": Mock(return_value=name == kind) for name in names}
    assert canvas["is_generated"](SimpleNamespace(**answers)) == (kind != "plain")
