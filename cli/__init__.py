"""The `texweave` command. Start-up loads only what the chosen subcommand needs."""

from .app import main

__all__ = ["main"]
