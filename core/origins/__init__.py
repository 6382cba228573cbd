"""Where the pixels of a result came from, and the same copies made in another picture."""
