"""Cameras and depth, against formulas, trimesh's ray casting and pyrender."""

import os

import numpy as np
import pytest
import trimesh

from smalti import Camera, Scene
from support import SQUARE, TRIANGLES, translation

SIZE = WIDTH, HEIGHT = 96, 72
FX, FY, CX, CY = 110, 95, 41.3, 39.1
K = np.array([[FX, 0, CX], [0, FY, CY], [0, 0, 1]])
POSE = trimesh.transformations.euler_matrix(0.9, 0.2, 0.4) @ translation(0.1, -0.2, 4)
EXTRINSICS = np.linalg.inv(POSE @ np.diag([1, -1, -1, 1]))


@pytest.fixture(scope="module")
def model():
    return trimesh.creation.torus(1, 0.35, 24, 12) + trimesh.creation.box((0.5, 0.6, 2))


@pytest.fixture(scope="module")
def frame(model):
    return Scene.from_trimesh(model).render(Camera.from_opencv(EXTRINSICS, K, size=SIZE), outputs=("depth", "ids"))


def assert_same_depth(found, expected):
    """Vertices snap to 1/256 of a pixel, so a few rays that graze an outline may fall on its other side."""
    assert 0.2 < (expected > 0).mean() < 0.8
    error = np.abs(found - expected)
    assert (error > 2e-3 * expected).mean() < 2e-3
    assert np.median(error[expected > 0]) < 1e-4


def test_depth_agrees_with_ray_casting(model, frame):
    v, u = np.mgrid[:HEIGHT, :WIDTH].reshape(2, -1)
    directions = np.c_[(u - CX) / FX, (CY - v) / FY, -np.ones(u.size)] @ POSE[:3, :3].T
    origins = np.tile(POSE[:3, 3], (u.size, 1))
    points, rays, _ = model.ray.intersects_location(origins, directions, multiple_hits=False)
    expected = np.zeros(u.size)
    expected[rays] = (POSE[:3, 3] - points) @ POSE[:3, 2]
    assert_same_depth(frame.depth, expected.reshape(HEIGHT, WIDTH))


def test_depth_agrees_with_pyrender(model, frame, monkeypatch):
    for name, value in {
        "PYOPENGL_PLATFORM": "egl",
        "EGL_PLATFORM": "surfaceless",
        "LIBGL_ALWAYS_SOFTWARE": "1",
    }.items():
        monkeypatch.setenv(name, value)
    try:
        import pyrender

        renderer = pyrender.OffscreenRenderer(*SIZE)
    except Exception as error:
        if os.environ.get("SMALTI_REQUIRE_LAVAPIPE"):
            raise
        pytest.skip(f"pyrender cannot draw here: {error}")
    scene = pyrender.Scene()
    node = scene.add(pyrender.Mesh.from_trimesh(model, smooth=False))
    # pyrender puts the centre of the top left pixel at (0.5, 0.5).
    scene.add(pyrender.IntrinsicsCamera(FX, FY, CX + 0.5, CY + 0.5, znear=1, zfar=10), pose=POSE)
    # Only for a segmentation does it switch multisampling off, and so take depth at the pixel's centre.
    _, expected = renderer.render(scene, pyrender.RenderFlags.SEG, {node: (255, 0, 0)})
    renderer.delete()
    assert_same_depth(frame.depth, expected)


def test_every_spelling_of_a_camera_sees_the_same(model, frame):
    np.testing.assert_allclose(frame.camera.opengl_pose, POSE, atol=1e-12)
    np.testing.assert_array_equal(frame.camera.intrinsics, K)
    cameras = [
        frame.camera,
        Camera.from_opengl(POSE, intrinsics=K, size=SIZE),
        Camera.from_opencv(EXTRINSICS[:3], K, size=SIZE),
    ]
    for other in Scene.from_trimesh(model, size=5).render_views(cameras, outputs="ids"):
        np.testing.assert_array_equal(other.ids, frame.ids)


def test_look_at_follows_its_field_of_view_and_planes():
    scene = Scene.from_arrays(SQUARE, TRIANGLES)
    frame = scene.render(Camera.look_at((0, 0, 2), fov=90), size=(40, 20), outputs="depth")
    expected = np.zeros((20, 40))
    expected[5:15, 15:25] = 2
    np.testing.assert_allclose(frame.depth, expected, rtol=1e-6)
    np.testing.assert_allclose(frame.camera.intrinsics, [[10, 0, 19.5], [0, 10, 9.5], [0, 0, 1]])
    assert not scene.render(Camera.look_at((0, 0, 2), far=1.5), size=8, outputs="depth").depth.any()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda scene: Camera.from_opengl(np.eye(3)), r"pose must have the shape \(4, 4\) or \(3, 4\)"),
        (lambda scene: Camera.from_opencv(EXTRINSICS, K.T, size=SIZE), "fx, 0, cx"),
        (lambda scene: Camera.from_opencv(EXTRINSICS, K, size=(0, 5)), "whole pixels"),
        (lambda scene: scene.render(Camera.from_opengl(np.diag([2, 2, 2, 1]))), "without scale"),
        (lambda scene: scene.render(Camera.from_opengl(POSE, intrinsics=K)), "need the `size`"),
        (lambda scene: scene.render(Camera.look_at((1, 2, 3)), view="top"), "own pose and lens"),
        (lambda scene: scene.render(Camera.look_at((1, 2, 3), size=20000)), "1 to 16384"),
    ],
)
def test_a_wrong_camera_is_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        draw(Scene.from_arrays(SQUARE, TRIANGLES))
