"""Time and score Texweave beside its rivals, on photos with holes or on texture samples.

    python benchmarks/quality.py fills FOLDER resynthesizer patchmatch normal draft best
    python benchmarks/quality.py textures FOLDER resynthesizer normal method=harrison

For fills, FOLDER holds NAME.jpg and masks NAME.KIND.png (make_holes.py draws some). For textures
it holds PNG samples, each grown to 256×256. An engine is a rival, a quality, or KEY=VALUE options
joined by commas. The engines take turns, and a case's time is the median of its runs. Speed is
given against the first engine. Set OMP_NUM_THREADS=1 to compare one thread with one thread.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rivals
from perception import FillScorer, score_texture
from PIL import Image

from texweave.core import heal, synthesize
from texweave.core.shared.masks import bounds, widen

Case = tuple[tuple[np.ndarray, Any], Callable[[np.ndarray], dict[str, float]], Any]
THUMBNAIL = 256


def rgb(path: Path) -> np.ndarray:
    return np.asarray(Image.open(path).convert("RGB"))


def fill_cases(folder: Path) -> Iterator[Case]:
    """An engine's arguments, the function that scores its result, and the part worth showing."""
    for path in sorted(folder.glob("*.*.png")):
        truth = rgb(path.with_suffix("").with_suffix(".jpg"))
        hole = rgb(path)[..., 0] >= 128
        if box := bounds(hole):
            arguments = truth * ~hole[..., None], hole
            yield arguments, FillScorer(truth, hole), widen(box, 40, hole.shape)


def texture_cases(folder: Path) -> Iterator[Case]:
    for sample in map(rgb, sorted(folder.glob("*.png"))):
        yield (sample, (256, 256)), partial(score_texture, sample=sample), ...


def engine(name: str, fills: bool) -> Callable[..., np.ndarray]:
    if rival := getattr(rivals, name if fills else f"{name}_texture", None):
        return rival
    pairs = [part.split("=") if "=" in part else ("quality", part) for part in name.split(",")]
    options: dict[str, Any] = {key: int(text) if text.isdigit() else text for key, text in pairs}
    return partial(heal if fills else synthesize, **options)


def timed(work: Callable[..., np.ndarray], arguments: tuple[Any, ...]) -> tuple[float, np.ndarray]:
    began = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - began, result


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=["fills", "textures"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("engines", nargs="+")
    parser.add_argument("--sheet", type=Path, help="save every result, an engine a column")
    parser.add_argument("--runs", type=int, default=3, help="how many of each (default: 3)")
    args = parser.parse_args()
    fills = args.task == "fills"
    cases = list((fill_cases if fills else texture_cases)(args.folder))
    if not cases:
        parser.error(f"{args.folder} holds no cases")
    sheet = Image.new("RGB", (THUMBNAIL * len(args.engines), THUMBNAIL * len(cases)))
    scores: dict[str, list[dict[str, float]]] = {name: [] for name in args.engines}
    engines = [engine(name, fills) for name in args.engines]
    for row, (arguments, score, shown) in enumerate(cases):
        turns = [[timed(each, arguments) for each in engines] for _ in range(args.runs)]
        for col, name in enumerate(args.engines):
            seconds, result = np.median([turn[col][0] for turn in turns]), turns[0][col][1]
            scores[name].append({"seconds": seconds} | score(result))
            small = Image.fromarray(result[shown])
            small.thumbnail((THUMBNAIL, THUMBNAIL))
            sheet.paste(small, (col * THUMBNAIL, row * THUMBNAIL))
    first = np.mean([each["seconds"] for each in scores[args.engines[0]]])
    for name, rows in scores.items():
        means = {key: np.mean([each[key] for each in rows]) for key in rows[0]}
        figures = "  ".join(f"{key} {value:.3f}" for key, value in means.items())
        print(f"{name:36} {first / means['seconds']:6.1f}x  {figures}")
    if args.sheet:
        sheet.save(args.sheet)


if __name__ == "__main__":
    main()
