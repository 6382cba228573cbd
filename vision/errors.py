"""What goes wrong with an optional model."""

from texweave.core.errors import TexweaveError


class ModelError(TexweaveError):
    """An optional model is missing or damaged, or cannot be fetched. The message gives the cure."""


class MissingModelError(ModelError):
    """A model is absent or damaged, and downloading it is the cure."""

    def __init__(self, fault: str, name: str) -> None:
        super().__init__(fault, name)
        self.fault, self.name = fault, name

    def __str__(self) -> str:
        return f"{self.fault}; run `texweave download {self.name}`"
