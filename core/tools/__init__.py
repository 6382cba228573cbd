"""The functions people call. Each checks its input, states a problem and restores the result."""
