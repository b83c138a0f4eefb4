"""The command, Python and the viewer take one path from options to pixels."""

import io
import json
import os
import shlex
import struct
import subprocess
import sys
import urllib.request

import numpy as np
import pytest
from PIL import Image

import smalti
from support import GEARBOX, command, tetrahedron, translation

OPTIONS = [
    {"size": "96x64"},
    {"size": "48", "fit": "all", "margin": "0.2", "plate": "1"},
    {"size": "64", "samples": "8", "shading": "studio", "background": "#204060", "exposure": "-0.5", "up": "-x"},
    {"size": "80", "edges": True, "ambient_occlusion": True, "ground_shadow": True, "clip_x": "-0.6", "fov": "50"},
    {"size": "48", "super_resolution": "2", "orthographic": True, "color_meshlets": True, "no_reorder": True},
    {"size": "48", "backface_culling": True, "clip_x": "-0.6"},
]


@pytest.fixture(scope="module")
def viewer():
    """Makes calls to a viewer of the gearbox."""
    words = [sys.executable, "-m", "smalti", "view", str(GEARBOX), "--no-open"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        url = process.stdout.readline().strip()

        def call(route, body):
            with urllib.request.urlopen(f"{url}api/v1/{route}", json.dumps(body).encode()) as answer:
                return answer.read()

        yield call
        process.kill()


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))


@pytest.mark.parametrize("options", OPTIONS)
def test_the_same_options_give_the_same_bits_in_every_front_end(options, viewer):
    texts = {key.replace("_", "-"): "" if value is True else value for key, value in options.items()}
    flags = [f"--{name}={text}" if text else f"--{name}" for name, text in texts.items()]
    by_command = pixels(command("render", GEARBOX, "--view=30,20", *flags, "-o", "-").stdout)
    assert len(np.unique(by_command.reshape(-1, 4), axis=0)) > 20

    by_python = smalti.load(GEARBOX).render(view=(30, 20), **options).color
    assert np.array_equal(by_python, by_command)

    state = {"options": texts, "aim": {"view": "30,20"}, "parts": {"only": False, "list": []}, "window": [9, 9]}
    packet = viewer("frame", {"sight": state})
    by_viewer = pixels(packet[8 + struct.unpack_from("<I", packet)[0] :])
    assert np.array_equal(by_viewer, by_command)

    copied = shlex.split(json.loads(viewer("describe", {"sight": state}))["command"])
    assert np.array_equal(pixels(command(*copied[1:], "-o", "-").stdout), by_command)


def test_the_crease_angle_is_chosen_when_a_scene_is_made(tmp_path) -> None:
    model = tmp_path / "a.obj"
    model.write_text(tetrahedron())
    by_command = pixels(command("render", model, "--size=32", "--crease-angle=180", "-o", "-").stdout)
    assert np.array_equal(smalti.load(model, crease_angle=180).render(size=32).color, by_command)
    assert not np.array_equal(smalti.load(model).render(size=32).color, by_command)
    with pytest.raises(TypeError, match="`crease_angle` is not a keyword"):
        smalti.load(model).render(crease_angle=180)


def test_max_memory_refuses_a_frame_as_the_command_does(tmp_path):
    model = tmp_path / "a.obj"
    model.write_text(tetrahedron())
    refusal = "a picture of 4096x4096 needs"
    assert refusal in command("render", model, "--max-memory=16M", "--size=4096", "-o", "-", status=1).stderr.decode()
    scene = smalti.load(model, max_memory="16M")
    with pytest.raises(ValueError, match=refusal):
        scene.render(size=4096)
    assert scene.render(size=64).color.shape == (64, 64, 4)


def test_many_views_get_the_meshlets_that_the_command_builds_for_them(tmp_path):
    def by_command(views):
        output = command("render", GEARBOX, "--size=8", "--stats", f"--turntable={views}", "-o", tmp_path / "a.gif")
        row = next(line for line in output.stdout.decode().splitlines() if line.startswith("meshlets total"))
        return int(row.split()[-1])

    def by_python(views):
        return smalti.load(GEARBOX).render_views(size=8, stats=True, turntable=views)[0].stats["meshlets_total"]

    assert by_command(2) != by_command(16)
    assert (by_python(2), by_python(16)) == (by_command(2), by_command(16))


def test_python_reaches_the_gpu_back_end():
    scene = smalti.load(tetrahedron().encode(), size=64)
    with pytest.raises(ValueError, match="adapter needs"):
        scene.render(adapter="llvmpipe")
    try:
        on_gpu = scene.render(backend="gpu", adapter="llvmpipe", outputs="ids")
    except (ValueError, RuntimeError) as error:
        if "SMALTI_REQUIRE_LAVAPIPE" in os.environ:
            raise
        pytest.skip(str(error))
    assert np.array_equal(on_gpu.ids, scene.render(outputs="ids").ids)

    # The adapter's copy follows a move.
    scene.move(0, translation(1, 0, 0))
    view = {"eye": (9, 9, 9), "target": (0, 0, 0), "outputs": "ids"}
    assert np.array_equal(scene.render(backend="gpu", adapter="llvmpipe", **view).ids, scene.render(**view).ids)


def test_a_frame_is_not_saved_over_a_texture_of_its_model(tmp_path):
    (tmp_path / "chair.obj").write_text(
        "mtllib chair.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"
    )
    (tmp_path / "chair.mtl").write_text("newmtl a\nmap_Kd chair.png\n")
    Image.new("RGB", (2, 2), "red").save(tmp_path / "chair.png")
    frame = smalti.load(tmp_path / "chair.obj").render(size=8)
    with pytest.raises(ValueError, match="the model uses this file"):
        frame.save(tmp_path / "chair.png")
    assert Image.open(tmp_path / "chair.png").size == (2, 2)


def test_a_size_that_stretches_a_camera_gets_a_warning():
    camera = smalti.Camera.look_at((9, 9, 9), intrinsics=[[60, 0, 31.5], [0, 60, 23.5], [0, 0, 1]], size=(64, 48))
    with pytest.warns(smalti.ModelWarning, match="32x24 keeps its aspect ratio"):
        smalti.load(tetrahedron().encode()).render(camera, size=32)
