import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from texweave.core.job import Job
from texweave.core.shared.products import product
from texweave.core.shared.threads import parallel_map

PROGRAM = """
import hashlib, numpy
from texweave.core import heal, synthesize
from texweave.files import read_image, sample_path
photo = read_image(sample_path("meadow.jpg")).pixels
mask = numpy.hypot(*(numpy.indices(photo.shape[:2]) - 420)) < 110
results = heal(photo, mask, quality="best"), synthesize(photo[500:600, :100], (260, 260), tile=True)
rows, cols = numpy.indices((160, 420))
depth = 900 / (rows + 330)
floor = (numpy.sin(30 * depth) * numpy.sin((cols - 200) * depth / 12) * 3).clip(-1, 1) / 3 + 0.5
results += (heal(floor, numpy.hypot(rows - 80, (cols - 210) / 7) < 19, quality="best"),)
print(hashlib.sha256(b"".join(result.tobytes() for result in results)).hexdigest())
"""


def digest(threads):
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
    return subprocess.check_output([sys.executable, "-c", PROGRAM], env=os.environ | limits)


def test_neither_our_threads_nor_those_of_blas_change_a_pixel():
    assert digest("1") == digest("2")


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_nested_work_comes_back_in_order(threads):
    job = Job(threads=threads)
    found = parallel_map(lambda n: parallel_map(lambda m: n * m, range(n), job), range(12), job)
    assert found == [[n * m for m in range(n)] for n in range(12)]


def test_a_failure_is_raised_only_once_every_helper_has_stopped():
    began, ended = threading.Event(), []

    def work(item):
        if item == 0:
            began.wait(10)
            raise KeyError
        began.set()
        time.sleep(0.05)
        ended.append(item)

    with pytest.raises(KeyError):
        parallel_map(work, range(100), Job(threads=2))
    assert ended
    assert len(ended) < 99


@pytest.mark.parametrize("seed", range(6))
def test_a_product_in_tiles_is_the_whole_product(seed):
    rng = np.random.default_rng(seed)
    rows, depth, cols = rng.integers(1, 700, 3)
    left, right = (rng.integers(-9, 9, (n, depth)).astype(np.float32) for n in (rows, cols))
    assert np.array_equal(product(left, right.T), left @ right.T)
