"""The options of `method="harrison"`."""

from ..options import Option

SCANS = ("top-down", "bottom-up", "left-right", "right-left")
"""The four raster scans of the paper's Fig. 2."""

OPTIONS = (
    Option(
        "search", "Search", str, "fast",
        "fast ranks a shortlist for many pixels at once; exhaustive is the paper's, and slow",
        choices=("fast", "exhaustive"),
    ),
    Option(
        "neighborhood", "Neighbourhood", int, 7,
        "the side of the window that is matched, in pixels", 3, 15, odd=True,
    ),
    Option(
        "order", "Order", str, "priority",
        "the order in which pixels are added: priority takes the most constrained first",
        choices=("priority", *SCANS, "inward", "outward", "random"),
    ),
    Option(
        "bits", "Colour bits", int, None,
        "how many bits of each channel sort pixels into classes when the sample is analysed", 1, 8,
    ),
    Option(
        "epsilon", "Randomness", float, 1.0,
        "the weight of the random term, in levels of 255: more gives looser matches", 0, 255,
    ),
    Option(
        "passes", "Refinement passes", int, None,
        "how many times every pixel is matched again after the first fill", 0, 20,
    ),
)  # fmt: skip
