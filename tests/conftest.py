"""Settings for every test, made before Qt or numpy is first imported."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests run in several processes, which a pool of BLAS threads in each would only slow down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
