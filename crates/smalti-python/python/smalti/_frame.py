"""What one view gives."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._camera import Camera

OUTPUTS = ("color", "depth", "normals", "ids")


class Frame:
    """The arrays of one view, which are the caller's to keep and change. Row 0 is the top, and a miss is 0."""

    camera: Camera
    """The camera that was used."""
    stats: dict[str, float]
    """The counters, and the times in milliseconds, with `stats=True`."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], camera: Camera, stats: dict[str, float]) -> None:
        self._arrays, self.camera, self.stats = arrays, camera, stats

    @property
    def color(self) -> NDArray[np.uint8]:
        """(H, W, 4): sRGB with straight alpha."""
        return self._array("color")

    @property
    def depth(self) -> NDArray[np.float32]:
        """(H, W): the distance along the view axis."""
        return self._array("depth")

    @property
    def normals(self) -> NDArray[np.float32]:
        """(H, W, 3): unit normals, with x right, y up and z toward the camera."""
        return self._array("normals")

    @property
    def ids(self) -> NDArray[np.uint32]:
        """(H, W): the index of the instance, plus one."""
        return self._array("ids")

    def to_png(self) -> bytes:
        """The picture as a PNG file."""
        return _native.png(_arrays.packed(self.color, np.uint8))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the picture as a PNG file, whole or not at all."""
        place = Path(path)
        if place.suffix.lower() != ".png":
            raise ValueError(f"{place}: save writes .png files; give frame.color to Pillow for other formats")
        draft = place.resolve().with_name(f".smalti-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(self.to_png())
            draft.replace(place.resolve())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(place)) from None
        finally:
            draft.unlink(missing_ok=True)

    def __repr__(self) -> str:
        return f"<smalti.Frame {self.camera.name!r}, {self.camera.size}: {', '.join(self._arrays)}>"

    def _repr_png_(self) -> bytes | None:
        return self.to_png() if "color" in self._arrays else None

    def _array(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise AttributeError(f"this frame has no {name}; ask for it with outputs={(*self._arrays, name)}")
        return self._arrays[name]
