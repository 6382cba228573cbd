"""Textures from a few numbers: the five statistical models of Chen and Chen's review.

`generate` makes a picture. `ar`, `ifs`, `ising`, `gmrf` and `svd` take the same parameters and
return the model's raw field. See Chen and Chen, "Texture synthesis: a review and experiments".
"""

from .autoregressive import ar, fit_ar
from .fractal import ifs
from .gaussian import fit_gmrf, gmrf
from .low_rank import svd
from .parameters import MODEL_OPTIONS, PRESETS
from .picture import FITTED_MODELS, generate
from .potts import ising
from .ramps import RAMPS

__all__ = [
    "FITTED_MODELS",
    "MODEL_OPTIONS",
    "PRESETS",
    "RAMPS",
    "ar",
    "fit_ar",
    "fit_gmrf",
    "generate",
    "gmrf",
    "ifs",
    "ising",
    "svd",
]
