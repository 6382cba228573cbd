import numpy as np
import pytest
from scipy import ndimage


class Scene:
    """A graded, grainy ground on which things are laid. `clean` is the ground alone."""

    def __init__(self, color=(110, 150, 205), grain=1.5, shape=(360, 480), seed=0):
        self.rows, self.cols = np.indices(shape)
        noise = np.random.default_rng(seed).normal(0, grain, (*shape, 3))
        self.clean = np.multiply(color, 1 + 0.15 * self.rows[..., None] / shape[0]) + noise
        self.pixels = self.clean.copy()

    @property
    def photo(self):
        return self.pixels.round().clip(0, 255).astype(np.uint8)

    def away(self, row, col, stretch=1):
        return np.hypot(self.rows - row, (self.cols - col) / stretch)

    def shade(self, row, col, radius=10, depth=0.06, stretch=1):
        """A soft spot, with one depth or one for each channel. Returns where it shows."""
        profile = np.exp(-((self.away(row, col, stretch) / radius) ** 2.5))
        self.pixels *= 1 - profile[..., None] * depth
        return profile > 0.15

    def lay(self, body, color, opacity=0.9):
        """A sharp thing. Returns where it shows."""
        cover = opacity * ndimage.gaussian_filter(body.astype(float), 0.7)
        self.pixels += cover[..., None] * (color - self.pixels)
        return cover > 0.1

    def specks(self, color, count=8, row=40, radius=2.5):
        """A row of specks."""
        places = [self.away(row + 9 * (step % 3), 30 + 55 * step) for step in range(count)]
        return self.lay(np.min(places, axis=0) < radius, color)

    def hair(self, row, col, color):
        """A third of a circle, 2 px thick."""
        return self.lay((abs(self.away(row, col) - 50) < 1) & (self.rows < row - 25), color)

    def bird(self, row, col, span=20):
        across = abs(self.cols - col)
        wings = (abs(self.rows - row + 0.5 * across) < 1.2) & (across < span / 2)
        return self.lay(wings | (self.away(row, col) < span / 12), 35)

    def stain(self, healed):
        """The most levels by which a picture is off the clean ground, grain apart."""
        return abs(ndimage.gaussian_filter((healed - self.clean).mean(axis=2), 3)).max()


@pytest.fixture(scope="session")
def make_scene():
    return Scene


@pytest.fixture
def sky():
    return Scene()


@pytest.fixture
def scan():
    return Scene((130, 120, 100), grain=5)


@pytest.fixture(scope="session")
def dirty():
    """A photo with two soft spots, eight specks and a hair, and where they show."""
    scene = Scene()
    dust = scene.shade(160, 100) | scene.shade(280, 120, 16) | scene.specks(250)
    dust |= scene.hair(260, 340, 250)
    return scene.photo, dust
