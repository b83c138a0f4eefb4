"""From trimesh's materials to surfaces, by the rules of the readers of MTL and glTF files."""

from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from . import _colors
from ._mesh import Surface

_PBR_TEXTURES = ("baseColor", "metallicRoughness", "normal", "occlusion", "emissive")
# The 2 x 2 picture that trimesh gives a mesh with texture coordinates and no material.
_PLACEHOLDER = np.full((2, 2, 4), (100, 100, 100, 255), np.uint8)
# How far apart the sRGB channels of a grey may be, as a share of the largest.
_GREY_TOLERANCE = 0.009
# An alpha within this of 0 or 255 is clear or opaque. Lossy formats leave that much noise.
_ALPHA_TOLERANCE = 5


class Materials:
    """Converts the materials of one scene. Those that share a picture go on sharing it."""

    def __init__(self) -> None:
        # By the identity of their source.
        self._pictures: dict[int, NDArray[np.uint8]] = {}

    def surface(self, material: Any) -> Surface:
        if isinstance(material, trimesh.visual.material.SimpleMaterial):
            return self._simple(material)
        if isinstance(material, trimesh.visual.material.PBRMaterial):
            return self._pbr(material)
        raise TypeError(f"a mesh has a {type(material).__name__}; split it into one mesh for each material")

    def _simple(self, material: Any) -> Surface:
        """trimesh keeps the statements of an MTL file in `kwargs`."""
        statements = material.kwargs
        textures = self._textures({"baseColor": material.image})
        if textures and not statements and np.array_equal(textures["baseColor"], _PLACEHOLDER):
            textures = {}
        color = _colors.rgba(material.diffuse, "the diffuse colour", known_bytes=True).tolist()
        # Where no colour was given, trimesh has a grey.
        is_placeholder = "kd" not in statements and color == trimesh.visual.DEFAULT_COLOR.tolist()
        # Exporters write their default grey beside a map, and mean the map alone.
        if is_placeholder or (textures and "kd" in statements and _is_grey(color)):
            color[:3] = [255] * 3
        if (opacity := _opacity(statements)) is not None:
            color[3] = round(255 * opacity)
        surface = Surface(
            color=None if is_placeholder and opacity is None else color,
            blend=color[3] < 255,
            textures=textures,
        )
        if textures and not surface.blend:
            _apply_map_alpha(surface, textures["baseColor"][..., 3])
        if exponent := _numbers(statements, "ns"):
            # A Phong exponent n matches a microfacet alpha of sqrt(2 / (n + 2)), and roughness is alpha's root.
            surface.roughness = float(np.sqrt(np.sqrt(2 / (max(exponent[0], 0) + 2))))
        if roughness := _numbers(statements, "pr"):
            surface.roughness = min(max(roughness[0], 0), 1)
        if metallic := _numbers(statements, "pm"):
            surface.metallic = min(max(metallic[0], 0), 1)
        surface.pbr = bool(roughness or metallic)
        # Beside a map, which trimesh does not load, `Ke` is only its factor.
        if (emissive := _numbers(statements, "ke")) and "map_ke" not in statements:
            surface.emissive = emissive[:3] if len(emissive) >= 3 else emissive[:1] * 3
        return surface

    def _pbr(self, material: Any) -> Surface:
        def factor(name: str, default: Any) -> Any:
            value = getattr(material, name)
            return default if value is None else value

        return Surface(
            color=_colors.rgba(factor("baseColorFactor", [255] * 4), "baseColorFactor", known_bytes=True).tolist(),
            linear=True,
            pbr=True,
            metallic=float(factor("metallicFactor", 1)),
            roughness=float(factor("roughnessFactor", 1)),
            emissive=[float(channel) for channel in factor("emissiveFactor", [0, 0, 0])],
            blend=material.alphaMode == "BLEND",
            alpha_cutoff=float(factor("alphaCutoff", 0.5)) if material.alphaMode == "MASK" else None,
            double_sided=bool(material.doubleSided),
            textures=self._textures({slot: getattr(material, f"{slot}Texture") for slot in _PBR_TEXTURES}),
        )

    def _textures(self, images: dict[str, Any]) -> dict[str, NDArray[np.uint8]]:
        given = {slot: image for slot, image in images.items() if image is not None}
        for slot, image in given.items():
            if id(image) not in self._pictures:
                self._pictures[id(image)] = _colors.picture(image, f"the {slot} texture")
        return {slot: self._pictures[id(image)] for slot, image in given.items()}


def _is_grey(color: list[int]) -> bool:
    return max(color[:3]) - min(color[:3]) <= _GREY_TOLERANCE * max(color[:3])


def _apply_map_alpha(surface: Surface, alpha: NDArray[np.uint8]) -> None:
    """Masks a cut-out, whose alpha is partial only along its edges, and blends what is translucent."""
    opaque = np.count_nonzero(alpha >= 255 - _ALPHA_TOLERANCE)
    clear = np.count_nonzero(alpha <= _ALPHA_TOLERANCE)
    # Many writers leave the alpha that they do not use at zero.
    if alpha.size in (opaque, clear):
        return
    if 4 * (alpha.size - opaque - clear) <= min(opaque, clear):
        surface.alpha_cutoff = 0.5
    else:
        surface.blend = True


def _opacity(statements: dict[str, Any]) -> float | None:
    """From `d` or `Tr`. Writers disagree on which way they run, and nobody exports a surface to be invisible."""
    values = _numbers(statements, "d") or [1 - value for value in _numbers(statements, "tr")]
    return values[0] if values and 0 < values[0] < 1 else None


def _numbers(statements: dict[str, Any], keyword: str) -> list[float]:
    """The finite numbers of a statement, which is a list of words as it was read, or numbers as a caller gave them."""
    found = []
    for word in np.ravel(statements.get(keyword, [])):
        try:
            found.append(float(word))
        except (TypeError, ValueError):
            continue
    return [number for number in found if np.isfinite(number)]
