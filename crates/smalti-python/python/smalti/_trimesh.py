"""From trimesh's objects to meshes that look as `load` would draw the same file."""

from collections import defaultdict
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from . import _arrays
from ._mesh import Mesh, Surface, has_alpha
from ._trimesh_materials import Materials

# Normals that trimesh computed agree with ours to about 1e-15; those of a file are rounded to 1e-8 or more.
_SAME_NORMAL = 1e-10
# Where the faces at a vertex cancel to less than this, the direction of their sum is noise.
_CANCELLED = 1e-3


def meshes(source: Any) -> list[Mesh]:
    """One mesh for each geometry, with an instance for each of its nodes."""
    materials = Materials()
    if not isinstance(source, trimesh.Scene):
        return [_mesh(source, materials)]
    nodes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for node in source.graph.nodes_geometry:
        transform, geometry = source.graph[node]
        nodes[geometry][node] = transform
    return [
        _mesh(geometry, materials, transforms=list(nodes[key].values()), name=list(nodes[key]))
        for key, geometry in source.geometry.items()
        if key in nodes and not geometry.is_empty
    ]


def _mesh(geometry: Any, materials: Materials, **placement: Any) -> Mesh:
    if isinstance(geometry, trimesh.PointCloud):
        return _points(geometry, **placement)
    if isinstance(geometry, trimesh.path.Path3D):
        return _lines(geometry, **placement)
    if not isinstance(geometry, trimesh.Trimesh):
        raise TypeError(f"from_trimesh takes a Trimesh, PointCloud, Path3D or Scene, not {type(geometry).__name__}")
    visual = geometry.visual
    is_gltf = _is_gltf(geometry)
    normals = _given_normals(geometry)
    look: dict[str, Any] = {"normals": normals, "flat": normals is None and _is_flat_gltf(geometry)}
    if visual.kind == "face":
        return Mesh(geometry.vertices, geometry.faces, face_colors=visual.face_colors, **look, **placement)

    if visual.kind == "texture":
        mesh = Mesh(geometry.vertices, geometry.faces, uv=visual.uv, **look, **placement)
        surface = materials.surface(visual.material)
        # The glTF reader leaves vertex colours with the visual, and the others with the mesh.
        colors = visual.vertex_attributes.get("color")
        if colors is None and "baseColor" not in surface.textures:
            colors = _colors_beside_material(geometry)
    else:
        mesh = Mesh(geometry.vertices, geometry.faces, **look, **placement)
        # That is the material of a glTF mesh that names none.
        surface = Surface(double_sided=not is_gltf)
        colors = visual.vertex_colors if visual.kind == "vertex" else None
    mesh._part.surface = surface
    if colors is not None:
        _color_vertices(mesh, colors, linear=is_gltf or surface.linear)
    return mesh


def _points(cloud: Any, **placement: Any) -> Mesh:
    mesh = Mesh(cloud.vertices, **placement)
    if len(cloud.colors):
        _color_vertices(mesh, cloud.colors, linear=_is_gltf(cloud))
    return mesh


def _lines(path: Any, **placement: Any) -> Mesh:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    ends = np.concatenate([np.stack([curve[:-1], curve[1:]], axis=1) for curve in curves]).reshape(-1, 3)
    colors = None if path.colors is None else np.repeat(path.colors, [len(curve) - 1 for curve in curves], axis=0)
    return Mesh(ends, np.arange(len(ends)).reshape(-1, 2), face_colors=colors, **placement)


def _is_gltf(geometry: Any) -> bool:
    """trimesh's glTF reader leaves this key, whatever its value, and copies keep it."""
    return "from_gltf_primitive" in geometry.metadata


def _is_flat_gltf(geometry: Any) -> bool:
    """glTF shades a mesh without normals flat. But the copies in a scene's dump have lost the file's normals."""
    source = getattr(geometry, "_source", None)
    return _is_gltf(geometry) and getattr(source, "file_type", None) is not None and "node" not in geometry.metadata


def _colors_beside_material(geometry: Any) -> Any:
    colors = geometry.vertex_attributes.get("color")
    fits = np.shape(colors) in ((len(geometry.vertices), 3), (len(geometry.vertices), 4))
    return trimesh.visual.color.to_rgba(np.array(colors)) if fits else None


def _color_vertices(mesh: Mesh, colors: Any, *, linear: bool) -> None:
    """`linear` colours are glTF's: of 8 or 16 bits or floats, with an alpha that blends only if the material does."""
    part = mesh._part
    count = len(part.positions)
    array = _arrays.numbers(colors, "the vertex colours", (count, 3), (count, 4))
    if linear:
        full = 1 if array.dtype.kind == "f" else 65535 if array.dtype == np.uint16 else 255
        part.linear_colors = np.full((count, 4), 65535, np.uint16)
        part.linear_colors[:, : array.shape[1]] = np.rint(np.nan_to_num(array.astype(float) / full).clip(0, 1) * 65535)
        return
    part.colors = np.array(trimesh.visual.color.to_rgba(np.array(array)), np.uint8, order="C")
    # Many writers leave the alpha that they do not use at zero.
    if not part.colors[:, 3].any():
        part.colors[:, 3] = 255
    part.surface.blend |= has_alpha(part.colors)


def _given_normals(geometry: Any) -> NDArray[np.float64] | None:
    """Those of the file or the caller. trimesh keeps them in the same cache as the ones that it computes when anything
    asks for them, which are smooth over every edge."""
    if "vertex_normals" not in geometry._cache:
        return None
    normals: NDArray[np.float64] = geometry.vertex_normals
    # Computing them leaves the face normals in the cache too.
    if "face_normals" not in geometry._cache:
        return normals
    # It sums the normals of the faces at a vertex, each weighted by its angle there.
    weighted = (geometry.face_angles[:, :, None] * geometry.face_normals[:, None, :]).reshape(-1, 3)
    sums = np.stack([np.bincount(geometry.faces.ravel(), axis, len(normals)) for axis in weighted.T], axis=1)
    lengths = np.linalg.norm(sums, axis=1)
    sound = lengths > _CANCELLED
    is_computed = np.allclose(sums[sound] / lengths[sound, None], normals[sound], rtol=0, atol=_SAME_NORMAL)
    return None if is_computed else normals
