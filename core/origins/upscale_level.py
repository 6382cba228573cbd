"""One size on the way from a draft to its full size: a search along the seams, and a vote."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..shared.resize import scale_map
from ..shared.strips import in_chunks
from ..shared.windows import Windows, channel_means, dilate
from .upscale_warps import transform, warped_windows

_STRIDE = 6  # Patches are twice as wide. A seam is blended over this many pixels.
SIZE = 2 * _STRIDE
_PATCHES_AT_ONCE = 2048  # So many take some milliseconds, which keeps a cancel prompt.
_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
_SHIFTS = np.pad(_SIDES, ((0, 0), (0, 1)))  # These move an offset, and keep its matrix.
_SEARCHES = 2  # Each level has so many, since a third hardly moves a seam.
_SEARCH_SHARE = 0.6  # A search takes about this share of the time of a search and a vote.
_SHIFT_PENALTY = 1.25  # A patch that leaves every neighbour's offset blurs, so it must gain much.
_CUT = 0.02  # A patch whose tint differs so much from the draft's own may lie across an outline.
_AGREEING = 0.08  # Its pixels count a quarter where they are this far from the draft's.


@dataclass(frozen=True)
class UpscaleLevel:
    """A grid of half-overlapping patches. The first starts one stride outside the picture."""

    source: np.ndarray  # float32, with a border of one patch
    canvas: np.ndarray  # float32, with a border of at least one stride
    shape: tuple[int, ...]  # The picture's, without that border.
    offsets: np.ndarray  # (grid rows, grid cols, 3): to each patch's source, and which matrix
    matrices: np.ndarray  # (n, 2, 2): applied to a patch before its offset; first, the identity
    patches: np.ndarray  # (n, 2): the places in the grid of those that are in use
    means: np.ndarray  # (grid rows, grid cols, channels): the colour that each must have
    light: np.ndarray  # (grid rows, grid cols, channels + 1): the draft's bias and gain there
    guess: Windows  # The canvas as it began, in float16.

    @classmethod
    def start(
        cls,
        source: np.ndarray,
        guess: np.ndarray,
        offsets: np.ndarray,
        matrices: np.ndarray,
        light: np.ndarray,
        mask: np.ndarray,
        job: Job,
    ) -> "UpscaleLevel":
        """Begin from a blurred `guess`. `offsets`, `light` and `mask` may be coarser than it."""
        grid = -(-guess.shape[0] // _STRIDE) + 1, -(-guess.shape[1] // _STRIDE) + 1
        ends = [(_STRIDE, n * _STRIDE - side) for n, side in zip(grid, guess.shape, strict=False)]
        canvas = np.pad(guess, [*ends, (0, 0)], "edge")
        patches = np.argwhere(dilate(scale_map(mask, grid), 2))
        means = np.zeros((*grid, guess.shape[2]), np.float32)
        offsets, light = scale_map(offsets, grid), scale_map(light, grid)
        began = Windows(canvas.astype(np.float16), SIZE)
        level = cls(source, canvas, guess.shape, offsets, matrices, patches, means, light, began)
        for part in in_chunks(patches, _PATCHES_AT_ONCE, job):
            means[tuple(part.T)] = channel_means(level._targets(part), guess.shape[2])
        return level

    @property
    def picture(self) -> np.ndarray:
        return self.canvas[_STRIDE : _STRIDE + self.shape[0], _STRIDE : _STRIDE + self.shape[1]]

    def refine(self, job: Job) -> None:
        """Vote, and then search and vote again in turn."""
        for search in range(_SEARCHES + 1):
            steps = job.part(search / (_SEARCHES + 1), (search + 1) / (_SEARCHES + 1))
            if search:
                self.search(steps.part(0, _SEARCH_SHARE))
            self.vote(steps.part(_SEARCH_SHARE if search else 0, 1))

    def search(self, job: Job) -> None:
        """Let each patch on a seam try its neighbours' offsets, and its own moved by a pixel."""
        before, last = self.offsets.copy(), np.subtract(self.offsets.shape[:2], 1)
        for number, part in enumerate(in_chunks(self.patches, _PATCHES_AT_ONCE, job)):
            own = before[tuple(part.T)]
            around = np.array([before[tuple((part + side).clip(0, last).T)] for side in _SIDES])
            seam = (around != own).any(axis=(0, 2))
            if seam.any():
                part, own = part[seam], own[seam]
                tries = np.concatenate([own[None], around[:, seam], own + _SHIFTS[:, None]])
                targets = self._targets(part)
                costs = np.array([self._errors(targets, part, each) for each in tries])
                costs[-len(_SHIFTS) :] *= _SHIFT_PENALTY
                self.offsets[tuple(part.T)] = tries[costs.argmin(axis=0), np.arange(len(part))]
            job.report(number * _PATCHES_AT_ONCE / len(self.patches))

    def vote(self, job: Job) -> None:
        """Repaint the canvas."""
        channels = self.shape[2]
        rising = (np.arange(_STRIDE, dtype=np.float32) + 0.5) / _STRIDE
        side = np.r_[rising, rising[::-1]]
        tent, totals = (
            np.outer(side, side).ravel(),
            np.ones((*self.canvas.shape[:2], 1), np.float32),
        )
        windows, total_windows = Windows(self.canvas, SIZE), Windows(totals, SIZE)
        self.canvas[:] = 0
        # Patches of one parity do not overlap, so they are added at once.
        parities = (self.patches % 2) @ (2, 1)
        for parity in range(4):
            for part in in_chunks(self.patches[parities == parity], _PATCHES_AT_ONCE, job):
                votes, cut, weights = self._votes(part)
                indices = self._indices(part)
                total_windows[indices[cut]] -= tent * (1 - weights)
                windows[indices] += votes * tent.repeat(channels)
            job.report((parity + 1) / 4)
        self.canvas[:] /= totals
        # Only some of its patches vote on the border, so it repeats the picture's edge instead.
        for axis in (0, 1):
            lines, end = self.canvas.swapaxes(0, axis), _STRIDE + self.shape[axis]
            lines[:_STRIDE], lines[end:] = lines[_STRIDE], lines[end - 1]

    def _votes(self, patches: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The tinted sources, those of them that an outline cuts, and their pixels' weights."""
        at, channels = tuple(patches.T), self.shape[2]
        votes, biases = self._sources(patches, self.offsets[at]), self.light[at][:, :-1]
        tints = self.means[at] - channel_means(votes, channels)
        cut = np.flatnonzero(np.abs(tints - biases).max(axis=1) > _CUT)
        differences = self.guess[self._indices(patches[cut])] - votes[cut]
        tints[cut], weights = _agreement(differences, biases[cut])
        votes += np.tile(tints, SIZE**2)
        votes[cut] *= weights.repeat(channels, axis=1)
        return votes, cut, weights

    def _indices(self, patches: np.ndarray) -> np.ndarray:
        return patches @ (_STRIDE * self.canvas.shape[1], _STRIDE)

    def _targets(self, patches: np.ndarray) -> np.ndarray:
        return Windows(self.canvas, SIZE)[self._indices(patches)]

    def _sources(self, patches: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        corners = (patches - 1) * _STRIDE + offsets[:, :2].astype(int) + SIZE
        corners = corners.clip(0, np.subtract(self.source.shape[:2], SIZE))
        windows = Windows(self.source, SIZE)[corners @ (self.source.shape[1], 1)]
        if (warped := offsets[:, 2] > 0).any():
            offsets, matrices = offsets[warped, :2], self.matrices[offsets[warped, 2].astype(int)]
            centres = transform(matrices, patches[warped] * _STRIDE) + offsets + SIZE
            windows[warped] = warped_windows(self.source, centres, matrices, SIZE)
        return windows * self.light[tuple(patches.T)][:, -1:]

    def _errors(self, targets: np.ndarray, patches: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Summed squared differences, less those of the mean colours, which the vote removes."""
        differences = self._sources(patches, offsets)
        differences -= targets
        tints = channel_means(differences, self.shape[2])
        return np.vecdot(differences, differences) - SIZE**2 * np.vecdot(tints, tints)


def _agreement(differences: np.ndarray, biases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tint of each patch on its own side of an outline, and each pixel's weight.

    `differences` are (patches, pixels * channels), from each source to the draft.
    """
    differences = differences.reshape(len(biases), SIZE**2, biases.shape[1])
    off = differences - biases[:, None]
    weights = np.square(1 / (1 + np.vecdot(off, off) / (off.shape[2] * _AGREEING**2))) + 1e-3
    weights /= weights.max(axis=1, keepdims=True)
    return np.einsum("np,npc->nc", weights, differences) / weights.sum(axis=1)[:, None], weights
