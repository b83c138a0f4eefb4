"""`Scene.from_trimesh` against `load`, on the same files."""

import base64
import json

import numpy as np
import pytest
import trimesh
from PIL import Image

import smalti
from smalti import Camera, Scene
from support import SQUARE, TRIANGLES

# It sees exactly the square.
ABOVE = Camera.look_at((0, 0, 5), (0, 0, 0), orthographic=True, view_height=2)
SQUARE_OBJ = "v -1 -1 0{0}\nv 1 -1 0{0}\nv 1 1 0{0}\nv -1 1 0{0}\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"


def unlit(scene):
    return scene.render(ABOVE, size=8, samples=1, shading="unlit").color[4, 4].tolist()


def assert_alike(path, read=trimesh.load):
    """Returns the unlit colour. trimesh keeps most colours in eight bits, so a level may differ."""
    converted, loaded = Scene.from_trimesh(read(path)), smalti.load(path)
    for options in ({"shading": "unlit"}, {"shading": "pbr"}, {}, {"view": "back"}):
        first, second = (scene.render(size=32, **options).color.astype(int) for scene in (converted, loaded))
        assert np.abs(first - second).max() <= 1, options
    return unlit(converted)


def gltf(path, colors, *, material=False, mode=4):
    """The square, with one `COLOR_0` at every vertex."""
    arrays = [SQUARE[TRIANGLES.ravel()].astype("f4"), np.tile(colors, (6, 1))]
    kinds = {"float32": 5126, "uint16": 5123, "uint8": 5121}
    accessors = [
        {"bufferView": index, "componentType": kinds[array.dtype.name], "count": 6, "type": f"VEC{array.shape[1]}"}
        | {"normalized": array.dtype.kind == "u"}
        for index, array in enumerate(arrays)
    ]
    uris = ["data:application/octet-stream;base64," + base64.b64encode(array.tobytes()).decode() for array in arrays]
    primitive = {"attributes": {"POSITION": 0, "COLOR_0": 1}, "mode": mode} | ({"material": 0} if material else {})
    document = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri, "byteLength": array.nbytes} for uri, array in zip(uris, arrays, strict=True)],
        "bufferViews": [{"buffer": index, "byteLength": array.nbytes} for index, array in enumerate(arrays)],
        "accessors": accessors,
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}],
        "meshes": [{"primitives": [primitive]}],
        "nodes": [{"mesh": 0}],
        "scenes": [{"nodes": [0]}],
    }
    path.write_text(json.dumps(document))
    return path


def obj(folder, statements=None, vertex_color=""):
    Image.new("RGB", (4, 4), (250, 120, 30)).save(folder / "paint.png")
    (folder / "m.mtl").write_text(f"newmtl m\n{statements}\n")
    start = "" if statements is None else "mtllib m.mtl\nusemtl m\n"
    (folder / "model.obj").write_text(start + SQUARE_OBJ.format(vertex_color))
    return folder / "model.obj"


@pytest.mark.parametrize("material", [False, True])
@pytest.mark.parametrize(
    "color",
    [np.float32([0.2, 0, 1]), np.uint16([13107, 0, 65535, 65535]), np.uint8([51, 0, 255, 0])],
    ids=["floats", "16 bits", "8 bits, with an alpha that is ignored"],
)
def test_the_vertex_colours_of_gltf_are_linear(tmp_path, color, material):
    # 1.055 * 0.2 ** (1 / 2.4) - 0.055 is 124 / 255.
    assert assert_alike(gltf(tmp_path / "a.gltf", color, material=material)) == [124, 0, 255, 255]


def test_gltf_colours_stay_linear_in_clouds_and_in_merged_meshes(tmp_path):
    color = np.float32([0.2, 0, 1])
    assert assert_alike(gltf(tmp_path / "a.gltf", color), trimesh.load_mesh) == [124, 0, 255, 255]
    cloud = Scene.from_trimesh(trimesh.load(gltf(tmp_path / "b.gltf", color, mode=0)))
    picture = cloud.render(size=16, samples=1, shading="unlit", point_size=3).color
    assert np.unique(picture[picture[..., 3] == 255], axis=0).tolist() == [[124, 0, 255, 255]]


