"""Cameras. Their fields are the keys of a cameras file."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays

# Between OpenGL's camera axes and OpenCV's, either way.
_TURN = np.array([1.0, -1.0, -1.0, 1.0])


@final
@dataclass(frozen=True, eq=False, kw_only=True)
class Camera:
    """A pose and a lens. Make one with `look_at`, `from_opengl` or `from_opencv`, or take a frame's.

    Matrices have OpenCV's axes: x right, y down, z ahead. A frame's camera always has `name`, `size`,
    `world_from_camera`, `intrinsics` and `near`. Planes that are `None` are fitted to the scene.
    """

    name: str | None = None
    size: tuple[int, int] | None = None
    """The width and height that the intrinsics are for."""
    eye: NDArray[np.float64] | None = None
    target: NDArray[np.float64] | None = None
    world_from_camera: NDArray[np.float64] | None = None
    camera_from_world: NDArray[np.float64] | None = None
    intrinsics: NDArray[np.float64] | None = None
    """OpenCV's 3 x 3 camera matrix, in which the centre of the top left pixel is (0, 0)."""
    fov: float | None = None
    """The vertical field of view in degrees."""
    orthographic: bool = False
    view_height: float | None = None
    """How much an orthographic camera sees from top to bottom, in the scene's units."""
    near: float | None = None
    far: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                object.__setattr__(self, field.name, _checked(field.name, value))

    @classmethod
    def look_at(cls, eye: ArrayLike, target: ArrayLike | None = None, **lens: Any) -> Camera:
        """At `eye`, looking at `target` or the scene's centre, upright on the `up` axis. `lens` sets other fields."""
        return cls(eye=np.asarray(eye), target=None if target is None else np.asarray(target), **lens)

    @classmethod
    def from_opengl(cls, pose: ArrayLike, **lens: Any) -> Camera:
        """From a camera-to-world matrix with x right, y up and z back, as in pyrender, Blender and NeRF."""
        return cls(world_from_camera=_arrays.matrices(pose, "pose", one=True)[0] * _TURN, **lens)

    @classmethod
    def from_opencv(cls, extrinsics: ArrayLike, intrinsics: ArrayLike, *, size: tuple[int, int], **lens: Any) -> Camera:
        """From OpenCV's world-to-camera `[R | t]`, its camera matrix, and the width and height that this is for."""
        return cls(camera_from_world=np.asarray(extrinsics), intrinsics=np.asarray(intrinsics), size=size, **lens)

    @property
    def opengl_pose(self) -> NDArray[np.float64]:
        """The camera-to-world matrix with x right, y up and z back."""
        if self.world_from_camera is not None:
            return np.asarray(self.world_from_camera * _TURN, np.float64)
        if self.camera_from_world is not None:
            return np.asarray(np.linalg.inv(self.camera_from_world) * _TURN, np.float64)
        raise ValueError("the pose of a look-at camera depends on the scene; take it from the frame's camera")


def to_entry(camera: Camera) -> dict[str, Any]:
    """Its entry in a cameras file."""
    entry = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(camera).items()}
    if camera.intrinsics is not None:
        (fx, _, cx), (_, fy, cy), _ = entry["intrinsics"]
        entry["intrinsics"] = {"fx": fx, "fy": fy, "cx": cx, "cy": cy}
    return entry | {"convention": "opencv"}


def from_entry(entry: dict[str, Any]) -> Camera:
    """From an entry as `--metadata` writes it."""
    k = entry["intrinsics"]
    known = {key: value for key, value in entry.items() if key != "convention"}
    known["intrinsics"] = [[k["fx"], 0, k["cx"]], [0, k["fy"], k["cy"]], [0, 0, 1]]
    return Camera(**known)


def _checked(field: str, value: Any) -> object:
    match field:
        case "name":
            return str(value)
        case "orthographic":
            return bool(value)
        case "size":
            size = np.broadcast_to(_arrays.finite(value, field, (), (2,)), 2)
            if (size != np.floor(size)).any() or not 0 < size.min() <= size.max() < 2**32:
                raise ValueError(f"size must be a width and a height in whole pixels, not {value!r}")
            return int(size[0]), int(size[1])
        case "eye" | "target":
            return _arrays.finite(value, field, (3,))
        case "world_from_camera" | "camera_from_world":
            return _arrays.matrices(value, field, one=True)[0]
        case "intrinsics":
            matrix = _arrays.finite(value, field, (3, 3))
            if matrix[0, 1] or matrix[1, 0] or (matrix[2] != (0, 0, 1)).any():
                raise ValueError("intrinsics must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], without skew")
            return matrix
        case "far" if value == np.inf:
            return None
        case _:
            return float(_arrays.finite(value, field, ()))
