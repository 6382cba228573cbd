"""The engine's side of each procedure: from GIMP's pixels to a call of the core."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from texweave import core
from texweave.core.errors import InputError
from texweave.core.shared.pixels import has_alpha, white

from . import editing, pixels

_MOST_LOOPS = 8  # Each piece of a selection takes seconds, so any more are looked at as one.


@dataclass(frozen=True)
class GimpRequest:
    """What GIMP sent. Arrays are (rows, cols, channels); `image` is the layer or a part of it."""

    arrays: dict[str, np.ndarray]
    options: dict[str, Any]  # keywords for the core
    linear: bool = False

    @property
    def image(self) -> np.ndarray:
        """The pixels to work on."""
        return self.arrays["image"]

    def coverage(self, name: str = "selection") -> np.ndarray:
        """How far each pixel is selected: float32 (rows, cols); all ones with no selection."""
        if name not in self.arrays:
            return np.ones(self.image.shape[:2], np.float32)
        coverage = pixels.convert(self.arrays[name][..., 0], np.dtype(np.float32))
        # Every precision then agrees.
        return np.where(coverage < 0.5 / 255, 0, coverage.clip(0, 1))


class Change(NamedTuple):
    """New pixels, and how far each replaces the old one: (rows, cols) in 0..1."""

    pixels: np.ndarray
    weight: np.ndarray


class NewSelection(NamedTuple):
    """What to select, in place of changing any pixel: bool (rows, cols)."""

    mask: np.ndarray


def heal_selection(request: GimpRequest) -> Change:
    """Replace outright every pixel that is selected at all: a blend would leave a ghost."""
    image, coverage, options = request.image, _selected(request), dict(request.options)
    mask = coverage > 0
    if mask.all():
        raise InputError("the selection covers the whole layer: select only what should go")
    if has_alpha(image) and not image[~mask, -1].any():
        raise InputError(
            "the layer is empty around the selection: choose another, or turn on Sample merged"
        )
    if "under" in request.arrays and (image[..., -1] == white(image.dtype)).all():
        image = pixels.with_alpha(image, False)  # Merging adds alpha even to an opaque picture.
    if options.pop("refine", False):
        mask = core.refine_mask(image, coverage, cancel=options.get("cancel")) > 0
    options |= {
        name: request.arrays[name] for name in ("reference", "sketch") if name in request.arrays
    }
    if options.pop("guess", False):
        from texweave.vision import guessing  # No other fill should wait for this to load.

        return Change(guessing.heal(image, mask, **options), mask)
    return Change(core.heal(image, mask, **options), mask)


def heal_transparency(request: GimpRequest) -> Change:
    """Fill what is transparent, within the selection."""
    image = request.image
    weight = _selected(request) * (image[..., -1] < white(image.dtype))
    if not weight.any():
        raise InputError("nothing here is transparent: erase what should go, or use Heal Selection")
    healed = core.heal_transparency(image, **request.options)
    return Change(healed, weight * _differs(healed, image))


def fill(request: GimpRequest) -> Change:
    """Fill the selection from the sample, under the maps if there are any."""
    image, coverage, options = request.image, _selected(request), dict(request.options)
    sample, kind = request.arrays["sample"], options.pop("map_kind", "auto")
    options["sample_from"] = _sample_from(request)
    if "input-map" in request.arrays:
        from texweave.files.maps import maps_from_pixels  # Only maps need the image codecs loaded.

        layers = [request.arrays["input-map"], request.arrays["output-map"]]
        options["sample_map"], options["target_map"] = maps_from_pixels(layers, kind=kind)
    # With nothing known, there is nothing to join.
    mask = coverage > 0 if options.pop("join", True) else np.ones(coverage.shape, bool)
    return Change(core.fill(image, mask, sample, **options), _firm(coverage))


def move(request: GimpRequest) -> Change:
    """Move what is selected. The thing's outline is its own, so feathering counts for nothing."""
    options = dict(request.options)
    offset = options.pop("right"), options.pop("down")
    moved = core.move(request.image, _selected(request) > 0, offset, **options)
    return Change(moved, _differs(moved, request.image))


def uncrop(request: GimpRequest) -> Change:
    """Add the margins that GIMP asks for."""
    top, _, _, left = request.options["margins"]
    wider = core.uncrop(request.image, **request.options)
    border = np.ones(wider.shape[:2], bool)
    inside = np.s_[top : top + len(request.image), left : left + request.image.shape[1]]
    border[inside] = _differs(wider[inside], request.image)  # A dark last line is filled too.
    return Change(wider, border)


def render_texture(request: GimpRequest) -> Change:
    """More of the selected texture."""
    options = dict(request.options)
    shape = options.pop("height"), options.pop("width")
    if "selection" in request.arrays:
        options["sample_from"] = _inner(_selected(request))
    return Change(core.synthesize(request.image, shape, **options), np.ones(shape, bool))


