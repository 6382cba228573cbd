"""Pieces that the tools and several methods use."""
