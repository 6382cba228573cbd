"""A trained texture, and its form as plain arrays."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..errors import InputError, OptionError
from ..options import resolve
from .index import Index, Indexes, name_of
from .options import OPTIONS
from .sample import Sample

VERSION = 1

_PARTS = {  # of an index: the dtype and the number of dimensions
    "axes": (np.float32, 2),
    "normals": (np.float32, 2),
    "thresholds": (np.float32, 1),
    "points": (np.float32, 3),
    "places": (np.int64, 1),
    "values": (np.int16, 2),
    "sizes": (np.int64, 1),
}


def _damaged(why: str) -> InputError:
    return InputError(f"the texture model is damaged: {why}; analyse the sample again")


def _as_bytes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.uint8).copy()


def _checksum(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    digest = hashlib.sha256()
    for name in sorted(arrays.keys() - {"checksum"}):
        array = arrays[name]
        digest.update(repr((name, array.dtype.str, array.shape)).encode())
        digest.update(array.tobytes())
    return np.frombuffer(digest.digest(), np.uint8).copy()


def _check_version(arrays: Mapping[str, np.ndarray]) -> None:
    version = arrays.get("version")
    if version is None or version.shape != () or version.dtype.kind not in "iu":
        raise InputError("this is not a texture model: it has no version")
    if version != VERSION:
        raise InputError(
            f"the texture model has version {version}, and this Texweave reads version {VERSION}"
        )


def _read_index(arrays: Mapping[str, np.ndarray], name: str) -> Index:
    parts = {part: arrays[f"{name}.{part}"] for part in _PARTS}
    for part, array in parts.items():
        if (array.dtype, array.ndim) != _PARTS[part] or not np.isfinite(array).all():
            raise _damaged(f"{name}.{part} holds the wrong kind of numbers")
    index = Index(**parts)
    leaves, size, axes = index.points.shape
    if not (
        index.points.size > 0
        and leaves.bit_count() == 1
        and index.axes.shape[1] == axes
        and index.normals.shape == (leaves, axes)
        and len(index.thresholds) == leaves
        and len(index.places) == len(index.values) == len(index.sizes) == leaves * size
        and index.sizes.min() > 0
    ):
        raise _damaged(f"the parts of {name} do not fit together")
    return index


@dataclass(frozen=True, eq=False)
class TextureModel:
    """A sample and what was learnt from it. `analyze` makes one and `synthesize` takes it."""

    sample: np.ndarray = field(repr=False)  # the image as it was given
    options: dict[str, Any]  # those of method="wei-levoy"
    _fingerprint: str = field(repr=False)
    _indexes: Indexes = field(repr=False)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The model as named arrays of plain numbers, for `numpy.savez`."""
        header = {
            "options": self.options,
            "fingerprint": self._fingerprint,
            "indexes": list(self._indexes),
        }
        arrays = {
            "version": np.array(VERSION, np.int64),
            "header": _as_bytes(json.dumps(header)),
            "sample": self.sample,
        }
        for name, index in self._indexes.items():
            arrays |= {f"{name}.{part.name}": getattr(index, part.name) for part in fields(index)}
        return arrays | {"checksum": _checksum(arrays)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "TextureModel":
        """Undo `to_arrays`. Raises InputError for anything that it could not have made."""
        arrays = {name: np.asarray(array) for name, array in arrays.items()}
        _check_version(arrays)
        try:
            if not np.array_equal(arrays["checksum"], _checksum(arrays)):
                raise _damaged("its checksum is wrong")
            header = json.loads(arrays["header"].tobytes())
            options = resolve(OPTIONS, header["options"], "wei-levoy")
            indexes = {name: _read_index(arrays, name) for name in header["indexes"]}
            sample, fingerprint = arrays["sample"], str(header["fingerprint"])
        except KeyError as error:
            raise _damaged(f"it has no {error}") from error
        except InputError:
            raise
        except OptionError as error:
            raise _damaged(str(error)) from error
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise _damaged("its header cannot be read") from error
        if sample.ndim not in (2, 3) or sample.size == 0 or sample.dtype.kind not in "uf":
            raise _damaged("its sample is not an image")
        return cls(sample, options, fingerprint, indexes)


def indexes_for(model: TextureModel, sample: Sample, fingerprint: str) -> Indexes | None:
    """The model's indexes, or None if it was trained for another source, map or plan."""
    if model._fingerprint != fingerprint:
        return None
    if sample.plan.search == "exhaustive":
        return {}
    for level, layer in enumerate(sample.layers):
        for window in sample.plan.windows(level):
            index = model._indexes.get(name_of(level, window))
            if (
                index is None
                or len(index.axes) != layer.length(window)
                or index.values.shape[1] != layer.channels
                or not layer.usable.take(index.places, mode="clip").all()
            ):
                raise _damaged(f"level {level} does not fit its sample")
    return model._indexes
