"""Bad input gets one line that names the cause, before the slow work, and changes nothing."""

import contextlib
import io
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from texweave.cli import main, work
from texweave.cli.commands import COMMANDS

REMOVE = "remove photo.png --mask mask.png -o out.png"
SYNTH = "synth sample.png -o out.png"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("remov photo.png", ["did you mean remove"]),
        ("remove photo.png -o out.png", ["--mask", "--box", "--mask-color"]),
        ("remove photo.png --mask mask.png", ["-o"]),
        (f"{REMOVE} --colour red", ["--colour"]),
        (f"{REMOVE} --quality superb", ["--quality", "draft, normal, best", "superb"]),
        (f"{REMOVE} --seed -1", ["--seed"]),
        (f"{REMOVE} --seed 1.5", ["--seed", "whole number"]),
        (f"{REMOVE} --map-weight nan", ["--map-weight"]),
        (f"{REMOVE} --probes 2", ["--probes", "--method wei-levoy"]),
        (f"{REMOVE} --method harrison --search tsvq", ["fast, exhaustive"]),
        (f"{REMOVE} --box 1,2,3", ["--box"]),
        (f"{REMOVE} --jobs 0", ["--jobs"]),
        (f"{REMOVE} --format png", ["--format"]),
        (rf"{REMOVE} --also C:\in.png", ["IN:OUT"]),
        (SYNTH, ["--size"]),
        (f"{SYNTH} --size 0x5", ["WIDTHxHEIGHT"]),
        (f"{SYNTH} -x 5", ["-y"]),
        (f"{SYNTH} -x 5 -y 5 -n 4", ["odd", "4"]),
        (f"{SYNTH} --target-map mask.png", ["--sample-map"]),
        (f"{SYNTH} photo.png --size 9 --sample-from mask.png", ["once for each sample"]),
        (f"{SYNTH} photo.png --size 9 --also sample.png:b.png", ["2, not 1"]),
        ("generate perlin -o out.png", ["gmrf"]),
        ("generate ar --preset fern -o out.png", ["--preset", "fern"]),
        ("generate ar --rank 3 -o out.png", ["--rank", "svd"]),
        ("regions photo.png -o out.png", ["-k", "--perspective"]),
        ("regions photo.png -k 400 -o out.png", ["--count", "400"]),
        ("regions --perspective -o out.png", ["--size"]),
        ("uncrop photo.png --percent 5 --margins 1,1,1,1 -o out.png", ["not both"]),
    ],
)
def test_a_senseless_command_line(texweave, line, words):
    texweave.refuses(line, *words, status=2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("absent.jpg", ["absent.jpg"]),
        ("remove absent.jpg --mask mask.png -o out.png", ["absent.jpg"]),
        ("remove empty.png --mask mask.png -o out.png", ["empty.png"]),
        ("remove text.png --mask mask.png -o out.png", ["text.png"]),
        ("remove cut.png --mask mask.png -o out.png", ["cut.png"]),
        ("remove photo.png --mask sample.png -o out.png", ["56", "48", "32"]),
        ("remove photo.png --mask mask.png -o absent/out.png", ["absent"]),
        ("remove photo.png --mask mask.png -o out.xyz", ["xyz"]),
        ("remove photo.png --box 500,500,5,5 -o out.png", ["500"]),
        ("remove photo.png --mask-color nonsense -o out.png", ["nonsense"]),
        (f"{REMOVE} --regions sample.png", ["sample.png is 32x32", "56x48"]),
        (f"{REMOVE} --also sample.png:b.png", ["sample.png is 32x32"]),
        (f"{REMOVE} --also photo.png:out.png", ["two pictures"]),
        (f"{REMOVE} --also photo.png:mask.png", ["--overwrite"]),
        (f"{REMOVE} --also photo.png:b.xyz", ["xyz"]),
        (f"{SYNTH} --size 100000x100000", ["limit", "MP"]),
        ("synth absent.png --size 9 -o out.png", ["absent.png"]),
        ("synth sample.png --size 9 -o sample.png", ["--overwrite"]),
        ("style photo.png --sample sample.png -o sample.png", ["--overwrite"]),
        ("generate ar --size 100000 -o out.png", ["limit"]),
        ("generate ar --like photo.png -o photo.png", ["--overwrite"]),
        ("analyze sample.png -o absent/model.npz", ["absent"]),
        ("analyze sample.png -o sample.png", ["sample.png"]),
        ("regions photo.png -k 2 -o photo.png", ["--overwrite"]),
    ],
)
def test_a_bad_file_is_refused_before_the_slow_work(texweave, monkeypatch, line, words):
    monkeypatch.setattr(work, "progress_bar", lambda *_: pytest.fail("the work was started"))
    Path("empty.png").touch()
    Path("text.png").write_text("not a picture")
    Path("cut.png").write_bytes(Path("photo.png").read_bytes()[:900])
    texweave.refuses(line, *words, status=1)


def test_the_cores_refusals_are_passed_on(texweave):
    texweave.refuses("remove photo.png --box 0,0,56,48 -o out.png", "mask")
    texweave.refuses("generate ar --a 1 --b 1 --c 1 -o out.png", "explode")


def test_an_unexpected_fault_is_one_line_unless_debugging(texweave, monkeypatch):
    monkeypatch.setattr(work, "progress_bar", lambda *_: 1 / 0)
    done = texweave(REMOVE)
    assert done.status == 1 and done.err.count("\n") == 1 and "TEXWEAVE_DEBUG" in done.err
    monkeypatch.setenv("TEXWEAVE_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        texweave(REMOVE)


FLAGS = (
    "--box --grow --seed --size -x -n -k --also --mask-color --horizon --margins --ramp --format"
)
VALUES = ["", "0", "-3", "2", "1e999", "nan", "²", "9" * 30, "4x", ":", "a:b", "1,1,0,-1", "%s"]


@settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    command=st.sampled_from(sorted(set(COMMANDS) - {"install-gimp", "doctor"})),
    pairs=st.lists(st.tuples(st.sampled_from(FLAGS.split()), st.sampled_from(VALUES)), max_size=3),
)
def test_no_command_line_gives_a_traceback(folder, command, pairs):
    words = [command, "absent.png", "-o", "out.png", *(f"{flag}={value}" for flag, value in pairs)]
    with contextlib.redirect_stderr(io.StringIO()) as stderr:
        assert main(words) in (1, 2)
    assert stderr.getvalue().count("\n") == 1 and "unexpected" not in stderr.getvalue()


@pytest.mark.parametrize("name", ["-x.png", "-1.png", "--grow"])
def test_two_dashes_let_a_name_start_with_one(texweave, name):
    Path("photo.png").rename(name)
    assert texweave(f"remove --box 20,16,9,9 -o out.png -- {name}") == (0, "", "")
