"""Regular patterns: finding their lattice, and keeping it in what is grown."""

from .lattice import Lattice
from .pattern import Pattern, find_again, find_pattern
from .straightening import straightening, whole_repeats

__all__ = ["Lattice", "Pattern", "find_again", "find_pattern", "straightening", "whole_repeats"]
