"""What `find_dust`, its spots and its view promise for every input."""

import threading

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, InputError, OptionError, find_dust
from texweave.core.dust import find_spots, mask_of_spots, reveal_dust

pytestmark = pytest.mark.filterwarnings("error")


def with_channel(photo, value):
    return np.dstack([photo, np.broadcast_to(np.uint8(value), photo.shape[:2])])


LAYOUTS = {
    "16 bits": lambda photo: photo * np.uint16(257),
    "12 linear bits in 16": lambda photo: (4095 * (photo / 255) ** 2.2).astype(np.uint16),
    "float16": lambda photo: (photo / 255).astype(np.float16),
    "float64": lambda photo: photo / 255,
    "floats up to 255": lambda photo: photo.astype(np.float32),
    "linear beyond 1": lambda photo: (40 * (photo / 255) ** 2.2).astype(np.float32),
    "huge": lambda photo: (photo / 255) ** 2.2 * 1e30,
    "grey": lambda photo: photo[..., 1],
    "one channel": lambda photo: photo[..., 1:2],
    "grey and alpha": lambda photo: with_channel(photo[..., 1], 255),
    "alpha": lambda photo: with_channel(photo, 255),
    "column order": np.asfortranarray,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_dust_is_found_in_every_layout(dirty, layout):
    photo, dust = dirty
    mask = find_dust(LAYOUTS[layout](photo))
    assert mask.dtype == bool
    assert mask[dust].mean() > 0.99
    assert mask.sum() < 3 * dust.sum()


def test_the_inks_of_cmyk_take_light(dirty):
    photo, dust = dirty
    light = photo.max(axis=2, keepdims=True) / 255
    inks = np.dstack([1 - photo / 255 / light, 1 - light])
    assert find_dust(inks, alpha=False)[dust].all()


@pytest.mark.parametrize("void", [np.nan, np.inf, -np.inf, "transparent"])
def test_what_is_not_shown_is_no_dust_and_hides_none(dirty, void):
    photo, dust = dirty
    hidden = np.zeros(dust.shape, bool)
    hidden[230:, :180] = hidden[120:124, 300:304] = hidden[150:170, 126:140] = True
    if void == "transparent":
        image = with_channel(photo, 255 * ~hidden)
    else:
        image = np.where(hidden[..., None], void, photo / 255)
    mask = find_dust(image)
    assert mask[dust & ~hidden].all()
    assert not mask[hidden].any()
    assert (reveal_dust(image)[240:, :170] == 128).all()


def random_picture(seed):
    """Blotches and dots of any size, dtype and layout."""
    rng = np.random.default_rng(seed)
    shape = tuple(rng.choice([1, 2, 9, 50, 161], 2, p=[0.1, 0.1, 0.1, 0.2, 0.5]))
    dots = (rng.random(shape) < 0.003) * rng.normal(0, 3, shape)
    grey = rng.random() + ndimage.gaussian_filter(dots, rng.uniform(0.5, 3))
    image = grey[..., None] + rng.choice([0, 0.01]) * rng.random((*shape, rng.integers(1, 5)))
    return [(255 * image.clip(0, 1)).astype(np.uint8), image, 1e38 * image, -image][seed % 4]


@pytest.mark.parametrize("seed", range(40))
def test_one_search_holds_what_every_lower_sensitivity_finds(seed):
    image, alpha = random_picture(seed), seed % 3 > 0
    image.flags.writeable = False
    spots = find_spots(image, sensitivity=1, alpha=alpha)
    for sensitivity in (0, 0.5, 0.8):
        chosen = [spot for spot in spots if spot.sensitivity <= sensitivity]
        mask = find_dust(image, sensitivity=sensitivity, alpha=alpha)
        assert np.array_equal(mask, mask_of_spots(chosen, image.shape))
    assert reveal_dust(image, alpha=alpha).shape == image.shape[:2]


def test_each_thing_is_one_spot_inside_its_ring(dirty):
    photo, dust = dirty
    spots = find_spots(photo)
    assert len(spots) == ndimage.label(dust)[1]
    for spot in spots:
        rows, cols = np.nonzero(mask_of_spots([spot], photo.shape))
        away = np.hypot(cols + 0.5 - spot.centre[0], rows + 0.5 - spot.centre[1])
        assert spot.radius - 1 < away.max() < spot.radius


def test_the_view_makes_a_faint_spot_plain_and_the_ground_even(sky):
    sky.shade(180, 240, 12, 0.03)
    sky.lay(sky.rows > 300, 60)
    view = reveal_dust(sky.photo)
    assert view.dtype == np.uint8
    assert view[sky.away(180, 240) < 6].mean() < 90
    ground = ndimage.uniform_filter(1.0 * view, 9)[(sky.away(180, 240) > 30) & (sky.rows < 270)]
    assert abs(ground - 128).max() < 12


@pytest.mark.parametrize("work", [find_dust, reveal_dust])
def test_progress_rises_to_one(dirty, work):
    seen = []
    work(dirty[0], progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize("work", [find_dust, reveal_dust])
def test_it_can_be_cancelled_during_the_work(dirty, work):
    stop = threading.Event()
    with pytest.raises(Cancelled):
        work(dirty[0], progress=lambda done: stop.set(), cancel=stop)


def test_bad_input_is_named(dirty):
    photo = dirty[0]
    with pytest.raises(InputError, match="uint8, uint16 or float"):
        find_dust(photo.astype(int))
    with pytest.raises(OptionError, match="sensitivity must be a number from 0 to 1"):
        find_dust(photo, sensitivity=50)
    with pytest.raises(OptionError, match="alpha"):
        find_dust(photo, alpha="no")
