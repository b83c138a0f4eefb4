"""What one view gives."""

from __future__ import annotations

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._camera import Camera

OUTPUTS = ("color", "depth", "normals", "ids")


@final
class Frame:
    """The arrays of one view, which are the caller's to keep and change. Row 0 is the top, and a miss is 0."""

    _arrays: Mapping[str, NDArray[Any]]
    _camera: Camera
    _stats: dict[str, float]
    # The files that its model was read from. Frames that an earlier release pickled know none.
    _used_files: frozenset[str] = frozenset()

    def __init__(self) -> None:
        raise TypeError("frames come from Scene.render and Scene.render_views")

    @classmethod
    def _of(
        cls, arrays: Mapping[str, NDArray[Any]], camera: Camera, stats: dict[str, float], used_files: frozenset[str]
    ) -> Frame:
        frame = cls.__new__(cls)
        frame._arrays = arrays
        frame._camera = camera
        frame._stats = stats
        frame._used_files = used_files
        return frame

    @property
    def camera(self) -> Camera:
        """The camera that was used."""
        return self._camera

    @property
    def stats(self) -> dict[str, float]:
        """The counters and the times in milliseconds, with `stats=True`."""
        return self._stats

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
        """Writes the picture as a PNG file, whole or not at all, but never over a texture of its own model."""
        place = Path(path)
        if place.suffix.lower() != ".png":
            raise ValueError(f"{place}: save writes .png files; give frame.color to Pillow for other formats")
        if place.exists() and any(os.path.exists(used) and place.samefile(used) for used in self._used_files):
            raise ValueError(
                f"{place}: the model uses this file, and the picture would overwrite it; give another name"
            )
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
