"""Warnings, which point at the caller's line."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(__file__)


class ModelWarning(UserWarning):
    """Something is odd about a model, such as a missing texture, but it can be drawn."""


def warn(message: str) -> None:
    """Raises a `ModelWarning` at the first line of the stack that is outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == _PACKAGE:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ModelWarning, stacklevel=level)
