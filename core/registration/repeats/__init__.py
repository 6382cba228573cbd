"""Registering a picture onto itself, to rebuild what repeats: floors, façades and stairs."""
