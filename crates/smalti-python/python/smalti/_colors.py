"""From the colours and pictures that a caller gives to RGBA bytes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import numbers, packed
from ._warnings import warn

# Floats this far outside 0 to 1 come from rounding or interpolation, and are clamped.
_SLACK = 0.01
# The channels of a picture that make red, green, blue and alpha, by how many it has.
_CHANNELS = {1: [0, 0, 0], 2: [0, 0, 0, 1]}


def rgba(value: ArrayLike, name: str, *leading: int | str, known_bytes: bool = False) -> NDArray[np.uint8]:
    """From RGB or RGBA, as whole numbers up to 255 or floats up to 1. With `known_bytes`, a 1 is surely 1 of 255."""
    array = numbers(value, name, (*leading, 3), (*leading, 4))
    is_float = array.dtype.kind == "f"
    lowest = array.min().item() if array.size else 0
    highest = array.max().item() if array.size else 0
    if not (lowest >= -_SLACK and highest <= (1 + _SLACK if is_float else 255)):
        wrong = lowest if lowest < -_SLACK else highest
        raise ValueError(f"{name} must hold whole numbers from 0 to 255, or floats from 0 to 1, not {wrong}")
    if is_float:
        array = np.rint((array.clip(0, 1) if lowest < 0 or highest > 1 else array) * np.float32(255))
    elif highest == 1 and not known_bytes:
        warn(
            f"{name} holds only the whole numbers 0 and 1, which count up to 255, so it is nearly black; "
            "write red as (1.0, 0.0, 0.0) or (255, 0, 0)"
        )
    array = packed(array, np.uint8)
    if array.shape[-1] == 3:
        array = np.concatenate([array, np.full((*array.shape[:-1], 1), 255, np.uint8)], axis=-1)
    return packed(array, np.uint8)


def picture(value: Any, name: str) -> NDArray[np.uint8]:
    """From a Pillow image, or an array that is grey or RGB, with or without alpha."""
    is_image = hasattr(value, "getbands")
    array = _image_array(value) if is_image else value
    array = numbers(array, name, ("H", "W"), *(("H", "W", channels) for channels in (1, 2, 3, 4)))
    array = np.atleast_3d(array)
    array = rgba(array[..., _CHANNELS.get(array.shape[2], slice(None))], name, "H", "W", known_bytes=is_image)
    if not array.size:
        raise ValueError(f"{name} has no pixels")
    return array


def _image_array(image: Any) -> NDArray[Any]:
    """Pillow converts its deep greys by clipping them at 255, so they are scaled here."""
    if image.mode == "F" and (grey := np.asarray(image)).max(initial=0) <= 1 + _SLACK:
        return grey.clip(0, 1)
    # Pillow opens a 16-bit PGM in the 32-bit mode `I`, and its older releases do so with a 16-bit PNG.
    is_deep = image.mode == "I" and (image.format in ("PNG", "PPM") or np.asarray(image).max(initial=0) > 255)
    if is_deep or image.mode.startswith("I;16"):
        levels = np.asarray(image).astype(np.int32).clip(0, 65535)
        is_clear = levels == image.info.get("transparency", -1)
        return np.stack([(levels + 128) // 257, np.where(is_clear, 0, 255)], axis=-1).astype(np.uint8)
    return np.asarray(image.convert("RGBA"))
