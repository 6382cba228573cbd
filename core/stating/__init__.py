"""Stating a `Problem` from the pixels, maps and keywords that a caller gave."""
