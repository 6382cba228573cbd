"""What `style` keeps of its picture."""

import numpy as np

from texweave import core


def test_style_keeps_thin_lines_and_colours_and_redraws_the_rest(texture):
    face, sample = np.full((80, 80, 3), (220, 150, 110), np.uint8), texture((64, 64))
    face[39:41, 20:60] = 40
    result = core.style(face, sample).astype(float)
    assert result[39:41, 25:55].mean() < 0.5 * result[36, 25:55].mean()
    assert (result[:25, :, 0] - result[:25, :, 2]).mean() > 0.7 * 110
    assert result[:25, :, 1].std() > 0.5 * sample.std()
