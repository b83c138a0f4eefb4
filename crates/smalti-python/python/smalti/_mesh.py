"""Geometry from arrays. `src/parts.rs` reads a `Part` and its `Surface` by the names of their fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _colors

# Vertices that lie this many times their extent from zero are stored relative to their middle.
_FAR = 16
_FACES: tuple[_arrays.Shape, ...] = (("F", 3), ("F", 4), ("F", 2))


@dataclass
class Surface:
    color: list[int] | None = None
    linear: bool = False
    pbr: bool = False
    metallic: float | None = None
    roughness: float | None = None
    emissive: list[float] | None = None
    blend: bool = False
    alpha_cutoff: float | None = None
    double_sided: bool = True
    textures: dict[str, NDArray[np.uint8]] = field(default_factory=dict)


@dataclass
class Part:
    positions: NDArray[np.float32]
    origin: NDArray[np.float64]
    indices: NDArray[np.uint32]
    normals: NDArray[np.float32] | None
    uv: NDArray[np.float32] | None
    colors: NDArray[np.uint8] | None
    linear_colors: NDArray[np.uint16] | None
    flat: bool
    surface: Surface
    transforms: NDArray[np.float64]
    names: list[str]


@final
class Mesh:
    """Geometry with one material, and the places where it is drawn. A scene copies the arrays when it is made.

    Colours are sRGB, with or without alpha, as whole numbers up to 255 or floats up to 1.

    Args:
        vertices: (N, 3).
        faces: (F, 3) triangles, (F, 4) quadrilaterals or (F, 2) lines. Without them, the vertices are points.
        normals: (N, 3). Without them, faces that meet at less than 35 degrees are shaded smoothly.
        flat: Shade each face with its own normal.
        color: One colour for the mesh.
        colors: One for each vertex.
        face_colors: One for each face.
        uv: (N, 2), with (0, 0) at the texture's bottom left, as in OpenGL and trimesh.
        texture: (H, W), (H, W, 1 to 4) or a Pillow image. It multiplies the other colours.
        transforms: (4, 4) or (K, 4, 4), from mesh to world; each is an instance.
        name: The name of its instances, or one name for each.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        flat: bool = False,
        color: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        uv: ArrayLike | None = None,
        texture: Any = None,
        transforms: ArrayLike | None = None,
        name: str | Sequence[str] = "",
    ) -> None:
        positions, origin = _near_zero(_arrays.numbers(vertices, "vertices", ("N", 3)))
        count = len(positions)
        listed = np.arange(count)[:, None] if faces is None else _arrays.numbers(faces, "faces", *_FACES)
        indices = _arrays.indices(listed, "faces", count, "vertices")
        if not len(indices):
            raise ValueError("a mesh needs a face" if faces is not None else "a mesh needs a vertex")
        if (flat and normals is not None) or (colors is not None and face_colors is not None):
            raise ValueError("give `normals` or `flat`, and `colors` or `face_colors`, not both")
        if texture is not None and uv is None:
            raise ValueError("a texture needs `uv`")
        placements = _arrays.matrices(np.eye(4) if transforms is None else transforms, "transforms")
        names = [name] * len(placements) if isinstance(name, str) else [str(one) for one in name]
        if len(names) != len(placements):
            raise ValueError(f"there are {len(names)} names for {len(placements)} transforms")

        self._part = part = Part(
            positions=positions,
            origin=origin,
            indices=indices,
            normals=None if normals is None else _unit(_arrays.numbers(normals, "normals", (count, 3))),
            uv=None if uv is None else _from_top(_arrays.numbers(uv, "uv", (count, 2))),
            colors=None if colors is None else _colors.rgba(colors, "colors", count),
            linear_colors=None,
            flat=bool(flat),
            surface=Surface(
                color=None if color is None else _colors.rgba(color, "color").tolist(),
                textures={} if texture is None else {"baseColor": _colors.picture(texture, "texture")},
            ),
            transforms=shifted(placements, origin),
            names=names,
        )
        if face_colors is not None:
            _color_faces(part, _colors.rgba(face_colors, "face_colors", len(indices)))
        if indices.shape[1] == 4:
            part.indices = _triangles(part.positions, part.indices)
        part.surface.blend = has_alpha(part.colors, part.surface.color, *part.surface.textures.values())


def has_alpha(*tints: ArrayLike | None) -> bool:
    """Whether any of these RGBA bytes is less than opaque."""
    return any(np.asarray(tint)[..., 3].min() < 255 for tint in tints if tint is not None)


def shifted(matrices: NDArray[np.float64], origins: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each matrix after a translation by its origin. `@` would round differently from one machine to the next."""
    result = matrices.copy()
    for axis in range(3):
        result[:, :3, 3] += matrices[:, :3, axis] * origins[..., axis, None]
    return result


def _near_zero(vertices: NDArray[Any]) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """Keeps survey coordinates exact, which single precision cannot."""
    origin = np.zeros(3)
    if vertices.dtype.itemsize > 4 or vertices.dtype.kind != "f":
        usable = vertices if np.isfinite(vertices).all() else vertices[np.isfinite(vertices).all(axis=1)]
        if len(usable):
            low, high = usable.min(axis=0).astype(np.float64), usable.max(axis=0).astype(np.float64)
            middle = low / 2 + high / 2
            origin = np.where(np.abs(middle) > _FAR * (high - low).max(), middle, 0.0)
    return _arrays.packed(vertices - origin if origin.any() else vertices, np.float32), origin


def _unit(normals: NDArray[Any]) -> NDArray[np.float32]:
    wide = np.nan_to_num(normals.astype(np.float64), posinf=0, neginf=0)
    x, y, z = wide.T
    lengths = np.sqrt(x * x + y * y + z * z)
    return _arrays.packed(wide / np.where(lengths > 0, lengths, 1)[:, None], np.float32)


def _from_top(uv: NDArray[Any]) -> NDArray[np.float32]:
    return _arrays.packed(uv * np.array([1.0, -1.0]) + (0, 1), np.float32)


def _color_faces(part: Part, colors: NDArray[np.uint8]) -> None:
    """Gives each face vertices of its own."""
    corners = part.indices.ravel()
    part.positions = part.positions[corners]
    part.normals, part.uv = (None if values is None else values[corners] for values in (part.normals, part.uv))
    part.colors = np.repeat(colors, part.indices.shape[1], axis=0)
    part.indices = np.arange(corners.size, dtype=np.uint32).reshape(part.indices.shape)


def _triangles(positions: NDArray[np.float32], quads: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Cuts each quadrilateral from its first corner, unless that diagonal lies outside it."""
    a, b, c, d = positions[quads.T].astype(np.float64)
    folded = (np.cross(b - a, c - a) * np.cross(c - a, d - a)).sum(axis=1) < 0
    turned = np.where(folded[:, None], np.roll(quads, -1, axis=1), quads)
    return _arrays.packed(turned[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), np.uint32)
