"""The methods by name. Each is a package that declares a `Method`."""

from . import harrison, patch, wei_levoy
from .options import Option
from .problem import Method

METHODS: dict[str, Method] = {
    "patch": patch.METHOD,
    "harrison": harrison.METHOD,
    "wei-levoy": wei_levoy.METHOD,
}
METHOD_OPTIONS: dict[str, tuple[Option, ...]] = {
    name: method.options for name, method in METHODS.items()
}
"""Each method's own options."""
