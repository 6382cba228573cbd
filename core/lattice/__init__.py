"""Regular patterns: finding their lattice, and keeping it in what is grown."""
