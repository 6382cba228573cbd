"""What the editor tells the desktop as it starts."""

import subprocess
import sys


def test_windows_are_tagged_as_srgb_for_the_system_to_convert():
    code = (
        "from texweave.ui.window.application import application; app = application(); "
        "from PyQt6.QtWidgets import QWidget; window = QWidget(); window.show(); "
        "print(window.windowHandle().requestedFormat().colorSpace().description())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "sRGB"
