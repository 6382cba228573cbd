"""The layers of a transformer, on float32 arrays whose last axis holds the channels.

A model's time should go into its matrix products. So whatever is linear is folded into a matrix
when the model is loaded, and the rest works in place, on pieces that fit the processor's cache.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from texweave.core.shared.threads import chunks

Weights = Callable[[str], np.ndarray]
"""Reads one of a model's arrays by its name."""

_CACHED = 32_768  # Two arrays of this many floats stay in a core's own cache.
_SCORES = 600_000  # Attention holds about this many scores at once; fewer slow its products.
_GELU = np.float32(-1.5957691), np.float32(-0.0713548)  # Hendrycks and Gimpel's tanh form.
_LEAST_TOTAL, _MOST_TOTAL = 1e-20, 1e30  # Between these, a softmax has lost nothing in float32.


@dataclass(frozen=True)
class Linear:
    """A matrix product and a bias."""

    matrix: np.ndarray  # (inputs, outputs)
    bias: np.ndarray  # (outputs,)

    @classmethod
    def read(cls, weights: Weights, name: str) -> "Linear":
        """A linear layer, or a convolution that is given its windows as rows."""
        matrix = weights(f"{name}.weight")
        return cls(matrix.reshape(len(matrix), -1).T, weights(f"{name}.bias"))

    def __call__(self, values: np.ndarray) -> np.ndarray:
        result = values.reshape(-1, values.shape[-1]) @ self.matrix
        result += self.bias
        return result.reshape(*values.shape[:-1], -1)

    def then(self, other: "Linear") -> "Linear":
        """The one layer that does the work of this and then `other`."""
        return Linear(self.matrix @ other.matrix, other(self.bias))


@dataclass(frozen=True)
class LayerNorm:
    """Layer normalisation."""

    gain: np.ndarray
    bias: np.ndarray
    floor: float  # It is added to the variance.

    @classmethod
    def read(cls, weights: Weights, name: str, floor: float = 1e-6) -> "LayerNorm":
        """The layer of that name."""
        return cls(weights(f"{name}.weight"), weights(f"{name}.bias"), floor)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        result = standardize(values, self.floor)
        result *= self.gain
        result += self.bias
        return result

    def into(self, layer: Linear) -> Linear:
        """`layer` with this gain and bias folded in, for values from `standardize`."""
        return Linear(self.gain[:, None] * layer.matrix, layer(self.bias))


def standardize(values: np.ndarray, floor: float = 1e-6) -> np.ndarray:
    """A copy in which the channels of each token have a mean of 0 and a variance of 1."""
    channels = values.shape[-1]
    result = values - np.einsum("...c->...", values)[..., None] / channels
    result *= (np.einsum("...c,...c->...", result, result)[..., None] / channels + floor) ** -0.5
    return result


def gelu(values: np.ndarray) -> np.ndarray:
    """The Gaussian error linear unit, in place, of a contiguous array. It is returned."""
    flat, spare = values.reshape(-1), np.empty(_CACHED, np.float32)
    with np.errstate(over="ignore", under="ignore"):  # Dividing by infinity gives the right 0.
        for part in chunks(len(flat), _CACHED):
            x = flat[part]
            divisor = np.square(x, out=spare[: len(x)])
            divisor *= _GELU[1]
            divisor += _GELU[0]
            divisor *= x
            np.exp(divisor, out=divisor)
            divisor += 1
            x /= divisor
    return values


def softmax(scores: np.ndarray, axis: int) -> np.ndarray:
    """The softmax along `axis`, in place. It is returned."""
    scores -= scores.max(axis, keepdims=True)
    with np.errstate(under="ignore"):
        np.exp(scores, out=scores)
    scores /= scores.sum(axis, keepdims=True)
    return scores


def attend(query: np.ndarray, key: np.ndarray, value: np.ndarray, blanks: int = 0) -> np.ndarray:
    """Attention of scaled queries. Each array is (groups, tokens, channels).

    Every group also has `blanks` tokens whose key and value are zero, which pad a window.
    """
    result = np.empty((*query.shape[:2], value.shape[2]), np.float32)
    rows = max(_SCORES // key.shape[1], 1)
    for groups in chunks(len(query), rows // query.shape[1]):
        keys = key[groups].swapaxes(1, 2)
        for part in chunks(query.shape[1], rows):
            _mix(query[groups, part], keys, value[groups], blanks, result[groups, part])
    return result


def _mix(
    query: np.ndarray, keys: np.ndarray, value: np.ndarray, blanks: int, out: np.ndarray
) -> None:
    """Scores are seldom far from 0, so the greatest is found and taken off only if need be."""
    ones = np.ones((keys.shape[2], 1), np.float32)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        shares = query @ keys
        totals = np.exp(shares, out=shares) @ ones + blanks
        if not _LEAST_TOTAL < totals.min() <= totals.max() < _MOST_TOTAL:
            shares = query @ keys
            greatest = shares.max(2, keepdims=True, initial=0 if blanks else -np.inf)
            totals = np.exp(shares - greatest, out=shares) @ ones
            if blanks:
                totals += blanks * np.exp(-greatest)
        np.matmul(shares, value, out=out)
        out /= totals
