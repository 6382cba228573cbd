"""How a file stored its pixels: what the formats have in common, and a place for each codec's own.

Every field names the key under which a project saves it. Keys never change; fields may.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from .formats import FORMATS

PREMULTIPLIED, STRAIGHT = 1, 2  # TIFF numbers the kinds of alpha so.

T = TypeVar("T")
Settings = TypeVar("Settings", bound="CodecSettings")


def saved_as(key: str, default: T) -> T:
    """A dataclass's field, with its key in a project."""
    return field(default=default, metadata={"key": key}, repr=not isinstance(default, bytes))


class Extra(NamedTuple):
    """Something that only a file of the source's own format can hold."""

    name: str  # as a warning would name it
    data: bytes = b""  # as it stands in the file; empty if the codec takes it from the source
    placed: bool = False  # whether it is true only for the source's size and orientation


@dataclass(frozen=True)
class CodecSettings:
    """What only one codec reads. A codec that has any names its subclass `SETTINGS`."""


# Programs may still pass and read these on an Encoding itself, as the releases had them.
_RELEASED_SETTINGS = {
    "color_key": (), "color_chunks": (), "tables": (), "subsampling": "", "progressive": False,
    "compression": 0, "colormap": b"", "coded_size": 0, "header": b"", "digests": b"",
}  # fmt: skip


class _TakingReleasedSettings(type):
    def __call__(cls, *values: Any, **named: Any) -> Any:
        own = {key: named.pop(key) for key in _RELEASED_SETTINGS.keys() & named.keys()}
        encoding = super().__call__(*values, **named)
        return _with_settings(encoding, own) if own else encoding


@dataclass(frozen=True)
class Encoding(metaclass=_TakingReleasedSettings):
    """How a file stored its pixels, so that a result can be stored in the same way."""

    format: str = saved_as("format", "")
    lossy: bool = saved_as("lossy", False)
    quality: int | None = saved_as("quality", None)  # 1 to 100, if `write_image` was given one
    orientation: int = saved_as("orientation", 1)  # EXIF's, which made the stored pixels upright
    bits: int = saved_as("bits", 0)  # per sample, where the dtype does not tell: 1, 10 or 12
    palette: bytes = saved_as("palette", b"")  # RGBA entries
    _: KW_ONLY
    extra_sample: int = saved_as("extra_sample", STRAIGHT)  # the kind of alpha
    sample_type: str = saved_as("sample_type", "")  # the stored dtype, if the pixels have another
    size: tuple[int, ...] = saved_as("size", ())  # the upright (rows, cols) as read
    reframed: bool = saved_as("reframed", False)  # whether the view has moved since
    dpi: tuple[float, float] | None = saved_as("dpi", None)  # as read, along the stored axes
    xmp_orientation: int = saved_as("xmp_orientation", 0)  # as read; it may disagree with EXIF's
    levels: tuple[float, ...] = saved_as("levels", ())  # black and white, if not the dtype's
    implied_icc: bytes = saved_as("implied_icc", b"")  # a profile that was made from other fields
    extras: tuple[Extra, ...] = saved_as("extras", ())
    source: bytes = saved_as("source", b"")  # the file, where writing copies from it
    settings: CodecSettings = field(default=CodecSettings())

    def settings_of(self, kind: type[Settings]) -> Settings:
        """A codec's settings: those of the file, if it was that codec's, or else the defaults."""
        return self.settings if isinstance(self.settings, kind) else kind()

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in _RELEASED_SETTINGS:
                raise AttributeError(f"an Encoding has no {name}")
            return _by_key(self.settings).get(name, _RELEASED_SETTINGS[name])


def to_record(encoding: Encoding) -> dict[str, Any]:
    """All its values, and those of its settings, by key."""
    return _by_key(encoding) | _by_key(encoding.settings)


def from_record(record: Mapping[str, Any]) -> Encoding:
    """The inverse of `to_record`. A missing key leaves the default, and an unknown one is passed
    over, so a release can add one without raising the project's version."""
    encoding = Encoding(**_by_field(Encoding, record))
    extras = tuple(Extra(*each) for each in encoding.extras)
    return _with_settings(replace(encoding, extras=extras), record)


def _with_settings(encoding: Encoding, record: Mapping[str, Any]) -> Encoding:
    codec = next((each.codec for each in FORMATS if each.name == encoding.format), None)
    kind = getattr(codec, "SETTINGS", CodecSettings)
    settings = replace(encoding.settings_of(kind), **_by_field(kind, record))
    return replace(encoding, settings=settings)


def _keys(kind: Any) -> dict[str, str]:
    return {part.metadata["key"]: part.name for part in fields(kind) if part.metadata}


def _by_key(value: Encoding | CodecSettings) -> dict[str, Any]:
    return {key: getattr(value, name) for key, name in _keys(value).items()}


def _by_field(kind: type, record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: record[key] for key, name in _keys(kind).items() if key in record}
