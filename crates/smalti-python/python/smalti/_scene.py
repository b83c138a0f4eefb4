"""Scenes: where they come from, how they move, and how they are drawn."""

from __future__ import annotations

import inspect
import json
import operator
import os
import weakref
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import IO, Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _keywords
from ._camera import Camera, from_entry, to_entry
from ._frame import OUTPUTS, Frame
from ._mesh import Mesh, shifted
from ._native import Scene as _NativeScene
from ._warnings import warn

_NOTEBOOK_SIZE = 384
# `color` is left to the scene, where it is the option of that name.
_MESH_KEYWORDS = frozenset(inspect.signature(Mesh).parameters) - {"color"}

_threads: int | None = None
# Loaded scenes, whose meshlets may still wait for their first frame.
_loaded: weakref.WeakSet[Scene] = weakref.WeakSet()


def set_threads(count: int | None, /) -> None:
    """Limits the threads of every call that has no `threads` of its own. `None` is one for each core."""
    global _threads
    if count is not None and operator.index(count) < 1:
        raise ValueError(f"there must be at least one thread, not {count}")
    _threads = count


def load(
    source: str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes], /, *, name: str = "", **options: Any
) -> Scene:
    """Reads a model: a path, a file's content, or an open file.

    The format is known by content. `name` is what messages call content, and its extension settles any doubt. Content
    finds its textures and buffers only in the folder `root`. `options` are those of `smalti render` about loading and
    meshlets; those about the picture become the scene's defaults.
    """
    keywords = _encode(options)
    if isinstance(source, str | os.PathLike):
        native = _NativeScene.from_path(os.fsdecode(source), keywords)
    else:
        content = source.read() if hasattr(source, "read") else source
        if not isinstance(content, bytes | bytearray | memoryview):
            raise TypeError(f"load takes a path, bytes or a binary file, not {type(content).__name__}")
        own_name = getattr(source, "name", None)
        name = name or (own_name if isinstance(own_name, str) else "bytes")
        native = _NativeScene.from_bytes(bytes(content), name.encode(errors="replace").decode(), keywords)
    for warning in native.warnings:
        warn(warning)
    scene = Scene._of(native, options.get("threads"))
    _loaded.add(scene)
    return scene


def _build_before_fork() -> None:
    """Child processes then share each scene's meshlets, and do not each build their own."""
    with suppress(KeyError):
        while True:
            _loaded.pop()._native.build()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_build_before_fork)