def test_the_vertex_colours_of_other_formats_are_srgb(tmp_path):
    trimesh.Trimesh(SQUARE, TRIANGLES, vertex_colors=[51, 0, 255, 255]).export(tmp_path / "a.ply")
    assert assert_alike(tmp_path / "a.ply") == [51, 0, 255, 255]
    assert assert_alike(obj(tmp_path, vertex_color=" 0.2 0 1")) == [51, 0, 255, 255]


@pytest.mark.parametrize("statements", [None, "illum 2"], ids=["no material", "no colour"])
def test_trimeshs_placeholder_greys_are_not_drawn(tmp_path, statements):
    assert assert_alike(obj(tmp_path, statements)) == unlit(Scene.from_arrays(SQUARE, TRIANGLES))


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("Kd 0.4 0.4 0.4", [102, 102, 102, 255]),
        ("Kd 1 0 0\nd 0.4", [255, 0, 0, 102]),
        ("Kd 1 0 0\nTr 0.4", [255, 0, 0, 153]),
        ("Kd 1 0 0\nd 1\nTr 1", [255, 0, 0, 255]),
        ("Kd 1 0 0\nd 0", [255, 0, 0, 255]),
        ("Kd 1 0 0\nNs 200", [255, 0, 0, 255]),
        ("Kd 1 0 0\nPr 0.3\nPm 1", [255, 0, 0, 255]),
        ("map_Kd paint.png", [250, 120, 30, 255]),
        ("map_Kd paint.png\nd 0.4", [250, 120, 30, 102]),
        ("Kd 0 0 0\nmap_Kd paint.png", [250, 120, 30, 255]),
        ("Kd 0.6 0.6 0.6\nmap_Kd paint.png", [250, 120, 30, 255]),
        ("Kd 1 0 1\nmap_Kd paint.png", [250, 0, 30, 255]),
    ],
)
def test_an_mtl_file_means_the_same(tmp_path, statements, expected):
    # Blending may cost a level.
    assert assert_alike(obj(tmp_path, statements)) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("alphas", "expected"), [((0, 255), 255), ((102, 102), 102), ((0, 0), 255)])
def test_a_colour_maps_alpha_cuts_out_or_blends_unless_it_is_unused(tmp_path, alphas, expected):
    texels = np.full((8, 8, 4), (255, 0, 0, alphas[1]), np.uint8)
    texels[:, 1:3, 3] = alphas[0]
    Image.fromarray(texels).save(tmp_path / "leaf.png")
    assert assert_alike(obj(tmp_path, "map_Kd leaf.png"))[3] == expected


@pytest.mark.parametrize("emission", ["0 0.8 0", "0.2 5 0"])
def test_emission_carries_over(tmp_path, emission):
    assert_alike(path := obj(tmp_path, f"Kd 0 0 0\nKe {emission}"))
    red, green, _, _ = Scene.from_trimesh(trimesh.load(path)).render(ABOVE, size=8, shading="pbr").color[4, 4]
    assert green > 150
    assert red < green - 30


def normals_seen(mesh):
    """How many different normals a picture has."""
    frame = Scene.from_trimesh(mesh).render(size=32, outputs=("normals", "ids"))
    return len(np.unique(frame.normals[frame.ids > 0].round(2), axis=0))


def test_normals_that_trimesh_computed_do_not_smooth_a_box():
    box = trimesh.creation.box((1, 2, 3))
    assert box.vertex_normals.shape == (8, 3)
    assert normals_seen(box) == 3
    box.apply_transform(trimesh.transformations.rotation_matrix(0.2, (0, 1, 0), (5, 5, 5)))
    assert normals_seen(box) == 3
    assert normals_seen(trimesh.util.concatenate([box, trimesh.creation.box()])) <= 6


@pytest.mark.parametrize("name", ["box.obj", "box.ply", "box.glb"])
def test_the_normals_of_a_file_or_a_caller_are_kept(tmp_path, name):
    box = trimesh.creation.box()
    assert normals_seen(trimesh.Trimesh(box.vertices, box.faces, vertex_normals=box.vertex_normals)) > 100
    box.export(tmp_path / name)
    read = trimesh.load_scene(tmp_path / name)
    assert all(len(mesh.face_normals) == 12 for mesh in read.geometry.values())
    assert normals_seen(read) > 100


def test_a_gltf_mesh_without_normals_is_flat(tmp_path):
    trimesh.creation.icosphere(1).export(tmp_path / "ball.glb", include_normals=False)
    assert_alike(tmp_path / "ball.glb")
    assert normals_seen(trimesh.load(tmp_path / "ball.glb")) <= 40
