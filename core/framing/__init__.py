"""Mending a composition: moving a thing, turning a picture, and extending it."""
