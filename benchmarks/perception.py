"""Scores of how alike two pictures look, through the features of a pretrained ResNet-18."""

from functools import cache

import numpy as np
from scipy import fft, ndimage

from texweave.core.shared.masks import bounds, widen

STRIDES = (2, 4, 8, 16)  # of the four feature maps: the stem's, and those of layers 1 to 3


@cache
def _network() -> dict[str, np.ndarray]:
    from huggingface_hub import hf_hub_download
    from safetensors.numpy import load_file

    return load_file(hf_hub_download("timm/resnet18.a1_in1k", "model.safetensors"))


def _taps(planes: np.ndarray, side: int, step: int) -> list[np.ndarray]:
    """The shifted, strided views that a zero-padded `side`×`side` filter reads."""
    rows, cols = planes.shape[:2]
    padded = np.pad(planes, [(side // 2,) * 2] * 2 + [(0, 0)])
    return [padded[y : y + rows : step, x : x + cols : step] for y, x in np.ndindex(side, side)]


def _filtered(planes: np.ndarray, kernel_name: str, norm_name: str, step: int = 1) -> np.ndarray:
    """A convolution and its batch normalisation."""
    net = _network()
    kernel = net[kernel_name + ".weight"].transpose(2, 3, 1, 0)
    gain, bias, mean, variance = (
        net[f"{norm_name}.{part}"] for part in ("weight", "bias", "running_mean", "running_var")
    )
    columns = np.concatenate(_taps(planes, len(kernel), step), axis=2)
    sums = columns.reshape(-1, columns.shape[2]) @ kernel.reshape(-1, kernel.shape[3])
    return (gain * (sums - mean) / np.sqrt(variance + 1e-5) + bias).reshape(*columns.shape[:2], -1)


def activations(picture: np.ndarray) -> list[np.ndarray]:
    """The four feature maps of an 8-bit RGB picture."""
    standard = (picture / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)
    maps = [_filtered(standard.astype(np.float32), "conv1", "bn1", 2).clip(0)]
    planes = np.maximum.reduce(_taps(maps[0], 3, 2))
    for layer, block in np.ndindex(3, 2):
        at, step = f"layer{layer + 1}.{block}.", 2 if layer and not block else 1
        inner = _filtered(planes, at + "conv1", at + "bn1", step).clip(0)
        if step == 2:
            planes = _filtered(planes, at + "downsample.0", at + "downsample.1", step)
        planes = (planes + _filtered(inner, at + "conv2", at + "bn2")).clip(0)
        if block:
            maps.append(planes)
    return maps


def _moment_gap(vectors: np.ndarray, reference: np.ndarray) -> float:
    """The relative distance between the means and deviations of two sets of features."""
    wanted = np.array([reference.mean(axis=0), reference.std(axis=0)])
    gap = wanted - [vectors.mean(axis=0), vectors.std(axis=0)]
    return float(np.sqrt(np.square(gap).sum() / np.square(wanted).sum()))


class FillScorer:
    """Scores fills of one hole. `perceptual` and `texture` are 0 at best, and `detail` is 1."""

    def __init__(self, truth: np.ndarray, hole: np.ndarray) -> None:
        box = bounds(hole)
        assert box is not None
        self.box = widen(box, 32, hole.shape)
        self._hole = hole[self.box]
        self._touched = [ndimage.maximum_filter(self._hole, n)[::n, ::n] for n in STRIDES]
        self._real, self._grain = self._describe(truth)

    def __call__(self, fill: np.ndarray) -> dict[str, float]:
        features, grain = self._describe(fill)
        gaps = []
        for made, real in zip(features, self._real, strict=True):
            a, b = (
                each / (1e-6 + np.sqrt(np.vecdot(each, each)))[:, None] for each in (made, real)
            )
            gaps.append((np.vecdot(a - b, a - b).mean(), _moment_gap(made, real)))
        perceptual, texture = np.mean(gaps, axis=0).tolist()
        return {"perceptual": perceptual, "texture": texture, "detail": grain / self._grain}

    def _describe(self, picture: np.ndarray) -> tuple[list[np.ndarray], float]:
        """The features in the hole, and its grain."""
        maps, grey = activations(picture[self.box]), picture[self.box].mean(axis=2)
        grain = 0.05 + np.abs(ndimage.uniform_filter(grey, 3) - grey)[self._hole].mean()
        return [each[at] for each, at in zip(maps, self._touched, strict=True)], grain


def score_texture(grown: np.ndarray, sample: np.ndarray) -> dict[str, float]:
    """`texture` as for fills; `copied` is the share that a shifted tiling of the sample fits."""
    gaps = [
        _moment_gap(*(np.vstack(each[1:-1, 1:-1]) for each in maps))
        for maps in zip(activations(grown), activations(sample), strict=True)
    ]
    rows, cols = grown.shape[:2]
    tiling = sample.take(range(rows), 0, mode="wrap").take(range(cols), 1, mode="wrap")
    sharpen = np.hypot(fft.fftfreq(rows)[:, None], fft.fftfreq(cols))
    spectra = [sharpen * fft.fft2(picture.mean(axis=2)) for picture in (grown, tiling)]
    ours, theirs = (each / (np.linalg.norm(each) + 1e-9) for each in spectra)
    copied = fft.ifft2(ours * theirs.conj(), norm="forward").real.max()
    return {"texture": float(np.mean(gaps)), "copied": float(copied)}
