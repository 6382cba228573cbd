"""Filling the holes of a picture from the picture itself. `pipeline` is the place to start."""
