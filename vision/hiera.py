"""SAM 2.1's image encoder: the Hiera backbone (Ryali et al. 2023) and its feature pyramid."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texweave.core.job import Job
from texweave.core.shared.threads import chunks

from .layers import LayerNorm, Linear, Weights, attend, gelu, standardize

_BACKBONE = "vision_encoder.backbone"
_HEAD_CHANNELS = 96
_WINDOWS = (8, 8, 4, 4, 14, 0, 14, 0, 14, 0, 14, 7)  # Each block's; 0 is the whole picture.
_HALVING = (1, 3, 10)  # These blocks halve the grid, and double the channels.
_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)
_TOKENS = 800  # So many at a time keep the products at full speed and their results in cache.


class Embedding(NamedTuple):
    """What the encoder makes of a picture. Each array is (rows, cols, channels)."""

    coarse: np.ndarray  # at a sixteenth of the picture's side
    middle: np.ndarray  # at an eighth
    fine: np.ndarray  # at a quarter


class Hiera:
    """The encoder, with its weights folded for speed."""

    def __init__(self, weights: Weights) -> None:
        self._patches = Linear.read(weights, f"{_BACKBONE}.patch_embed.projection")
        self._places = weights(f"{_BACKBONE}.pos_embed")[0]
        self._window_places = weights(f"{_BACKBONE}.pos_embed_window")[0].transpose(1, 2, 0)
        self._blocks = [_HieraBlock.read(weights, number) for number in range(len(_WINDOWS))]
        top, coarse, middle, fine = (
            Linear.read(weights, f"vision_encoder.neck.convs.{number}") for number in range(4)
        )
        self._necks = {  # by the last block of each stage
            0: fine.then(Linear.read(weights, "mask_decoder.conv_s0")),
            2: middle.then(Linear.read(weights, "mask_decoder.conv_s1")),
            9: Linear(coarse.matrix, coarse.bias + weights("no_memory_embedding").ravel()),
            11: top,
        }

    def encode(self, rgb: np.ndarray, job: Job) -> Embedding:
        """Encode (rows, cols, 3) floats from 0 to 1. Each side is a multiple of 32."""
        tokens, stages = self._embed(rgb), []
        for number, block in enumerate(self._blocks):
            job.report(number / len(self._blocks))
            tokens = block(tokens, job)
            if number in self._necks:
                stages.append(self._necks[number](tokens))
        fine, middle, coarse, top = stages
        return Embedding(coarse + top.repeat(2, 0).repeat(2, 1), middle, fine)

    def _embed(self, rgb: np.ndarray) -> np.ndarray:
        """A token for every fourth pixel each way, from the 7×7 around it and from its place."""
        padded = np.pad((rgb - _MEAN) / _DEVIATION, ((3, 3), (3, 3), (0, 0)))
        patches = sliding_window_view(padded, (7, 7), (0, 1))[::4, ::4]
        rows, cols = patches.shape[:2]
        tokens = self._patches(patches.reshape(rows, cols, -1))
        across = (self._places @ _bicubic(7, cols).T).transpose(1, 2, 0)
        tokens += (_bicubic(7, rows) @ across.reshape(7, -1)).reshape(tokens.shape)
        tokens.reshape(rows // 8, 8, cols // 8, 8, -1)[...] += self._window_places[:, None]
        return tokens


@dataclass(frozen=True)
class _HieraBlock:
    """Attention within windows, and then a perceptron. Its layers take standardised tokens."""

    window: int
    shortcut: Linear | None  # Only a block that halves has one.
    qkv: Linear
    mixing: Linear
    widening: Linear
    narrowing: Linear

    @classmethod
    def read(cls, weights: Weights, number: int) -> "_HieraBlock":
        def layer(name: str) -> Linear:
            return Linear.read(weights, f"{_BACKBONE}.blocks.{number}.{name}")

        first, second = (
            LayerNorm.read(weights, f"{_BACKBONE}.blocks.{number}.layer_norm{n}") for n in (1, 2)
        )
        # The keys' bias changes no softmax, and the values' can be added after it. Without them,
        # a token that pads a window has a key and a value of zero, and need not be computed.
        qkv, mixing = layer("attn.qkv"), layer("attn.proj")
        query_bias, _, value_bias = np.split(qkv.bias, 3)
        scale = np.array([_HEAD_CHANNELS**-0.5, 1, 1], np.float32).repeat(len(query_bias))
        qkv = Linear(qkv.matrix * scale, np.pad(query_bias, (0, 2 * len(query_bias))) * scale)
        return cls(
            _WINDOWS[number],
            first.into(layer("proj")) if number in _HALVING else None,
            first.into(qkv),
            Linear(mixing.matrix, mixing(value_bias)),
            second.into(layer("mlp.proj_in")),
            layer("mlp.proj_out"),
        )

    def __call__(self, tokens: np.ndarray, job: Job) -> np.ndarray:
        """The next (rows, cols, channels) tokens. Those given may be overwritten."""
        rows, cols = tokens.shape[:2]
        step = 2 if self.shortcut else 1
        result = tokens
        if self.shortcut:
            result = np.empty((rows // 2, cols // 2, len(self.shortcut.bias)), np.float32)
        window = self.window or max(rows, cols)
        for band in chunks(rows, window * max(_TOKENS // (window * cols), 1)):
            job.check()
            seen, out = standardize(tokens[band]), result[band.start // step : band.stop // step]
            if self.shortcut:
                out[...] = _pool(self.shortcut(seen))
            out += self.mixing(self._attend(self.qkv(seen), window, job))
        flat = result.reshape(-1, result.shape[2])
        for part in chunks(len(flat), _TOKENS):
            job.check()
            flat[part] += self.narrowing(gelu(self.widening(standardize(flat[part]))))
        return result

    def _attend(self, qkv: np.ndarray, window: int, job: Job) -> np.ndarray:
        """Attention in the whole windows, and then in those that each edge cuts short."""
        query, key, value = np.split(qkv, 3, axis=2)
        step = 2 if self.shortcut else 1
        query = _pool(query) if self.shortcut else query
        result = np.empty(query.shape, np.float32)
        for (rows, tall), (cols, wide) in product(*(_runs(n, window) for n in qkv.shape[:2])):
            asking = tuple(slice(run.start // step, run.stop // step) for run in (rows, cols))
            blanks = window**2 - tall * wide if self.window else 0
            for head in chunks(query.shape[2], _HEAD_CHANNELS):
                job.check()
                out = _windows(result[*asking, head], tall // step, wide // step)
                parts = (
                    _windows(query[*asking, head], tall // step, wide // step),
                    _windows(key[rows, cols, head], tall, wide),
                    _windows(value[rows, cols, head], tall, wide),
                )
                queries, keys, values = (
                    part.reshape(len(out) * out.shape[1], -1, _HEAD_CHANNELS) for part in parts
                )
                out[...] = attend(queries, keys, values, blanks).reshape(out.shape)
        return result


def _runs(length: int, window: int) -> list[tuple[slice, int]]:
    """The run of whole windows along an axis and what is left, each with its windows' length."""
    whole = length - length % window
    runs = (slice(0, whole), window), (slice(whole, length), length - whole)
    return [(run, size) for run, size in runs if run.stop > run.start]


def _windows(grid: np.ndarray, tall: int, wide: int) -> np.ndarray:
    """A view of `grid` as (windows down, windows across, tall, wide, channels)."""
    rows, cols, channels = grid.shape
    return grid.reshape(rows // tall, tall, cols // wide, wide, channels).swapaxes(1, 2)


def _pool(grid: np.ndarray) -> np.ndarray:
    """The greatest of each 2×2 tokens."""
    halved = np.maximum(grid[::2], grid[1::2])
    return np.maximum(halved[:, ::2], halved[:, 1::2])


def _bicubic(old: int, new: int) -> np.ndarray:
    """The (new, old) matrix of PyTorch's bicubic resampling, with which the model was trained."""
    centres = (np.arange(new) + 0.5) * old / new - 0.5
    taps = np.arange(-2, old + 2)
    away = np.abs(centres[:, None] - taps)
    near, far = 1 + away**2 * (1.25 * away - 2.25), -0.75 * (away - 1) * (away - 2) ** 2
    shares = np.where(away <= 1, near, far * (away < 2))
    return (shares @ np.eye(old)[taps.clip(0, old - 1)]).astype(np.float32)
