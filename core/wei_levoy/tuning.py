"""Every constant that was set by eye or trades time for quality."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """What a quality buys. None of it touches training, so one model serves every quality."""

    probes: int  # leaves visited, unless the caller says
    lone_probes: int  # the same where no coherent candidates back the tree up
    coarse_passes: int  # square passes that follow the first over a level
    fine_passes: int  # the same for the finest two levels


EFFORTS = {
    "draft": Effort(probes=1, lone_probes=3, coarse_passes=2, fine_passes=0),
    "normal": Effort(probes=2, lone_probes=6, coarse_passes=4, fine_passes=1),
    "best": Effort(probes=6, lone_probes=12, coarse_passes=8, fine_passes=3),
}

# Choosing the pyramid and the neighbourhood
NEIGHBORHOOD = 7
SAMPLE_SIDES = 2.2  # a level of the sample is at least this many neighbourhoods wide
TARGET_SIDE = 12  # the coarsest target is at least this long
TEXTURE_LEVELS = 6  # the most that are chosen for a whole target
FADED = 0.02  # a level with less than this share of the sample's variance holds no structure
HOLE_DEPTH = 3  # halve until the hole's centre is about this far from its rim

# The distance
DETAIL_GAIN = 2.0  # of the channel that tells coarse levels how rough the full-size pixels are
LABEL_WEIGHT = 3.0  # a wrong label, over the distance between two unrelated neighbourhoods
MAP_WEIGHT = 1.5  # the same for unrelated values of a continuous map
MAP_TOLERANCE = 0.03  # in the same units: a pixel that is further off its map is searched again


@dataclass(frozen=True)
class Bias:
    """How candidates are ranked, beyond their distance."""

    floor: float  # share of an unrelated distance added first, so that perfect matches pay too
    jump: float  # multiplies the tree's candidate, against those that continue a neighbour
    edge: float  # multiplies a neighbourhood that is not wholly usable
    reuse: float  # is added to the multiplier for each fair share of copies a pixel has given
    toll: float  # stands for `reuse` without coherence, in units of the mean distance


LAYOUT = Bias(floor=0.05, jump=1.7, edge=1.2, reuse=2.0, toll=1.0)
"""For the coarse levels of a whole target, where every part of the sample should get its turn."""
JOINS = Bias(floor=0.015, jump=1.6, edge=1.3, reuse=1.2, toll=1.0)
"""For its fine levels, where what matters is that the parts meet well."""
FIT = Bias(floor=0.001, jump=1.15, edge=1.5, reuse=0.3, toll=0.5)
"""For a hole in a photo, or under a continuous map, where the layout is given."""
LAYOUT_LEVELS = 2
MOST_REUSE = 8  # fair shares; a pixel used more often costs no more
FAR_COST = 1.0  # added to the multiplier for each hole's width between a pixel and its source
RIM_FAR_COST = 0.5  # unrelated distances added for the same, squared, when a hole is first filled
RIM_EDGE_COST = 0.02  # and for a neighbourhood that is not wholly usable

# Training
TRAINING_WINDOWS = 32_768  # a level with more is subsampled
RARE_LABEL_WINDOWS = 64  # kept for each label, however rare
AXES = {"tsvq": 16, "codebook": 32, "som": 32}  # principal axes that vectors are reduced to
AXIS_WINDOWS = 1024  # how many neighbourhoods the axes are found from
AXIS_ROUNDS = 3
WORDS = 4096  # Wei's K
LEAF_SIZE = 8  # neighbourhoods in a leaf of tsvq, unless `words` is given
LARGEST_LEAF = 16
LLOYD_ROUNDS = 2
SOM_EPOCHS = 4
SOM_REACH = 1.5, 0.3  # how far a winner pulls other units, in the first epoch and the last

# Scanning
FRONT_SPACING = 2  # causal fronts run at once this many L-shapes apart
EXHAUSTIVE_WINDOWS = 262_144  # a level with more is subsampled
RIM_WINDOWS = 4096  # compared with each pixel when a hole is first filled
RIM_COMPARISONS = 30_000_000  # and in all

# Memory, and the time between two reports. The pixels depend on the first.
BATCH_VALUES = 400_000  # numbers in the neighbourhoods of one batch of pixels
CACHE_BYTES = 128_000_000  # of neighbourhoods kept ready for exact search
