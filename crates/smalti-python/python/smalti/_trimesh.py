"""From trimesh's objects to meshes."""

from collections import defaultdict
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from . import _arrays
from ._mesh import Mesh, Surface, has_alpha

_PBR_TEXTURES = ("baseColor", "metallicRoughness", "normal", "occlusion", "emissive")

# Pictures by the identity of their source, so that materials which share one go on sharing it.
_Pictures = dict[int, NDArray[np.uint8]]


def meshes(source: Any) -> list[Mesh]:
    """One mesh for each geometry, with an instance for each of its nodes."""
    if not isinstance(source, trimesh.Scene):
        return [_mesh(source, {})]
    nodes: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for node in source.graph.nodes_geometry:
        transform, geometry = source.graph[node]
        nodes[geometry][node] = transform
    pictures: _Pictures = {}
    return [
        _mesh(geometry, pictures, transforms=list(nodes[key].values()), name=list(nodes[key]))
        for key, geometry in source.geometry.items()
        if key in nodes and not geometry.is_empty
    ]


def _mesh(geometry: Any, pictures: _Pictures, **placement: Any) -> Mesh:
    if isinstance(geometry, trimesh.PointCloud):
        return Mesh(geometry.vertices, colors=geometry.colors if len(geometry.colors) else None, **placement)
    if isinstance(geometry, trimesh.path.Path3D):
        return _lines(geometry, **placement)
    if not isinstance(geometry, trimesh.Trimesh):
        raise TypeError(f"from_trimesh takes a Trimesh, PointCloud, Path3D or Scene, not {type(geometry).__name__}")
    visual = geometry.visual
    # Asking for normals that it has not been given would make trimesh smooth every edge.
    normals = geometry.vertex_normals if "vertex_normals" in geometry._cache else None
    look = {}
    if visual.kind == "vertex":
        look = {"colors": visual.vertex_colors}
    elif visual.kind == "face":
        look = {"face_colors": visual.face_colors}
    elif visual.kind == "texture":
        look = {"uv": visual.uv, "colors": visual.vertex_attributes.get("color")}
    mesh = Mesh(geometry.vertices, geometry.faces, normals=normals, **look, **placement)
    if visual.kind == "texture":
        mesh._part.surface = _surface(visual.material, pictures)
    return mesh


def _lines(path: Any, **placement: Any) -> Mesh:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    ends = np.concatenate([np.stack([curve[:-1], curve[1:]], axis=1) for curve in curves]).reshape(-1, 3)
    colors = None if path.colors is None else np.repeat(path.colors, [len(curve) - 1 for curve in curves], axis=0)
    return Mesh(ends, np.arange(len(ends)).reshape(-1, 2), face_colors=colors, **placement)


def _surface(material: Any, pictures: _Pictures) -> Surface:
    def textures(images: dict[str, Any]) -> dict[str, NDArray[np.uint8]]:
        given = {slot: image for slot, image in images.items() if image is not None}
        for slot, image in given.items():
            if id(image) not in pictures:
                pictures[id(image)] = _arrays.picture(image, f"the {slot} texture")
        return {slot: pictures[id(image)] for slot, image in given.items()}

    def factor(name: str, default: Any) -> Any:
        value = getattr(material, name)
        return default if value is None else value

    if isinstance(material, trimesh.visual.material.SimpleMaterial):
        found = textures({"baseColor": material.image})
        color = _arrays.colors(material.diffuse, "the diffuse colour")
        # Where no colour was given, trimesh has a grey, which would darken the picture.
        if found and np.array_equal(color, trimesh.visual.DEFAULT_COLOR):
            color = np.full(4, 255, np.uint8)
        return Surface(color=color.tolist(), blend=has_alpha(color, *found.values()), textures=found)
    if not isinstance(material, trimesh.visual.material.PBRMaterial):
        raise TypeError(f"a mesh has a {type(material).__name__}; split it into one mesh for each material")
    emissive = [float(channel) for channel in factor("emissiveFactor", [0, 0, 0])]
    return Surface(
        color=_arrays.colors(factor("baseColorFactor", [255] * 4), "baseColorFactor").tolist(),
        pbr=(float(factor("metallicFactor", 1)), float(factor("roughnessFactor", 1)), emissive),
        blend=material.alphaMode == "BLEND",
        alpha_cutoff=float(factor("alphaCutoff", 0.5)) if material.alphaMode == "MASK" else None,
        double_sided=bool(material.doubleSided),
        textures=textures({slot: getattr(material, f"{slot}Texture") for slot in _PBR_TEXTURES}),
    )
