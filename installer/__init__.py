"""The work of install.py. It runs before anything is installed: standard library only."""
