"""The GIMP 3 plug-in: its installer, the code that runs inside GIMP, and the engine behind it."""

from .doctor import Finding, diagnose
from .installer import install_gimp, uninstall_gimp

__all__ = ["Finding", "diagnose", "install_gimp", "uninstall_gimp"]
