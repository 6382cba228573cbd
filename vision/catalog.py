"""The optional models: what each is for, where it comes from, and what its file must be."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OptionalModel:
    """One file of weights, pinned to a revision and a hash."""

    name: str  # as in `texweave download NAME`
    purpose: str  # It begins a sentence that goes on "needs a model".
    title: str
    repository: str
    revision: str
    size: int  # in bytes
    sha256: str
    licence: str

    @property
    def megabytes(self) -> str:
        """The size, in words."""
        return f"{self.size / 1e6:.0f} MB"

    @property
    def source(self) -> str:
        """Where it is downloaded from."""
        return f"huggingface.co/{self.repository}"

    @property
    def terms(self) -> str:
        """What a user is told before agreeing to a download."""
        return (
            f"Model: {self.title}\nSize: {self.megabytes}\nSource: {self.source}\n"
            f"Licence: {self.licence}\n"
            "It is downloaded once, and then works offline. No photo leaves this computer."
        )


SELECT = OptionalModel(
    name="select",
    purpose="selecting an object",
    title="SAM 2.1 tiny, by Meta",
    repository="facebook/sam2.1-hiera-tiny",
    revision="de431c4043854a71d8101e17995dfe596bf101a5",
    size=155_908_064,
    sha256="48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
    licence="Apache-2.0",
)

GUESS = OptionalModel(
    name="guess",
    purpose="guessing what a hole hides",
    title="ViT-MAE base, by Meta",
    repository="facebook/vit-mae-base",
    revision="25b184bea5538bf5c4c852c79d221195fdd2778d",
    size=447_670_680,
    sha256="479dcef4bd5df06259399027b789f21e9d9a1b79f37155a64176d55bc26fdae8",
    licence=(
        "in doubt for paid work. Its page says Apache-2.0, but its authors' repository says "
        "CC BY-NC 4.0, which forbids commercial use."
    ),
)

MODELS = {model.name: model for model in (SELECT, GUESS)}
"""`texweave download`, `doctor` and the tests' fixtures serve every model that is listed here."""
