"""Every constant that was chosen by looking at results. Differences are in levels of 255."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """What one quality spends. Each field trades speed for quality."""

    passes: int  # refinement passes at full size, unless the caller gives them
    sketch_passes: int  # further passes at each reduced size
    attempts: int  # how many layouts are tried at the smallest size, if it is small
    nudges: int  # candidates a short random step from another
    leaps: int  # in a photo, candidates from near a pixel that gets a scout
    pool: int  # how many source windows a scout compares a pixel with
    scouts: int  # how many pixels, at least, get a scout in one pass


EFFORTS = {
    "draft": Effort(1, sketch_passes=0, attempts=1, nudges=2, leaps=8, pool=512, scouts=100),
    "normal": Effort(2, sketch_passes=0, attempts=4, nudges=4, leaps=12, pool=1024, scouts=150),
    "best": Effort(4, sketch_passes=2, attempts=8, nudges=8, leaps=24, pool=2048, scouts=1000),
}

# Analysis (Eq. 3-8)
SIGMA_FLOOR = 0.5  # a flat class would otherwise have no finite entropy
INFORMATION_FLOOR = 0.01  # bits; keeps Eq. 6 from dividing by zero
CLASS_SIZE = 32  # `bits` is the most that leaves this many pixels in the average class
FEWEST_PAIRS = 4  # a class with fewer pairs at an offset says nothing about it
ANALYZED = {"fast": 4096, "exhaustive": 65536}  # the most pixels that are analysed

# Distance (Eq. 2, 9)
LABEL_WEIGHT = 0.2  # the map term against the colour term, at the default map_weight
CONTINUOUS_WEIGHT = 1.0

# Batches
FRONT_SHARE = 0.6  # the share of the front, by priority, that may be filled in one batch
BATCH_VALUES = 1_000_000  # the most window values compared at once; bounds memory and latency
STRIP_BYTES = 48_000_000  # a source is laid out for quick reading if that takes no more
SPOTS = 1 << 17  # the most source pixels that random candidates are drawn from

# Shortlist
NUDGE_REACH = 12  # pixels
LEAP_REACH = 48  # pixels
SCOUTED_FIRST = 0.25  # the least share of pixels that get a scout at the smallest size
SCOUTED_LATER = 0.04  # and at other sizes
POOL_PARTS = 4  # a scout brings back the best of each part of its pool

# Sketch and refinement
SKETCH_DEPTH = 4  # halve until every masked pixel is this near to a known one,
SKETCH_WINDOWS = 90  # or until the source would have fewer whole windows than this
ATTEMPT_PIXELS = 1000  # a larger layout gets fewer attempts, in proportion
GUESSED_PIXELS = 1 << 17  # in a reduced source up to this size, gaps take the nearest value
GUESS_PRICE = 2.0  # and a window half made of such guesses has its distance doubled
ROUGHNESS_GAIN = 2.0  # scales the channel that keeps reduced pictures from preferring blur
ROUGHNESS_WEIGHT = 0.7  # its weight against all colour channels together
TRUST_SKETCHED, TRUST_FILLED, TRUST_KNOWN = 1, 2, 4  # how much each kind of neighbour counts
FLATTENING = 0.6  # the power that K(u) is raised to
FAR = 0.4  # in a photo, what a source on the far side of the context adds to its distance
REUSE = 0.4  # each use of a source pixel beyond its fair share adds this much of its distance
REUSE_IN_PLACE = 0.1  # the same in a photo, where an edge may have only one good source
BORDER_WIDTH = 4  # pixels either side of a border between labels that count for less
MAP_SLACK = 4  # a pixel whose map is further than this from its source's is matched again

# Levelling
STEP_LIMIT = 48.0  # a larger step at a seam is texture, and is left alone
LEVELING_REACH = 24.0  # pixels over which a step fades
LEVELING_ROUNDS = 60  # of conjugate gradients
