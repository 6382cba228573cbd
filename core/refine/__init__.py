"""Take in what a painted mask missed of its object; docs/internals/refining.md has the steps."""

from .refine import refine_mask

__all__ = ["refine_mask"]
