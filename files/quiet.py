"""Keeps the codec libraries off stderr, and Pillow's own size limit out of the way."""

import contextlib
import logging
import threading
import warnings
from collections.abc import Iterator

from PIL import Image

from texweave.core.options import MAX_PIXELS

_lock = threading.Lock()
_restore = contextlib.ExitStack()
_users = 0


@contextlib.contextmanager
def quiet_codecs() -> Iterator[None]:
    """The settings are the whole process's, so the last thread to leave puts them back."""
    global _users
    with _lock:
        if _users == 0:
            _change_settings()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _restore.close()


def _change_settings() -> None:
    _restore.callback(setattr, Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
    Image.MAX_IMAGE_PIXELS = MAX_PIXELS
    _restore.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module=r"PIL|tifffile|imagecodecs|pillow_heif")
    for name in ("PIL", "tifffile", "imagecodecs"):
        logger = logging.getLogger(name)
        _restore.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
