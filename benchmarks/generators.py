"""Time each generator at 1024×1024, beside Resynthesizer growing a 256×256 texture."""

import timeit
from functools import partial

import numpy as np
from PIL import Image
from rivals import resynthesizer_texture

from texweave.core.models import MODEL_OPTIONS, generate
from texweave.files import sample_path

if __name__ == "__main__":
    gravel = np.asarray(Image.open(sample_path("gravel.png")).convert("RGB"))
    rival = timeit.timeit(partial(resynthesizer_texture, gravel, (256, 256)), number=1)
    print(f"Resynthesizer  {rival:.2f} s")
    for model in MODEL_OPTIONS:
        seconds = timeit.timeit(partial(generate, model, (1024, 1024)), number=1)
        print(f"{model:14} {seconds:.2f} s, {seconds / rival:.2f} of that")
