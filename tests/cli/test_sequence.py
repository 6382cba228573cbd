"""`remove --sequence`, and the healer that holds its fills."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core, files
from texweave.core.origins.sequence import SteadyHealer

LAWN = files.read_image(files.sample_path("lawn.png")).pixels[:96, :128, :3].astype(float)
LOGO, OTHER = np.zeros((2, 96, 128), bool)
LOGO[30:55, 20:50] = OTHER[30:50, 90:110] = True


def shot(scene, seed, noise=2):
    frame = scene + np.random.default_rng(seed).normal(0, noise, scene.shape)
    frame[LOGO] = 255
    return frame.round().clip(0, 255).astype(np.uint8)


class Shots:
    """A healer, and the masks that it had to fill anew."""

    def __init__(self):
        self.healer, self.filled = SteadyHealer(), []

    def heal(self, frame, mask=LOGO):
        return self.healer.heal(self._fill, frame, mask)

    def _fill(self, image, mask, **keywords):
        self.filled.append(mask.copy())
        return core.heal(image, mask, **keywords)


@pytest.mark.parametrize("noise", [2, 8])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float32])
def test_a_fill_has_the_same_grain_as_the_rest(noise, kind):
    scale, shots = {np.uint8: 1, np.uint16: 257, np.float32: 0.3}[kind], Shots()
    frames = [shot(LAWN, seed, noise).astype(kind) * kind(scale) for seed in range(4)]
    healed = np.array([shots.heal(frame) for frame in frames])
    assert len(shots.filled) == 1
    assert_array_equal(healed[0], core.heal(frames[0], LOGO))
    assert_array_equal(healed[:, ~LOGO], np.array(frames)[:, ~LOGO])
    change = np.diff(healed.astype(float), axis=0)
    assert 0.8 < change[:, LOGO].std() / change[:, ~LOGO].std() < 1.2


def test_a_fill_follows_the_exposure():
    shots = Shots()
    first, second = shots.heal(shot(LAWN, 0)), shots.heal(shot(0.85 * LAWN, 1))
    assert len(shots.filled) == 1
    assert np.abs(second[LOGO] - 0.85 * first[LOGO]).mean() < 3


def test_a_passer_by_is_not_copied_into_the_fill():
    shots, crossed = Shots(), LAWN.copy()
    crossed[:, 60:], crossed[:20], crossed[65:] = 250, 250, 250
    first, second = shots.heal(shot(LAWN, 0)), shots.heal(shot(crossed, 1))
    assert len(shots.filled) == 1 and np.abs(second.astype(int) - first)[LOGO].max() < 20


@pytest.mark.parametrize("scene", [LAWN[..., ::-1], np.roll(LAWN, 9, 1), 0.5 * LAWN])
def test_another_scene_is_filled_anew(scene):
    shots = Shots()
    shots.heal(shot(LAWN, 0))
    assert_array_equal(shots.heal(shot(scene, 1)), core.heal(shot(scene, 1), LOGO))


def test_only_what_changed_or_is_newly_masked_is_filled_anew():
    shots, changed = Shots(), LAWN.copy()
    changed[:, 105:] = 200
    shots.heal(shot(LAWN, 0))
    shots.heal(shot(LAWN, 1), LOGO | OTHER)
    shots.heal(shot(changed, 2), LOGO | OTHER)
    assert_array_equal(shots.filled, [LOGO, OTHER, OTHER])
    assert shots.heal(shot(LAWN, 3)[:80], LOGO[:80]).shape == (80, 128, 3)


def test_what_lies_under_the_mask_does_not_matter_and_a_soft_mask_blends():
    results = []
    for hidden in (0, np.nan):
        shots = Shots()
        for seed in range(2):
            frame = np.where(LOGO[..., None], hidden, shot(LAWN, seed) / 255)[..., 1]
            healed = shots.heal(frame)
        results.append(healed)
    assert_array_equal(*results)
    half = shots.heal(np.where(LOGO, 1, frame), LOGO / 2)
    assert np.allclose(half[LOGO], (1 + healed[LOGO]) / 2)


def test_the_command_takes_frames_in_order_and_goes_on_past_a_bad_one(texweave, folder, save):
    (folder / "frames").mkdir()
    for number in (8, 10, 11):
        save(f"frames/{number}.png", shot(LAWN, number))
    (folder / "frames/9.png").write_bytes(b"no picture")
    done = texweave("remove frames --box 20,30,30,25 --sequence -o out")
    assert done.status == 1 and "3 written to out, 1 failed" in done.err
    healed = np.array([files.read_image(f"out/{n}.png").pixels for n in (8, 10, 11)], float)
    assert_array_equal(healed[0], core.heal(shot(LAWN, 8), LOGO))
    assert np.diff(healed, axis=0)[:, LOGO].std() < 3.5
    texweave.refuses("remove frames --box 1,1,5,5 --sequence -j 2 -o out", "no --jobs")
