"""`generate`: sizes, seeds, ramps, fitting, progress and refusals."""

import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from texweave.core.errors import Cancelled, OptionError, TexweaveError
from texweave.core.models import FITTED_MODELS, MODEL_OPTIONS, PRESETS, RAMPS, generate

pytestmark = pytest.mark.filterwarnings("error")

EVERY_PRESET = [(model, preset) for model in PRESETS for preset in PRESETS[model]]


@pytest.mark.parametrize(("model", "preset"), EVERY_PRESET)
def test_every_preset_runs_at_any_size(model, preset):
    for shape in [(1, 1), (1, 9), (9, 1), (2, 2), (3, 2), (61, 90)]:
        picture = generate(model, shape, preset=preset)
        assert (picture.shape, picture.dtype) == (shape, np.uint8)
    assert picture.std() > 15


@pytest.mark.parametrize("model", MODEL_OPTIONS)
def test_the_seed_decides_the_picture(model):
    first = generate(model, (40, 50), seed=3)
    assert np.array_equal(first, generate(model, (40, 50), seed=3))
    assert not np.array_equal(first, generate(model, (40, 50), seed=4))


@pytest.mark.parametrize(("model", "preset"), EVERY_PRESET)
def test_a_preset_is_its_parameters_and_none_keeps_them(model, preset):
    expected = generate(model, (20, 30), preset=preset)
    unset = {option.name: None for option in MODEL_OPTIONS[model]}
    assert np.array_equal(generate(model, (20, 30), **unset | {"preset": preset}), expected)
    spelled = {"clip": False} if "clip" in unset else {}
    assert np.array_equal(generate(model, (20, 30), **spelled | PRESETS[model][preset]), expected)


def test_contrast_is_lowered_to_fit_unless_clipping_is_asked_for():
    assert np.isin(generate("ar", (128, 128)), (0, 255)).mean() < 0.03
    assert np.isin(generate("ar", (128, 128), clip=True), (0, 255)).mean() > 0.1
    faint = generate("ar", (128, 128), a=0, b=0, c=0, s=5, mean=60)
    assert (faint.mean(), faint.std()) == pytest.approx((60, 5), abs=0.2)


def test_ising_levels_are_spread_from_black_to_white():
    assert set(generate("ising", (32, 32), levels=4, sweeps=1).flat) == {0, 85, 170, 255}


def test_a_ramp_colors_the_same_grays():
    gray = generate("gmrf", (30, 40))
    colored = generate("gmrf", (30, 40), ramp="#0000ff, #F00")
    assert np.array_equal(colored, np.dstack([gray, 0 * gray, 255 - gray]))
    for name, colors in RAMPS.items():
        assert np.array_equal(
            generate("svd", (9, 9), ramp=name), generate("svd", (9, 9), ramp=colors)
        )


def test_maps_may_be_text_or_numbers():
    table = np.array([[0.5, 0, 0, 0.5, 0, 0], [0.4, 0.1, 0, 0.5, 1, -1]])
    expected = generate("ifs", (30, 30), maps="0.5,0,0,0.5,0,0\n0.4 0.1 0 0.5 1 -1;")
    for maps in (table, table.tolist(), list(table)):
        assert np.array_equal(generate("ifs", (30, 30), maps=maps), expected)


@pytest.mark.parametrize("model", FITTED_MODELS)
def test_like_takes_the_samples_tone_and_direction(model):
    sample = generate("ar", (128, 128), a=0.8, b=0, c=0, s=12, mean=90)
    result = generate(model, (150, 200), like=np.dstack([sample] * 3).astype(np.uint16) * 257)
    assert (result.mean(), result.std()) == pytest.approx((90, 20), abs=1.5)
    result = result.astype(float)
    assert np.diff(result, axis=0).std() > 1.8 * np.diff(result, axis=1).std()
    assert generate(model, (64, 64), like=sample, mean=180).mean() == pytest.approx(180, abs=4)


@pytest.mark.parametrize("model", FITTED_MODELS)
def test_any_sample_gives_a_model_that_runs(model):
    row, col = np.indices((40, 40))
    for sample in (0 * row, 6 * row, 3 * (row + col), 255 * (col % 2), 255 * ((row + col) % 2)):
        result = generate(model, (64, 64), like=sample.astype(np.uint8))
        assert (result.std() == 0) == (sample.std() == 0)


