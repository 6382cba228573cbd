"""Optional models, run in numpy. They draw masks and sketches, and never a result."""
