"""Everything that Texweave raises on purpose, or warns of."""


class TexweaveError(Exception):
    """The base of all Texweave's errors. The message is one line, fit to show to a user."""


class InputError(TexweaveError, ValueError):
    """An image, mask, map or model that cannot be used."""


class OptionError(TexweaveError, ValueError):
    """An unknown option, or a value that the option does not allow."""


class MissingLabelError(InputError):
    """The target map asks for a region that no usable part of the sample has."""

    def __init__(self, label: int) -> None:
        super().__init__(label)
        self.label = label

    def __str__(self) -> str:
        return (
            f"the target map asks for label {self.label} (colour #{self.label:06x}), "
            "but no usable part of the sample has it"
        )


class ReferenceWarning(UserWarning):
    """A reference was ignored, since it does not seem to show the picture's scene.

    Attributes
    ----------
    index : int
        Its place in the list of references, from 0. The message counts from 1.
    """

    def __init__(self, index: int, count: int = 1) -> None:
        super().__init__(index, count)
        self.index, self._count = index, count

    def __str__(self) -> str:
        numbered = f"reference {self.index + 1} of {self._count}"
        name = numbered if self._count > 1 else "the reference"
        return f"{name} was ignored: it does not seem to show the same scene"


class ScarceLabelWarning(UserWarning):
    """A region is painted far larger than the sample has it, so its texture will repeat.

    Attributes
    ----------
    label : int
        The region's label.
    """

    def __init__(self, label: int) -> None:
        super().__init__(label)
        self.label = label

    def __str__(self) -> str:
        return (
            f"the sample has too little of label {self.label} (colour #{self.label:06x}) "
            "for so large an area, so its texture will repeat"
        )


class Cancelled(TexweaveError):
    """The caller's `cancel` asked for the work to stop."""
