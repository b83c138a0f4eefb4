"""Scenes from arrays and from trimesh, and moving their instances."""

import numpy as np
import pytest
import trimesh
from PIL import Image

import smalti
from smalti import Camera, Mesh, Scene
from support import GEARBOX, SQUARE, TRIANGLES, translation

RED, GREEN, BLUE, GREY = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [128, 128, 128, 255]
# It sees exactly the square.
ABOVE = Camera.look_at((0, 0, 5), (0, 0, 0), orthographic=True, view_height=2)


def unlit(scene):
    return scene.render(ABOVE, size=8, samples=1, shading="unlit").color


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "change",
    [
        *(lambda array, kind=kind: array.astype(kind) for kind in ("i1", "i8", "f2", "f4", "f8", ">f4", ">i4")),
        np.ndarray.tolist,
        np.asfortranarray,
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1].copy()[::-1],
        lambda array: unaligned(array.astype("f4")),
    ],
)
def test_any_type_and_layout_gives_the_same_depth(change):
    depth = Scene.from_arrays(change(SQUARE), change(TRIANGLES)).render(ABOVE, size=8, outputs="depth").depth
    np.testing.assert_allclose(depth, 5, rtol=1e-6)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"vertices": SQUARE.T}, ValueError, r"vertices must have the shape \(N, 3\), not \(3, 4\)"),
        ({"vertices": [[0, 0, 0], [1]]}, ValueError, "vertices is not a regular array"),
        ({"vertices": SQUARE * 1j}, TypeError, "real numbers"),
        ({"vertices": SQUARE * np.nan}, ValueError, "nothing to draw"),
        ({"faces": TRIANGLES.ravel()}, ValueError, "faces must have the shape"),
        ({"faces": TRIANGLES + 1}, IndexError, "index 4, but there are 4 vertices"),
        ({"faces": TRIANGLES - 1}, IndexError, "index -1"),
        ({"faces": TRIANGLES + 2**32}, IndexError, "index 4294967299"),
        ({"faces": TRIANGLES / 2}, TypeError, "whole numbers"),
        ({"faces": TRIANGLES[:0]}, ValueError, "needs a face"),
        ({"colors": np.zeros((3, 3))}, ValueError, r"colors must have the shape \(4, 3\) or \(4, 4\)"),
        ({"colors": np.full((4, 3), 200.0)}, ValueError, "floats from 0 to 1"),
        ({"texture": np.zeros((2, 2))}, ValueError, "needs `uv`"),
        ({"transforms": translation(1, 2, 3).T}, ValueError, "last column"),
        ({"transforms": np.full((3, 4), np.inf)}, ValueError, "infinite"),
        ({"root": "."}, TypeError, "`root` is not a keyword"),
    ],
)
def test_wrong_arrays_are_named(keywords, error, message):
    with pytest.raises(error, match=message):
        Scene.from_arrays(**{"vertices": SQUARE, "faces": TRIANGLES} | keywords)


def test_colours_come_back_as_they_were_given():
    assert (unlit(Scene.from_arrays(SQUARE, TRIANGLES, colors=[GREY] * 4)) == GREY).all()
    assert (unlit(Scene.from_meshes([Mesh(SQUARE, TRIANGLES, color=(0.502, 0.502, 0.502))])) == GREY).all()
    assert (unlit(Scene.from_arrays(SQUARE, TRIANGLES, colors=[[255, 0, 0, 128]] * 4))[..., 3] == 128).all()
    picture = unlit(Scene.from_arrays(SQUARE, TRIANGLES, face_colors=[RED, BLUE]))
    assert (picture[7, 7].tolist(), picture[0, 0].tolist()) == (RED, BLUE)


def test_a_texture_stands_upright_with_opengl_coordinates():
    texture = np.array([[RED, GREEN], [BLUE, GREY]], np.uint8).repeat(4, axis=0).repeat(4, axis=1)
    uv = (SQUARE[:, :2] + 1) / 2
    visual = trimesh.visual.TextureVisuals(uv, image=Image.fromarray(texture))
    from_trimesh = Scene.from_trimesh(trimesh.Trimesh(SQUARE, TRIANGLES, visual=visual, process=False))
    for scene in (Scene.from_arrays(SQUARE, TRIANGLES, uv=uv, texture=texture[..., :3] / 255), from_trimesh):
        np.testing.assert_array_equal(unlit(scene), texture)


