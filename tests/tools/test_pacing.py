"""Drafts may take only a small share of the time."""

import numpy as np

from texweave.core import heal
from texweave.core.shared import pacing


def test_a_slow_preview_gets_fewer_drafts_and_the_same_result(texture, disc, monkeypatch):
    image, clock = texture((200, 200, 3)), [0.0]
    monkeypatch.setattr(pacing, "monotonic", lambda: clock[0])

    def previews(seconds):
        shown = []

        def show(top, left, block):
            clock[0] += seconds
            shown.append(block)

        mask = disc(image.shape, 100, 100, 50)
        return heal(image, mask, structure=False, preview=show), shown

    (result, every), (same, few) = previews(0), previews(1)
    assert len(every) > 3 and len(few) == 2  # They are the first draft and the finished hole.
    np.testing.assert_array_equal(result, same)
    np.testing.assert_array_equal(every[-1], few[-1])
