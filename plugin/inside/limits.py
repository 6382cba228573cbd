"""The core's limits. GIMP cannot import the core, so the installer copies its file over this."""

from texweave.core.limits import FRINGE, heal_reach, refine_reach, uncrop_margin

__all__ = ["FRINGE", "heal_reach", "refine_reach", "uncrop_margin"]
