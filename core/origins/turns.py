"""Which copies in a result are mirrored or turned, as their origins show."""

import numpy as np
from scipy import ndimage

_FEWEST_BLOCKS = 4  # Fewer blocks of 2×2 pixels lie together by chance, or cannot show an angle.
_MOST_SLIP = 2.5  # A plain copy slips by up to so many pixels from end to end, and seems to turn.
_LEAST_TURN = np.radians(5)  # A smaller one cannot be seen in the shading.
_MOST_STRETCH = 0.2  # A turned copy keeps its lengths, and a run of slips does not.


def find_turns(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pixels that are turned, as bool (rows, cols), and their (n, 2, 2) Jacobians.

    `coordinates` are those of `Sources`. A copy is a connected set of blocks of 2×2 pixels whose
    origins lie together, in the same order, and its Jacobian is the mean of theirs.
    """
    planes = np.moveaxis(coordinates, 2, 0)
    down, across = np.diff(planes, axis=1), np.diff(planes, axis=2)
    joined = [(steps[0] == 0) & (np.abs(steps[1:]) <= 1).all(axis=0) for steps in (down, across)]
    whole = joined[0][:, 1:] & joined[0][:, :-1] & joined[1][1:] & joined[1][:-1]
    steps = np.stack([down[1:, :, 1:] + down[1:, :, :-1], across[1:, 1:] + across[1:, :-1]], 1)
    steps = np.where(whole, steps, 0).astype(np.int8)  # (2, 2, rows - 1, cols - 1), doubled
    area = steps[0, 0] * steps[1, 1] - steps[0, 1] * steps[1, 0]
    plain = (steps == 2 * np.eye(2, dtype=np.int8)[..., None, None]).all(axis=(0, 1))
    turned = np.zeros(coordinates.shape[:2], bool)
    if np.array_equal(plain, whole):
        return turned, np.empty((0, 2, 2), np.float32)
    copies, count = ndimage.label(area > 0)
    # Where a plain copy slips back by two pixels, one line of blocks is reversed.
    mirrored = ndimage.label(ndimage.binary_opening(area < 0, np.ones((2, 2), bool)))[0]
    copies = np.where(mirrored, mirrored + count, copies)
    sizes = np.bincount(copies.ravel())
    sums = [np.bincount(copies.ravel(), plane.ravel()) for plane in steps.reshape(4, -1)]
    means = np.transpose(sums / np.maximum(2 * sizes, 1)).reshape(-1, 2, 2)
    left, stretches, right = np.linalg.svd(means)
    jacobians = left @ right  # The nearest rotation or reflection.
    angles = np.arccos((np.trace(jacobians, axis1=1, axis2=2) / 2).clip(-1, 1))
    is_turned = (angles * np.sqrt(sizes) > _MOST_SLIP) & (angles > _LEAST_TURN)
    is_turned &= np.abs(stretches - 1).max(axis=1) < _MOST_STRETCH
    copies[sizes[copies] < _FEWEST_BLOCKS] = 0
    owners = np.pad(copies, (0, 1))  # A pixel goes with a block that it is in, or else one beside.
    for size in (2, 3):
        nearby = ndimage.maximum_filter(owners, size, mode="constant")
        owners = np.where(owners, owners, nearby)
    turned = is_turned[owners] & (owners > 0)
    return turned, jacobians[owners[turned]].astype(np.float32)