def make_seamless(request: GimpRequest) -> Change:
    """Remake the edges."""
    tiled = core.tile(request.image, **request.options)
    return Change(tiled, _differs(tiled, request.image))


def map_style(request: GimpRequest) -> Change:
    """Repaint with the sample."""
    sample, usable = request.arrays["sample"], _sample_from(request)
    if usable is not None:
        sample = pixels.cut_out(sample, usable)  # What is transparent is never copied.
    return Change(core.style(request.image, sample, **request.options), _selected(request))


def enlarge(request: GimpRequest) -> Change:
    """Scale up, with detail."""
    larger = core.enlarge(request.image, **request.options)
    return Change(larger, np.ones(larger.shape[:2], bool))


def generate_texture(request: GimpRequest) -> Change:
    """Paint the selection from a parametric model."""
    from texweave.core.models import generate

    options = dict(request.options)
    if "colors" in options:
        options["ramp"] = options.pop("colors")
    texture = generate(options.pop("model"), request.image.shape[:2], **options)
    return Change(pixels.from_srgb(texture, request.image, request.linear), _selected(request))


def remove_dust(request: GimpRequest) -> Change | NewSelection:
    """Find the dust within the selection, and heal or select it."""
    options, selected = dict(request.options), _inner(_selected(request))
    only_select = options.pop("only_select")
    dust = core.find_dust(request.image, **options) & selected
    if not dust.any():
        raise InputError("no dust was found: a higher sensitivity finds more")
    if only_select:
        return NewSelection(dust)
    return Change(core.heal(request.image, dust, cancel=options["cancel"]), dust)


def select_object(request: GimpRequest) -> NewSelection:
    """The things inside each piece of the selection."""
    from texweave.vision.parts import MaskPart  # No other tool should wait for these to load.
    from texweave.vision.photo import ShownPhoto
    from texweave.vision.select import select_things

    rough = _inner(_selected(request))
    pieces, count = ndimage.label(rough, np.ones((3, 3), bool))
    loops = [MaskPart.of(rough)]
    if count <= _MOST_LOOPS:
        boxes = enumerate(ndimage.find_objects(pieces), start=1)
        loops = [MaskPart(box, pieces[box] == number) for number, box in boxes]
    mask = select_things(ShownPhoto(request.image), loops=loops, **request.options)
    if not mask.any():
        raise InputError("nothing stands out inside the selection: draw it around a whole thing")
    return NewSelection(mask)


def edit(request: GimpRequest) -> Change | None:
    """Open the editor. None means that the user came back with nothing."""
    image = request.image
    shown = image.astype(np.float32) if image.dtype == np.float64 else image.copy()
    profile = request.arrays["profile"].tobytes() if "profile" in request.arrays else None
    selection = request.coverage() > 0 if "selection" in request.arrays else None
    edited = editing.edit(
        shown[..., 0] if shown.shape[2] == 1 else shown.copy(), profile, selection
    )
    if edited is None:
        return None
    edited = edited.reshape(shown.shape)
    changed = _differs(edited, shown)
    return Change(edited.astype(image.dtype), changed) if changed.any() else None


def _selected(request: GimpRequest) -> np.ndarray:
    coverage = request.coverage()
    if not coverage.any():
        raise InputError("the selection misses this layer: move it, or choose another layer")
    return coverage


def _differs(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    return np.any(new != old, axis=2)


def _inner(coverage: np.ndarray) -> np.ndarray:
    """What lies inside a feathered selection's outline."""
    return coverage >= coverage.max() / 2


def _firm(coverage: np.ndarray) -> np.ndarray:
    """Full weight inside each hole's outline, so nothing shows through, and a fade outside."""
    holes, count = ndimage.label(coverage > 0)
    peaks = np.concatenate([[1], ndimage.maximum(coverage, holes, np.arange(1, count + 1))])
    return np.minimum(2 * coverage / peaks[holes], 1)


def _sample_from(request: GimpRequest) -> np.ndarray | None:
    if "sample-hole" in request.arrays:
        return request.coverage("sample-hole") == 0
    if "sample-selection" in request.arrays:
        return _inner(request.coverage("sample-selection"))
    return None


TOOLS: dict[str, Callable[[GimpRequest], Change | NewSelection | None]] = {
    "heal-selection": heal_selection,
    "heal-transparency": heal_transparency,
    "fill-with-texture": fill,
    "move": move,
    "uncrop": uncrop,
    "render-texture": render_texture,
    "make-seamless": make_seamless,
    "map-style": map_style,
    "enlarge": enlarge,
    "resynthesize": fill,
    "generate-texture": generate_texture,
    "remove-dust": remove_dust,
    "select-object": select_object,
    "edit": edit,
}
