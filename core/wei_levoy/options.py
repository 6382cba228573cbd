"""The options of `method="wei-levoy"`."""

from ..options import Option

OPTIONS = (
    Option(
        "search", "Search", str, "tsvq",
        "how matches are found: tsvq is quick and sharp, exhaustive is exact, "
        "codebook and som paint averages",
        choices=("tsvq", "exhaustive", "codebook", "som"),
    ),
    Option(
        "neighborhood", "Neighbourhood", int, None,
        "the side of the square of pixels compared; larger keeps bigger shapes", 3, 51, odd=True,
    ),
    Option(
        "parent_neighborhood", "Parent neighbourhood", int, 3,
        "the side of the square compared on the next coarser level", 1, 25, odd=True,
    ),
    Option(
        "levels", "Levels", int, None,
        "how many pyramid levels; more keep larger structures", 1, 12,
    ),
    Option(
        "words", "Codebook size", int, None,
        "how many leaves the tree has, or units the som; more keep finer detail", 1, 65_536,
    ),
    Option(
        "probes", "Probes", int, None,
        "how many leaves of the tree each search visits; more give less noise", 1, 16,
    ),
    Option(
        "coherence", "Coherence", bool, True,
        "with tsvq, prefer to continue what a neighbour copied, which keeps edges",
    ),
    Option(
        "causal", "Causal", bool, True,
        "scan each level with an L-shaped neighbourhood first; off uses whole squares only",
    ),
    Option(
        "start", "Start from", str, "noise",
        "what the coarsest level starts as: noise, or the sample repeated, for regular patterns",
        choices=("noise", "tiled"),
    ),
)  # fmt: skip
