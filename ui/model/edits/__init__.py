"""Edits as data, and the picture that they make of the original."""