def test_given_normals_are_used():
    scene = Scene.from_arrays(SQUARE, TRIANGLES, normals=[[3, 0, 4]] * 4)
    np.testing.assert_allclose(scene.render(ABOVE, size=4, outputs="normals").normals[1, 1], (0.6, 0, 0.8), atol=2e-3)


def test_points_lines_and_concave_quadrilaterals_are_drawn():
    scene = Scene.from_meshes([Mesh(SQUARE), Mesh(SQUARE, [[0, 2]])])
    assert (scene.points, scene.lines) == (4, 1)
    assert np.unique(scene.render(view="front", size=32, outputs="ids").ids).tolist() == [0, 1, 2]
    dart = Scene.from_arrays([[-1, -1, 0], [0, 0, 0], [1, -1, 0], [0, 1, 0]], [[0, 1, 2, 3]])
    assert dart.render(ABOVE, size=100, outputs="ids").ids.mean() == pytest.approx(1 / 4, abs=0.01)


def test_survey_coordinates_keep_their_precision():
    far = np.array([512345.678, 5412345.678, 0])
    scene = Scene.from_arrays(SQUARE / 100 + far, TRIANGLES)
    np.testing.assert_allclose(scene.transforms, [np.eye(4)], atol=1e-9)
    scene.move(0, translation(0.01, 0, 0))
    camera = Camera.look_at(far + np.array([0, 0, 1]), far, orthographic=True, view_height=0.04)
    expected = np.zeros((8, 8))
    expected[2:6, 4:] = 1
    np.testing.assert_array_equal(scene.render(camera, size=8, outputs="ids").ids, expected)


def test_a_moved_scene_looks_like_one_that_was_made_so():
    ball, before = trimesh.creation.icosphere(2), np.stack([translation(x, 0, 0) for x in (0, 3, 6)])
    after = np.stack([translation(0, 40, 0) @ np.diag([-2, 1, 1, 1]), before[1], translation(9, 9, 9)])
    moved, made = (
        Scene.from_arrays(ball.vertices, ball.faces, transforms=transforms, name=["a", "b", "c"])
        for transforms in (before, after)
    )
    moved.render(size=8)
    moved.move([0], after[:1])
    moved.move("c", after[2])
    np.testing.assert_array_equal(moved.transforms, after)
    first, second = (scene.render(size=96, outputs=("color", "ids")) for scene in (moved, made))
    np.testing.assert_array_equal(first.color, second.color)
    assert np.unique(first.ids).tolist() == [0, 1, 2, 3]

    for instances, transforms, error in [
        (3, np.eye(4), IndexError),
        ("d", np.eye(4), KeyError),
        (0, after, ValueError),
    ]:
        with pytest.raises(error):
            moved.move(instances, transforms)
    np.testing.assert_array_equal(moved.transforms, after)


def test_parts_are_hidden_for_one_call():
    scene = Scene.from_arrays(SQUARE, TRIANGLES, transforms=[translation(x, 0, 0) for x in (0, 3, 6)], name=list("abc"))
    for keywords, ids in [({"hide": "b"}, [0, 1, 3]), ({"isolate": ["a", "id:2"]}, [0, 1, 2]), ({}, [0, 1, 2, 3])]:
        assert np.unique(scene.render(size=32, outputs="ids", **keywords).ids).tolist() == ids


def test_a_trimesh_scene_looks_like_its_file():
    converted, loaded = Scene.from_trimesh(trimesh.load(GEARBOX)), smalti.load(GEARBOX)
    assert (converted.triangles, len(converted.names)) == (loaded.triangles, len(loaded.names))
    first, second = (scene.render(size=96).color.astype(int) for scene in (converted, loaded))
    # trimesh keeps a colour factor in eight linear bits.
    assert np.abs(first - second).mean() < 0.5


def test_trimesh_colours_points_and_paths_carry_over():
    assert (unlit(Scene.from_trimesh(trimesh.Trimesh(SQUARE, TRIANGLES, face_colors=GREEN))) == GREEN).all()
    assert Scene.from_trimesh(trimesh.PointCloud(SQUARE, colors=[RED] * 4)).points == 4
    assert Scene.from_trimesh(trimesh.path.Path3D([trimesh.path.entities.Line([0, 1, 2])], SQUARE)).lines == 2
    with pytest.raises(TypeError, match="not str"):
        Scene.from_trimesh("model.stl")
