"""Tree-structured vector quantisation, for all nodes of a depth and all queries at once.

The tree is complete. Node 1 is the root and node n has children 2n and 2n + 1; node 0 is unused.
A node is a plane: a point goes right if `point . normal > threshold`.
"""

import numpy as np

from ..job import Job
from ..shared.nearest import squared_lengths
from . import tuning


def _along(groups: np.ndarray, directions: np.ndarray) -> np.ndarray:
    return np.einsum("gnd,gd->gn", groups, directions)


def _split_normals(groups: np.ndarray) -> np.ndarray:
    """For each group of (groups, members, axes), the direction from one codeword to the other."""
    groups = groups[:, :: 1 + groups.shape[1] // tuning.LLOYD_VECTORS]
    centred = groups - np.einsum("gnd->gd", groups)[:, None] / groups.shape[1]
    normals = centred[np.arange(len(groups)), squared_lengths(centred).argmax(axis=1)]
    # About the mean, the two centroids lie on one line, so Lloyd's step needs only its direction.
    for _ in range(tuning.LLOYD_ITERATIONS):
        normals = np.einsum("gn,gnd->gd", np.sign(_along(centred, normals)), centred)
    return normals / np.maximum(np.sqrt(squared_lengths(normals)), 1e-6)[:, None]


def build_tree(
    points: np.ndarray, leaves: int, job: Job
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split points into equal leaves, whose number is a power of two; a few are used twice.

    Returns the nodes' normals and thresholds, and the points' numbers as (leaves, leaf size).
    """
    size = -(-len(points) // leaves)
    members = (np.arange(leaves * size) * len(points) // (leaves * size))[None]
    normals = np.zeros((leaves, points.shape[1]), np.float32)
    thresholds = np.zeros(leaves, np.float32)
    while (count := len(members)) < leaves:
        job.check()
        nodes, half = slice(count, 2 * count), members.shape[1] // 2
        groups = points.take(members, axis=0)
        normals[nodes] = _split_normals(groups)
        heights = _along(groups, normals[nodes])
        order = heights.argsort(axis=1)
        thresholds[nodes] = np.take_along_axis(heights, order[:, half - 1 : half + 1], 1).mean(1)
        members = np.take_along_axis(members, order, 1).reshape(2 * count, half)
    return normals, thresholds, members


def descend(
    normals: np.ndarray, thresholds: np.ndarray, points: np.ndarray, probes: int
) -> np.ndarray:
    """The leaves to look in, as (points, probes or fewer).

    The first is the point's own. Each other takes the far side of one of the closest calls.
    """
    leaves = len(normals)
    depth = leaves.bit_length() - 1
    nodes = np.ones(len(points), np.intp)
    margins = np.empty((depth, len(points)), np.float32)
    for margin in margins:
        np.einsum("nd,nd->n", points, normals.take(nodes, axis=0), out=margin)
        margin -= thresholds.take(nodes)
        nodes = 2 * nodes + (margin > 0)
    if probes == 1 or depth == 0:
        return nodes[:, None] - leaves
    closeness = np.abs(margins.T)
    flips = closeness.argmin(1)[:, None] if probes == 2 else closeness.argsort(1)[:, : probes - 1]
    others = np.ones(flips.shape, np.intp)
    for step in range(depth):
        right = _along(normals.take(others, axis=0), points) > thresholds.take(others)
        others = 2 * others + (right ^ (flips == step))
    return np.column_stack([nodes, others]) - leaves
