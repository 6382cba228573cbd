"""The folded layers against their plain formulas, and the whole network against known answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from texweave.core.job import Job
from texweave.vision import layers, view
from texweave.vision.decoder import Role

# Of the four masks for a click, and then for a box.
TRUST = [[0.974, 0.258, 0.896, 0.98], [0.929, 0.923, 0.343, 0.959]]
INSIDE = [[6.81, 1.73, 2.97, 8.67], [-0.46, 0.03, -1.54, 4.52]]
CORNER = [[-8.75, -0.25, -8.02, -10.34], [-4.87, -1.71, -3.53, -13.81]]


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape).astype(np.float32)


def test_gelu_is_the_exact_one_even_far_from_zero():
    values = np.concatenate([3 * normal(70_000), np.float32([-1e4, 1e4])])
    assert_allclose(layers.gelu(values.copy()), values * special.ndtr(values), atol=5e-4)


def test_a_norm_can_be_folded_into_the_next_layer():
    norm = layers.LayerNorm(normal(8, seed=1), normal(8, seed=2), 1e-6)
    first, second = (layers.Linear(normal(8, 8, seed=n), normal(8, seed=n + 9)) for n in (3, 4))
    values = 5 + normal(20, 8)
    folded = norm.into(first).then(second)(layers.standardize(values))
    assert_allclose(folded, second(first(norm(values))), atol=1e-4)
    assert_allclose(layers.standardize(values).std(axis=1), 1, atol=1e-4)


@pytest.mark.parametrize("blanks", [0, 5])
@pytest.mark.parametrize("offset", [0, 300, -300])
def test_attention_is_a_softmax_however_large_the_scores(blanks, offset):
    query, key, value = normal(3, 900, 4), normal(3, 800, 4, seed=1), normal(3, 800, 6, seed=2)
    query[..., 0], key[..., 0] = offset, 1
    keys, values = (np.pad(each, ((0, 0), (0, blanks), (0, 0))) for each in (key, value))
    expected = special.softmax(query.astype(float) @ keys.swapaxes(1, 2), axis=2) @ values
    assert_allclose(layers.attend(query, key, value, blanks), expected, atol=2e-4)


def test_the_network_gives_what_a_plain_forward_pass_does(select_model):
    """The figures are from an unfolded implementation. At 256 px, some windows are cut short."""
    rows, cols = np.indices((256, 256))
    disc = np.hypot(rows - 120, cols - 100) < 50
    picture = np.dstack([rows, cols, np.where(disc, 230, 40)]).astype(np.float32) / 255
    encoder, decoder = view.networks(Job())
    embedding = encoder.encode(picture, Job())
    clicked = decoder.decode(embedding, np.array([[0.4, 0.5]]), [Role.INSIDE])
    corners = np.array([[0.15, 0.2], [0.65, 0.7]])
    boxed = decoder.decode(embedding, corners, (Role.TOP_LEFT, Role.BOTTOM_RIGHT))
    assert_allclose([clicked.trust, boxed.trust], TRUST, atol=0.003)
    assert_allclose([each.logits[:, 30, 25] for each in (clicked, boxed)], INSIDE, atol=0.05)
    assert_allclose([each.logits[:, 60, 61] for each in (clicked, boxed)], CORNER, atol=0.05)
