"""SAM 2.1's prompt encoder and mask decoder (Ravi et al. 2024), for a single picture.

A prompt has a dozen tokens, and a picture has thousands of cells. So the projections of the cells
are moved onto the tokens, which gives the same attention with a fraction of the products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from .hiera import Embedding
from .layers import LayerNorm, Linear, Weights, gelu, softmax

_HEADS = 8
_FLOOR = 1e-5  # The decoder's norms add this to the variance.
_TRANSFORMER = "mask_decoder.transformer"


class Role(IntEnum):
    """What a point of a prompt says."""

    INSIDE = 1
    TOP_LEFT = 2
    BOTTOM_RIGHT = 3


class Decoded(NamedTuple):
    """The model's four masks. The first suits a box or several points. For a single point, the
    others are the whole thing, a small part of it and a larger part."""

    logits: np.ndarray  # (4, rows, cols) at a quarter of the encoded side; positive inside
    trust: np.ndarray  # (4,): the overlap with the truth that the model expects of each


class MaskDecoder:
    """Turns an embedding and a prompt into masks."""

    def __init__(self, weights: Weights) -> None:
        def perceptron(name: str) -> list[Linear]:
            layers = ("proj_in", "layers.0", "proj_out")
            return [Linear.read(weights, f"mask_decoder.{name}.{layer}") for layer in layers]

        outputs = ("obj_score_token", "iou_token", "mask_tokens")
        self._outputs = np.vstack([weights(f"mask_decoder.{name}.weight") for name in outputs])
        self._frequencies = weights("shared_image_embedding.positional_embedding")
        self._roles = weights("prompt_encoder.point_embed.weight")
        self._last = weights("prompt_encoder.not_a_point_embed.weight")
        self._no_mask = weights("prompt_encoder.no_mask_embed.weight")
        self._layers = [_TwoWayLayer(weights, number) for number in range(2)]
        self._final = _Attention.read(weights, f"{_TRANSFORMER}.final_attn_token_to_image")
        self._final_norm = LayerNorm.read(weights, f"{_TRANSFORMER}.layer_norm_final_attn", _FLOOR)
        self._doublings = [_doubling(weights, f"mask_decoder.upscale_conv{n}") for n in (1, 2)]
        self._doubled_norm = LayerNorm.read(weights, "mask_decoder.upscale_layer_norm")
        self._mask_heads = [perceptron(f"output_hypernetworks_mlps.{n}") for n in range(4)]
        self._trust_head = perceptron("iou_prediction_head")
        self._grid = lru_cache(maxsize=2)(self._place_grid)

    def decode(self, embedding: Embedding, points: np.ndarray, roles: Sequence[Role]) -> Decoded:
        """The masks for a prompt of (x, y) `points`, which run from 0 to 1."""
        rows, cols, channels = embedding.coarse.shape
        prompt = np.vstack([self._outputs, self._place(points) + self._roles[[*roles]], self._last])
        cells = embedding.coarse.reshape(-1, channels) + self._no_mask
        tokens, places = prompt, self._grid(rows, cols)
        for layer in self._layers:
            tokens, cells = layer(tokens, cells, prompt, places)
        tokens = self._final_norm(
            tokens + self._final.gather(tokens + prompt, cells + places, cells)
        )
        heads = [_perceive(head, tokens[2 + n]) for n, head in enumerate(self._mask_heads)]
        middle = _add_doubled(self._doublings[0](cells), embedding.middle)
        fine = _add_doubled(self._doublings[1](gelu(self._doubled_norm(middle))), embedding.fine)
        logits = np.array(heads) @ gelu(fine).reshape(16 * rows * cols, -1).T
        trust = 1 / (1 + np.exp(-_perceive(self._trust_head, tokens[1])))
        return Decoded(logits.reshape(4, 4 * rows, 4 * cols), trust)

    def _place(self, points: np.ndarray) -> np.ndarray:
        """The Fourier features of (x, y) points."""
        angles = (2 * np.pi * (2 * points - 1)).astype(np.float32) @ self._frequencies
        return np.hstack([np.sin(angles), np.cos(angles)])

    def _place_grid(self, rows: int, cols: int) -> np.ndarray:
        ys, xs = np.indices((rows, cols)).reshape(2, -1) + 0.5
        return self._place(np.column_stack([xs / cols, ys / rows]))


@dataclass(frozen=True)
class _Attention:
    """Attention with eight heads, between a few tokens and any number of cells."""

    query: Linear
    key: Linear
    value: Linear
    output: Linear

    @classmethod
    def read(cls, weights: Weights, name: str) -> "_Attention":
        query, *others = (Linear.read(weights, f"{name}.{part}_proj") for part in "qkvo")
        scale = (len(query.bias) // _HEADS) ** -0.5
        return cls(Linear(query.matrix * scale, query.bias * scale), *others)

    def gather(self, tokens: np.ndarray, placed: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """What each token takes from the cells. `placed` are the cells with their places added."""
        probes = _heads(self.query(tokens)) @ _heads(self.key.matrix).swapaxes(1, 2)
        shares = softmax(probes.reshape(-1, placed.shape[1]) @ placed.T, axis=1)
        taken = (shares @ cells).reshape(_HEADS, len(tokens), -1) @ _heads(self.value.matrix)
        return self.output(taken.swapaxes(0, 1).reshape(len(tokens), -1) + self.value.bias)

    def scatter(self, cells: np.ndarray, placed: np.ndarray, tokens: np.ndarray) -> np.ndarray:
        """What each cell takes from the tokens. `placed` are the tokens with the prompt added."""
        keys = _heads(self.key(placed))
        probes = keys @ _heads(self.query.matrix).swapaxes(1, 2)
        scores = (probes.reshape(-1, cells.shape[1]) @ cells.T).reshape(_HEADS, len(tokens), -1)
        scores += keys @ self.query.bias.reshape(_HEADS, -1, 1)
        offers = _heads(self.value(tokens)) @ self.output.matrix.reshape(_HEADS, keys.shape[2], -1)
        offers += self.output.bias / _HEADS  # Each head's shares add up to 1.
        shares = softmax(scores, axis=1).reshape(-1, len(cells))
        return shares.T @ offers.reshape(len(shares), -1)


class _TwoWayLayer:
    """The tokens attend to each other and to the cells, and then the cells to the tokens."""

    def __init__(self, weights: Weights, number: int) -> None:
        name = f"{_TRANSFORMER}.layers.{number}"
        self._first = number == 0
        self._among, self._gathering, self._scattering = (
            _Attention.read(weights, f"{name}.{part}")
            for part in ("self_attn", "cross_attn_token_to_image", "cross_attn_image_to_token")
        )
        self._mlp = [Linear.read(weights, f"{name}.mlp.proj_{end}") for end in ("in", "out")]
        norm = partial(LayerNorm.read, weights, floor=_FLOOR)
        self._norms = [norm(f"{name}.layer_norm{n}") for n in (1, 2, 3, 4)]

    def __call__(
        self, tokens: np.ndarray, cells: np.ndarray, prompt: np.ndarray, places: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if self._first:
            tokens = self._among.gather(tokens, tokens, tokens)
        else:
            tokens = tokens + self._among.gather(tokens + prompt, tokens + prompt, tokens)
        tokens, placed = self._norms[0](tokens), cells + places
        tokens = self._norms[1](tokens + self._gathering.gather(tokens + prompt, placed, cells))
        tokens = self._norms[2](tokens + _perceive(self._mlp, tokens))
        taken = self._scattering.scatter(placed, tokens + prompt, tokens)
        taken += cells
        return tokens, self._norms[3](taken)


def _heads(values: np.ndarray) -> np.ndarray:
    """(n, channels) as (heads, n, channels of one head)."""
    return values.reshape(len(values), _HEADS, -1).swapaxes(0, 1)


def _perceive(layers: Sequence[Linear], values: np.ndarray) -> np.ndarray:
    """A perceptron, with a rectifier between each two layers."""
    for layer in layers[:-1]:
        values = np.maximum(layer(values), 0)
    return layers[-1](values)


def _doubling(weights: Weights, name: str) -> Linear:
    """A transposed convolution, as a layer that gives each cell's 2×2 finer cells in a row."""
    kernel = weights(f"{name}.weight").transpose(0, 2, 3, 1)
    return Linear(kernel.reshape(len(kernel), -1), np.tile(weights(f"{name}.bias"), 4))


def _add_doubled(doubled: np.ndarray, finer: np.ndarray) -> np.ndarray:
    """The result of a `_doubling` layer, laid out on the `finer` grid and added to it."""
    rows, cols, channels = finer.shape
    laid = doubled.reshape(rows // 2, cols // 2, 2, 2 * channels).swapaxes(1, 2)
    return np.add(laid, finer.reshape(laid.shape), order="C").reshape(finer.shape)
