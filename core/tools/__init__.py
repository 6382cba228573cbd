"""The public functions: each checks its arguments, states its problem and restores the result."""
