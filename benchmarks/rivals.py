"""The tools that Texweave is measured against, with the settings their users get."""

import numpy as np
from PIL import Image

from texweave.core.shared.masks import Box, bounds, widen


def _around(hole: np.ndarray, margin: int) -> Box:
    box = bounds(hole)
    assert box is not None
    return widen(box, margin, hole.shape)


def _resynthesize(picture: np.ndarray, hole: np.ndarray, **settings: int) -> np.ndarray:
    from resynthesizer import resynthesizer as engine

    parameters = engine.getDefaultParams()
    for name, value in settings.items():
        setattr(parameters, name, value)
    return np.asarray(engine.resynthesize(*map(Image.fromarray, (picture, hole)), parameters))


def resynthesizer(photo: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """Resynthesizer's C engine, as its Heal Selection calls it."""
    healed, box = photo.copy(), _around(hole, 50)
    flat = {f"isMakeSeamlesslyTileable{way}": 0 for way in ("Horizontally", "Vertically")}
    healed[box] = _resynthesize(photo[box], hole[box], patchSize=16, maxProbeCount=500, **flat)
    return healed


def patchmatch(photo: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """PyPatchMatch, with 100 pixels of context."""
    from patchmatch.patch_match import inpaint

    healed, box = photo.copy(), _around(hole, 100)
    guess = inpaint(photo[box].copy(), hole[box].astype(np.uint8), patch_size=3)
    np.copyto(healed[box], guess, where=hole[box][..., None])
    return healed


def resynthesizer_texture(sample: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Resynthesizer's C engine, as its Render Texture calls it. The sample lies below."""
    room = (shape[0], 0), (0, max(shape[1] - sample.shape[1], 0))
    hole = np.pad(np.zeros(sample.shape[:2], bool), room, constant_values=True)
    page = np.pad(sample, (*room, (0, 0)))
    grown = _resynthesize(page, hole, matchContextType=0, patchSize=9, maxProbeCount=200)
    return grown[: shape[0], : shape[1]]