@pytest.mark.parametrize("model", MODEL_OPTIONS)
def test_progress_rises_to_one(model):
    seen = []
    generate(model, (300, 200), progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, pytest.approx(1))


@pytest.mark.parametrize("model", MODEL_OPTIONS)
def test_cancel_stops_the_work_part_way(model):
    stop, seen = threading.Event(), []

    def progress(done):
        seen.append(done)
        if done > 0:
            stop.set()

    with pytest.raises(Cancelled):
        generate(model, (1500, 1500), progress=progress, cancel=stop)
    assert seen[-1] < 0.25


@pytest.mark.parametrize(
    ("model", "options", "reason"),
    [
        ("perlin", {}, "model must be one of ar, ifs"),
        ("ar", {"preset": "fern"}, "preset must be one of clouds, rain"),
        ("ar", {"rank": 3}, "no option 'rank'"),
        ("ar", {"a": 0.5}, r"explodes: \|a \+ c\| \+ b is 1.05"),
        ("ar", {"a": 1, "b": -1, "c": 1}, "explodes"),
        ("ar", {"s": float("nan")}, "s must be a number"),
        ("ar", {"seed": -1}, "seed must be"),
        ("ar", {"ramp": "#123456"}, "two or more colours"),
        ("ar", {"ramp": "red,blue"}, "ramp must be one of sky"),
        ("ar", {"ramp": 3}, "ramp must be"),
        ("gmrf", {"theta1": 0.25, "theta2": 0.25, "theta3": 0, "theta4": 0}, "positive definite"),
        ("ifs", {"maps": "0.5 0 0 0.5 0 0; 1.2 0 0 0.1 0 0"}, "map 2 does not contract.* 1.2"),
        ("ifs", {"maps": "0.5 1 0 0.5 0 0"}, "map 1 does not contract"),
        ("ifs", {"maps": "0.6 -0.8 0.8 0.6 0 0"}, "map 1 does not contract"),
        ("ifs", {"maps": "0.5 0 0 0.5"}, "map 1 has 4 numbers"),
        ("ifs", {"maps": "0.5 0 0 0.5 0 inf"}, "not 'inf'"),
        ("ifs", {"maps": "fern"}, "not 'fern'"),
        ("ifs", {"maps": ";"}, "from 1 to 256 maps"),
        ("ifs", {"maps": "0 0 0 0 0 0 1; 0 0 0 0 1 1"}, "all or none"),
        ("ifs", {"maps": "0 0 0 0 0 0 0"}, "weight must be above 0"),
        ("ising", {"costs": "1 2 3"}, "costs must hold 2 numbers"),
        ("ising", {"costs": "0 99"}, "costs must be from"),
        ("ising", {"like": np.zeros((9, 9), np.uint8)}, "only ar and gmrf"),
        ("svd", {"rank": 17}, "rank must be at most 16 at 20x16"),
    ],
)
def test_refusals_give_the_reason(model, options, reason):
    with pytest.raises(OptionError, match=reason):
        generate(model, (16, 20), **options)


@pytest.mark.parametrize("shape", [(0, 5), (5, -1), (5,), (2.5, 3), None, (100_000, 100_000)])
@pytest.mark.parametrize("model", MODEL_OPTIONS)
def test_impossible_shapes_are_refused(model, shape):
    with pytest.raises(TexweaveError):
        generate(model, shape)


def values_of(option):
    if option.choices:
        return st.sampled_from(option.choices)
    if option.type is str:
        row = st.lists(st.floats(-0.7, 0.7), min_size=6, max_size=6)
        return st.lists(row, min_size=1, max_size=3) if option.name == "maps" else st.text("01 ")
    if option.type is float:
        return st.floats(option.low, option.high)
    return st.booleans() if option.type is bool else st.integers(option.low, min(option.high, 256))


@pytest.mark.parametrize("model", MODEL_OPTIONS)
@settings(derandomize=True, deadline=None, max_examples=30)
@given(data=st.data(), shape=st.tuples(st.integers(1, 20), st.integers(1, 20)))
def test_any_declared_values_give_a_picture_or_one_line_of_refusal(model, data, shape):
    optional = {option.name: values_of(option) for option in MODEL_OPTIONS[model]}
    options = data.draw(st.fixed_dictionaries({}, optional=optional))
    try:
        assert generate(model, shape, **options).shape == shape
    except OptionError as error:
        assert "\n" not in str(error)
