"""The one error that reading and writing raise."""

from texweave.core.errors import TexweaveError


class FileError(TexweaveError):
    """A file that cannot be read or written. The message names the file and the cause."""


class Refusal(Exception):
    """A cause, raised by code that does not know the path; `disk` turns it into a FileError."""
