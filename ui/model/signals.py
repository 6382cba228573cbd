"""Declaring Qt signals."""

from typing import Any

from PyQt6.QtCore import pyqtSignal


def signal(*types: type) -> pyqtSignal:
    """`pyqtSignal`, whose own type stubs in some releases of PyQt6 reject every ordinary call."""
    make: Any = pyqtSignal
    return make(*types)
