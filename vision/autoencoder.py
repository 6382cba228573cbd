"""A masked autoencoder (He et al. 2022): it redraws the hidden cells of a small square picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from texweave.core.job import Job

from .layers import LayerNorm, Linear, Weights, attend, gelu, standardize

CELL, GRID = 16, 14
"""The picture is `GRID` cells of `CELL` pixels each way."""

_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
_SPREAD = np.array([0.229, 0.224, 0.225], np.float32)
_FLOOR = 1e-12  # Of its layer normalisations.
_ENCODING = 0.65  # The encoder's share of the time.


@dataclass(frozen=True)
class Question:
    """A picture, and two masks of its (GRID, GRID) cells. A cell that is in neither is left out."""

    colors: np.ndarray  # float32 sRGB from 0 to 1
    shown: np.ndarray
    hidden: np.ndarray


@dataclass(frozen=True)
class _VitLayer:
    """Attention, and then a perceptron. Each normalisation is folded into the matrix after it."""

    triple: Linear  # It gives the scaled query, the key and the value.
    merge: Linear
    expand: Linear
    shrink: Linear
    heads: int

    @classmethod
    def read(cls, weights: Weights, name: str, heads: int) -> "_VitLayer":
        query, key, value = (
            Linear.read(weights, f"{name}.attention.attention.{part}")
            for part in ("query", "key", "value")
        )
        scale = np.float32((len(query.bias) // heads) ** -0.5)
        triple = Linear(
            np.hstack([query.matrix * scale, key.matrix, value.matrix]),
            np.hstack([query.bias * scale, key.bias, value.bias]),
        )
        before, after = (
            LayerNorm.read(weights, f"{name}.layernorm_{at}") for at in ("before", "after")
        )
        return cls(
            before.into(triple),
            Linear.read(weights, f"{name}.attention.output.dense"),
            after.into(Linear.read(weights, f"{name}.intermediate.dense")),
            Linear.read(weights, f"{name}.output.dense"),
            heads,
        )

    def __call__(self, tokens: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The tokens of several pictures, one after another up to `ends`, share each product."""
        triples = self.triple(standardize(tokens, _FLOOR)).reshape(len(tokens), 3, self.heads, -1)
        mixed = [attend(*each.transpose(1, 2, 0, 3)) for each in np.split(triples, ends[:-1])]
        tokens = tokens + self.merge(np.hstack(mixed).swapaxes(0, 1).reshape(tokens.shape))
        return tokens + self.shrink(gelu(self.expand(standardize(tokens, _FLOOR))))


class Autoencoder:
    """ViT-MAE base."""

    def __init__(self, weights: Weights, job: Job) -> None:
        def layers(name: str, count: int, heads: int) -> list[_VitLayer]:
            found = []
            for at in range(count):
                job.check()
                found.append(_VitLayer.read(weights, f"{name}.{at}", heads))
            return found

        self._embed = Linear.read(weights, "vit.embeddings.patch_embeddings.projection")
        self._first = weights("vit.embeddings.cls_token")[0]
        self._places = weights("vit.embeddings.position_embeddings")[0]
        self._encoder = layers("vit.encoder.layer", 12, heads=12)
        self._narrow = LayerNorm.read(weights, "vit.layernorm").into(
            Linear.read(weights, "decoder.decoder_embed")
        )
        self._blank = weights("decoder.mask_token")[0]
        self._decoder_places = weights("decoder.decoder_pos_embed")[0]
        self._decoder = layers("decoder.decoder_layers", 8, heads=16)
        self._paint = LayerNorm.read(weights, "decoder.decoder_norm").into(
            Linear.read(weights, "decoder.decoder_pred")
        )

    def answer(self, questions: Sequence[Question], job: Job) -> list[np.ndarray]:
        """Each question's picture, with its hidden cells redrawn."""
        shown = [np.flatnonzero(np.r_[True, each.shown.ravel()]) for each in questions]
        hidden = [1 + np.flatnonzero(each.hidden) for each in questions]
        cells = [_cells((each.colors - _MEAN) / _SPREAD)[each.shown] for each in questions]
        embedded = (
            self._embed(each.transpose(0, 3, 1, 2).reshape(-1, 3 * CELL**2)) for each in cells
        )
        tokens = [
            np.vstack([self._first, each]) + self._places[at]
            for each, at in zip(embedded, shown, strict=True)
        ]
        tokens = _through(self._encoder, tokens, job.part(0, _ENCODING))
        tokens = [
            np.vstack([self._narrow(standardize(each, _FLOOR)), self._blank.repeat(len(lost), 0)])
            + self._decoder_places[np.r_[seen, lost]]
            for each, seen, lost in zip(tokens, shown, hidden, strict=True)
        ]
        tokens = _through(self._decoder, tokens, job.part(_ENCODING, 1))
        pictures = [each.colors.copy() for each in questions]
        for picture, question, each, seen in zip(pictures, questions, tokens, shown, strict=True):
            painted = self._paint(standardize(each[len(seen) :], _FLOOR))
            _cells(picture)[question.hidden] = painted.reshape(-1, CELL, CELL, 3) * _SPREAD + _MEAN
        return pictures


def _cells(picture: np.ndarray) -> np.ndarray:
    """A (GRID, GRID, CELL, CELL, 3) view."""
    return picture.reshape(GRID, CELL, GRID, CELL, 3).swapaxes(1, 2)


def _through(layers: list[_VitLayer], pictures: list[np.ndarray], job: Job) -> list[np.ndarray]:
    tokens, ends = np.vstack(pictures), np.cumsum([len(each) for each in pictures])
    for done, layer in enumerate(layers):
        job.report(done / len(layers))
        tokens = layer(tokens, ends)
    return np.split(tokens, ends[:-1])
