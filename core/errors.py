"""Everything that Texweave raises on purpose."""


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


class Cancelled(TexweaveError):
    """The caller's `cancel` asked for the work to stop."""
