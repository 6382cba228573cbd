"""Make the pictures of the pages on the command, the library and its methods."""

import contextlib
import runpy
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from texweave import core
from texweave.files import LABEL_COLORS, sample_path

DOCS = Path(__file__).resolve().parent.parent
Row = dict[str, np.ndarray]


def sample(name: str) -> np.ndarray:
    return np.asarray(Image.open(sample_path(name)).convert("1" if "mask" in name else "RGB"))


def example(name: str) -> dict[str, Any]:
    """The variables that an example ends with."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return runpy.run_path(str(DOCS.parent / "examples" / f"{name}.py"))


def coloured(labels: np.ndarray) -> np.ndarray:
    return (np.array(LABEL_COLORS)[labels.astype(int), None] >> [16, 8, 0] & 255).astype(np.uint8)


def marked(photo: np.ndarray, mask: np.ndarray) -> np.ndarray:
    return np.where(mask[..., None], photo // 2 + np.uint8([127, 20, 20]), photo)


def save(name: str, height: int, *rows: Row) -> None:
    """Rows of captioned pictures, all of one height."""
    font = ImageFont.load_default(14)
    sheet, right = Image.new("RGB", (4000, len(rows) * (height + 26)), "white"), 0
    for number, row in enumerate(rows):
        left, top = 0, number * (height + 26)
        for caption, pixels in row.items():
            size = round(height * pixels.shape[1] / len(pixels)), height
            sheet.paste(Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS), (left, top))
            ImageDraw.Draw(sheet).text((left + 2, top + height + 3), caption, "black", font)
            right, left = max(right, left + size[0]), left + size[0] + 6
    sheet.crop((0, 0, right, sheet.height)).save(DOCS / "images" / name, quality=86)


def maps() -> None:
    made = example("paint_by_regions")
    row = {"Photo": made["photo"], "find_regions": coloured(made["regions"])}
    save("regions.jpg", 260, row, {"Result": made["landscape"], "Map": coloured(made["painted"])})
    made = example("clouds_on_a_checkerboard")
    row = {"Sample": made["sky"], "Its map": coloured(made["clouds"])}
    row |= {"Target map": coloured(made["board"]), "Result": made["checkered"]}
    save("checkerboard.jpg", 256, row)
    made, box = example("remove_with_depth"), np.s_[380:, 310:650]
    row = {"Hole": marked(made["photo"].pixels, made["hole"])[box]}
    row |= {"Depth": (made["depth"][box] * 255).astype(np.uint8), "Result": made["field"][box]}
    save("depth.jpg", 280, row)


def presets() -> None:
    photo = np.asarray(Image.fromarray(sample("meadow.jpg")).reduce(3))
    row = {
        "uncrop": core.uncrop(photo, percent=25),
        "tile": np.tile(core.tile(sample("gravel.png")), (2, 2, 1)),
        "style": core.style(photo, sample("gravel.png"), strength=0.3),
        "enlarge": core.enlarge(photo[60:170, 200:310]),
    }
    save("presets.jpg", 220, row)


def methods() -> None:
    searches = ("exhaustive", "tsvq", "codebook", "som")
    engines: dict[str, dict[str, Any]] = {"patch": {}, "harrison": {"method": "harrison"}}
    engines |= {f"wei-levoy, {name}": {"method": "wei-levoy", "search": name} for name in searches}
    rows = []
    for texture in map(sample, ("brick.png", "gravel.png", "lawn.png")):
        framed = np.pad(texture, ((24, 24), (24, 24), (0, 0)), constant_values=255)
        grown = {
            name: core.synthesize(texture, (176, 176), **each) for name, each in engines.items()
        }
        rows.append({"sample": framed} | grown)
    photo, mask, box = sample("meadow.jpg"), sample("meadow.mask.png"), np.s_[230:490, 630:890]
    healed = {name: core.heal(photo, mask, **each)[box] for name, each in engines.items()}
    save("methods.jpg", 176, *rows, {"hole": marked(photo, mask)[box]} | healed)


def orders() -> None:
    brick = sample("brick.png")
    row = {"sample": np.pad(brick, ((32, 32), (32, 32), (0, 0)), constant_values=255)}
    grow = partial(core.synthesize, brick, (192, 192), method="harrison", keep_pattern=False)
    for order in ("top-down", "left-right", "priority"):
        row[f"{order}, passes=0"] = grow(order=order, passes=0)
    save("harrison-orders.jpg", 192, row | {"the defaults": grow()})


if __name__ == "__main__":
    for make in (maps, presets, methods, orders):
        make()
