"""Make the pictures of docs/generators.md: python docs/scripts/generators.py"""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from texweave.core.models import FITTED_MODELS, PRESETS, RAMPS, generate

ROOT = Path(__file__).resolve().parents[2]
SIDE, GAP, CAPTION = 192, 8, 24
RAMP_OF = {
    "clouds": "sky", "rain": "water", "brushed": "steel", "canvas": "sand",
    "fern": "leaf", "sierpinski": "ink", "dragon": "water", "spiral": "fire",
    "diagonal": "ink", "maze": "sand", "camouflage": "moss", "threads": "water",
    "grain": "sand", "plaster": "stone", "wood": "wood",
    "chip": "leaf", "weave": "sand", "plaid": "water",
}  # fmt: skip


def save_sheet(name: str, tiles: list[tuple[str, np.ndarray]], columns: int) -> None:
    """Write equally sized, captioned pictures as one grid."""
    height, width = np.add(tiles[0][1].shape[:2], (CAPTION, GAP))
    rows = -(-len(tiles) // columns)
    sheet = Image.new("RGB", (columns * width + GAP, rows * height + GAP), "white")
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(13)
    for index, (caption, pixels) in enumerate(tiles):
        left, top = GAP + index % columns * width, GAP + index // columns * height
        sheet.paste(Image.fromarray(pixels), (left, top))
        draw.text((left, top + len(pixels) + 3), caption, fill="#222222", font=font)
    sheet.save(ROOT / "docs" / "images" / f"generators-{name}.jpg", quality=80, optimize=True)


def main() -> None:
    for model, presets in PRESETS.items():
        tiles = []
        for preset in presets:
            ramp = RAMP_OF[preset]
            picture = generate(model, (SIDE, SIDE), preset=preset, ramp=ramp)
            tiles.append((f"{preset} (ramp {ramp})", picture))
        save_sheet(model, tiles, len(tiles))

    save_sheet("ramps", [(ramp, generate("ar", (64, 152), ramp=ramp)) for ramp in RAMPS], 5)

    tiles = []
    for name in ("lawn", "gravel"):
        sample = np.asarray(Image.open(ROOT / "files" / "samples" / f"{name}.png").convert("L"))
        tiles.append((name, sample))
        tiles += [(model, generate(model, sample.shape, like=sample)) for model in FITTED_MODELS]
    save_sheet("like", tiles, len(tiles))


if __name__ == "__main__":
    main()
