"""Keyword arguments on their way to the typed options, which know their names, limits and defaults."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from . import _colors


def encode(options: Mapping[str, Any]) -> dict[str, object]:
    """The same options as switches, texts and lists of those. `None` stands for the default."""
    return {key: _encode(key, value) for key, value in options.items() if value is not None}


def _encode(key: str, value: Any) -> object:
    if key in ("background", "color") and not isinstance(value, str):
        return "#" + _colors.rgba(value, key).tobytes().hex()
    if key == "view" and isinstance(value, Iterable) and not isinstance(value, str):
        # Two numbers are one view, not two.
        value = list(value)
        value = [value] if all(isinstance(item, Real) for item in value) else value
    return _plain(key, value)


def _plain(key: str, value: Any) -> object:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    if hasattr(value, "tolist"):
        return _plain(key, value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, Mapping | set):
        items = [_plain(key, item) for item in value]
        if not items:
            raise ValueError(f"{key} is empty")
        return items
    raise TypeError(f"{key} takes text, a number or a list, not {type(value).__name__}")
