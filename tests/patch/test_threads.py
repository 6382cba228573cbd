import os
import subprocess
import sys

PROGRAM = """
import hashlib, numpy
from texweave.core import heal, synthesize
from texweave.files import read_image, sample_path
photo = read_image(sample_path("meadow.jpg")).pixels
mask = numpy.hypot(*(numpy.indices(photo.shape[:2]) - 420)) < 110
results = heal(photo, mask, quality="best"), synthesize(photo[500:600, :100], (260, 260), tile=True)
print(hashlib.sha256(b"".join(result.tobytes() for result in results)).hexdigest())
"""


def digest(threads):
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
    return subprocess.check_output([sys.executable, "-c", PROGRAM], env=os.environ | limits)


def test_neither_our_threads_nor_those_of_blas_change_a_pixel():
    assert digest("1") == digest("2")
