"""Wei and Levoy's pyramid synthesis."""

from .options import OPTIONS


class TextureModel:
    """A trained texture."""


def solve(problem, job, model=None):
    raise NotImplementedError


def train(problem, job, sample):
    raise NotImplementedError


__all__ = ["OPTIONS", "TextureModel", "solve", "train"]