@final
class Scene:
    """A model that is prepared for drawing. Any number of threads may draw it at once."""

    _native: _NativeScene
    _threads: int | None
    _count: int
    _triangles: int
    _lines: int
    _points: int
    _used_files: frozenset[str]
    # Where each instance's stored vertices are measured from.
    _origins: NDArray[np.float64]

    def __init__(self, *_: object) -> None:
        raise TypeError("make a scene with smalti.load, or Scene.from_arrays, from_meshes or from_trimesh")

    @classmethod
    def _of(cls, native: _NativeScene, threads: int | None, origins: NDArray[np.float64] | None = None) -> Scene:
        scene = cls.__new__(cls)
        scene._native, scene._threads = native, threads
        scene._count, scene._triangles, scene._lines, scene._points = native.counts()
        scene._used_files = frozenset(native.used_files())
        scene._origins = np.broadcast_to(0.0, (scene._count, 3)) if origins is None else origins
        return scene

    @classmethod
    def from_arrays(cls, vertices: ArrayLike, faces: ArrayLike | None = None, **options: Any) -> Scene:
        """A scene of one `Mesh`. It takes that class's keywords, and those of `load` that are not about files."""
        own = {key: options.pop(key) for key in _MESH_KEYWORDS & options.keys()}
        return cls.from_meshes([Mesh(vertices, faces, **own)], **options)

    @classmethod
    def from_meshes(cls, meshes: Iterable[Mesh], /, **options: Any) -> Scene:
        """A scene whose instances are those of these meshes, in their order."""
        parts = []
        for mesh in meshes:
            if not isinstance(mesh, Mesh):
                raise TypeError(f"from_meshes takes smalti.Mesh objects, not {type(mesh).__name__}")
            parts.append(mesh._part)
        native = _NativeScene.from_parts(parts, _encode(options))
        origins = np.repeat([part.origin for part in parts], [len(part.names) for part in parts], axis=0)
        copies = native.counts()[0] // len(origins)
        return cls._of(native, options.get("threads"), np.tile(origins, (copies, 1)))

    @classmethod
    def from_trimesh(cls, source: Any, /, **options: Any) -> Scene:
        """A scene from trimesh's `Trimesh`, `PointCloud`, `Path3D` or `Scene`, with its colours and materials."""
        from ._trimesh import meshes

        return cls.from_meshes(meshes(source), **options)

    @property
    def triangles(self) -> int:
        """How many triangles are drawn, with every instance counted."""
        return self._triangles

    @property
    def lines(self) -> int:
        """The same for line segments."""
        return self._lines

    @property
    def points(self) -> int:
        """The same for points."""
        return self._points

    @property
    def bounds(self) -> NDArray[np.float64]:
        """(2, 3): the lowest and highest corner of the scene as it was made, before any `move`."""
        return np.array(self._native.bounds(), np.float64)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each instance. `names[i]` has the id `i + 1`."""
        return tuple(self._native.names())

    @property
    def transforms(self) -> NDArray[np.float64]:
        """(K, 4, 4): each instance's matrix from mesh to world. It is read-only; `move` changes it."""
        transforms = shifted(self._native.transforms(), -self._origins)
        transforms.flags.writeable = False
        return transforms

    def move(self, instances: int | str | ArrayLike, transforms: ArrayLike) -> None:
        """Gives instances new matrices from mesh to world, without preparing anything again.

        `instances` is an index, a list of them, or a name, which stands for all that have it. `transforms` is one
        matrix for all, or one for each.
        """
        if isinstance(instances, str):
            chosen = np.flatnonzero([name == instances for name in self.names])
            if not len(chosen):
                raise KeyError(f"no instance is named {instances!r}")
        else:
            chosen = _arrays.numbers(instances, "instances", (), ("K",)).reshape(-1)
        indices = _arrays.indices(chosen, "instances", self._count, "instances")
        matrices = _arrays.matrices(transforms, "transforms")
        if len(matrices) not in (1, len(indices)):
            raise ValueError(f"there are {len(matrices)} transforms for {len(indices)} instances")
        matrices = shifted(np.broadcast_to(matrices, (len(indices), 4, 4)), self._origins[indices])
        self._native.move_instances(indices.tolist(), matrices)

    def render(
        self, camera: Camera | int | None = None, *, outputs: str | Iterable[str] = "color", **options: Any
    ) -> Frame:
        """Draws one view.

        Args:
            camera: A `Camera`, or the number of one of the file's own. Without it, `view` or `eye` sets the view.
            outputs: Any of "color", "depth", "normals" and "ids".
            options: Those of `smalti render` about cameras and the picture, such as `size=(640, 480)`, `view="top"`,
                `view=(30, 20)`, `samples=1`, `shading="unlit"` or `ambient_occlusion=True`; and `threads`.
        """
        return self._draw(None if camera is None else [camera], outputs, options, only_one=True)[0]

    def render_views(
        self,
        cameras: Iterable[Camera] | Iterable[int] | str | os.PathLike[str] | None = None,
        *,
        outputs: str | Iterable[str] = "color",
        **options: Any,
    ) -> list[Frame]:
        """Draws many views: `cameras` or a cameras file, `view=[...]`, or `turntable=N`. The rest is as in `render`."""
        if isinstance(cameras, str | os.PathLike):
            return self._draw(None, outputs, options | {"cameras": cameras})
        return self._draw(None if cameras is None else list(cameras), outputs, options)

    def __repr__(self) -> str:
        counts = {"instances": self._count, "triangles": self.triangles, "lines": self.lines, "points": self.points}
        return f"<smalti.Scene: {', '.join(f'{name} {count:,}' for name, count in counts.items() if count)}>"

    def __reduce__(self) -> str:
        raise TypeError("a Scene cannot be pickled; load it in the process that draws it, or before a fork")

    def _repr_png_(self) -> bytes:
        return self.render(size=_NOTEBOOK_SIZE).to_png()

    def _draw(
        self,
        cameras: Sequence[Camera | int] | None,
        outputs: str | Iterable[str],
        options: dict[str, Any],
        only_one: bool = False,
    ) -> list[Frame]:
        wanted = [outputs] if isinstance(outputs, str) else list(outputs)
        if not wanted or any(name not in OUTPUTS for name in wanted):
            raise ValueError(f"outputs are one or more of {', '.join(OUTPUTS)}, not {wanted}")
        entries = None
        if cameras is not None:
            posed = [to_entry(camera) for camera in cameras if isinstance(camera, Camera)]
            if len(posed) == len(cameras):
                entries = json.dumps(posed)
            elif all(hasattr(camera, "__index__") for camera in cameras):
                options = options | {"camera": cameras}
            else:
                raise TypeError("cameras are either all smalti.Camera objects, or all numbers of the file's cameras")
        drawn, messages = self._native.draw(
            _encode(options, self._threads), entries, [name in wanted for name in OUTPUTS], only_one
        )
        for message in messages:
            warn(message)
        return [
            Frame._of(
                {name: array for name, array in zip(OUTPUTS, frame[:4], strict=True) if array is not None},
                from_entry(json.loads(frame[4])),
                dict([*frame[5][0], *frame[5][1]]),
                self._used_files,
            )
            for frame in drawn
        ]


def _encode(options: dict[str, Any], scene_threads: int | None = None) -> dict[str, object]:
    limits = (options.get("threads"), scene_threads, _threads)
    return _keywords.encode(options | {"threads": next((limit for limit in limits if limit is not None), None)})
