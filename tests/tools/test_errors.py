import pickle

import numpy as np
import pytest

from texweave import core

IMAGE = np.full((20, 30, 3), 0.5)
MASK = np.zeros((20, 30), bool)
MASK[5:10, 5:10] = True
LABELS = np.zeros((20, 30), int)
SPOILT = np.where(np.indices((20, 30, 3))[0] == 17, np.nan, IMAGE)

CASES = {
    "covers the whole image": lambda: core.heal(IMAGE, MASK | True),
    "sample_from allows nothing": lambda: core.heal(IMAGE, MASK, sample_from=MASK),
    "transparent": lambda: core.heal(np.zeros((20, 30, 4)), MASK),
    "mask is 20x30 but the image is 30x20": lambda: core.heal(IMAGE, MASK.T),
    "NaN or infinity at row 17": lambda: core.heal(SPOILT, MASK),
    "sample has NaN": lambda: core.synthesize(SPOILT, (8, 8)),
    "from 0 to 1, not from 0.0 to 255": lambda: core.heal(IMAGE, MASK * 255.0),
    "uint8, uint16 or float, not int64": lambda: core.heal(LABELS.astype(np.int64), MASK),
    "array of numbers, not str": lambda: core.heal("photo.jpg", MASK),
    "no pixels": lambda: core.heal(IMAGE[:0], MASK[:0]),
    "no option 'speed'": lambda: core.heal(IMAGE, MASK, speed=3),
    "no option 'probes'": lambda: core.heal(IMAGE, MASK, probes=3),
    "draft, normal, best, not 'fine'": lambda: core.heal(IMAGE, MASK, quality="fine"),
    "wei-levoy, not 'magic'": lambda: core.heal(IMAGE, MASK, method="magic"),
    "seed must be a whole number": lambda: core.heal(IMAGE, MASK, seed=-1),
    "map_weight must be a number": lambda: core.heal(IMAGE, MASK, map_weight=float("nan")),
    "progress must be a function": lambda: core.heal(IMAGE, MASK, progress=True),
    "shape must be": lambda: core.synthesize(IMAGE, (0, 5)),
    "over the limit": lambda: core.synthesize(IMAGE, (10**6, 10**6)),
    "give a shape": lambda: core.synthesize(IMAGE),
    "list of samples is empty": lambda: core.synthesize([], (5, 5)),
    "sample_map is missing": lambda: core.synthesize(IMAGE, target_map=LABELS),
    "of one kind": lambda: core.synthesize(IMAGE, sample_map=LABELS, target_map=IMAGE),
    "#ff0000": lambda: core.synthesize(IMAGE, sample_map=LABELS, target_map=LABELS + 0xFF0000),
    "label 1 ": lambda: core.heal(IMAGE, MASK, regions=MASK),
    "no alpha channel": lambda: core.heal_transparency(IMAGE),
    "under half of 20": lambda: core.tile(IMAGE, band=10),
    "margins must be": lambda: core.uncrop(IMAGE, margins=(1, 2, -3, 4)),
    "nothing to replay": lambda: core.Sources().replay(IMAGE),
}


@pytest.mark.parametrize("cause", CASES)
def test_the_error_names_the_cause_in_one_line(cause):
    with pytest.raises(core.TexweaveError, match=cause) as caught:
        CASES[cause]()
    assert "\n" not in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
