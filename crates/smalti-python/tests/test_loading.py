"""Files and keywords, against the command."""

import gzip
import io
import json
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import smalti
from support import GEARBOX, command, python, tetrahedron

ALL = ("color", "depth", "normals", "ids")


@pytest.fixture(scope="module")
def scene():
    return smalti.load(tetrahedron().encode())


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        ({}, ""),
        ({"view": (10, -20.5), "samples": 1, "shading": "unlit"}, "--view 10,-20.5 --samples 1 --shading unlit"),
        ({"eye": np.array([0.3, -0.2, 0.4]), "fov": np.float32(50), "up": "-z"}, "--eye .3,-.2,.4 --fov 50 --up -z"),
        ({"background": (255, 0, 51), "edges": True, "clip_x": 0.5}, "--background ff0033 --edges --clip-x 0.5"),
    ],
)
def test_keywords_draw_what_the_options_do(tmp_path, keywords, options):
    maps = [word for name in ALL[1:] for word in (f"--{name}", f"{name}.npy")]
    command("render", GEARBOX, "--size", "64x48", "--metadata", "m.json", *maps, *options.split(), cwd=tmp_path)
    scene = smalti.load(GEARBOX)
    frame = scene.render(size=(64, 48), outputs=ALL, **keywords)
    assert frame.ids.any()
    assert frame.to_png() == (tmp_path / "gearbox.png").read_bytes()
    for name in ALL[1:]:
        np.testing.assert_array_equal(getattr(frame, name), np.load(tmp_path / f"{name}.npy"), strict=True)
    assert list(scene.names) == list(json.loads((tmp_path / "m.json").read_text())["ids"].values())
    (again,) = scene.render_views(tmp_path / "m.json", outputs="depth", clip_x=keywords.get("clip_x"))
    np.testing.assert_array_equal(again.depth, frame.depth)


def test_a_model_is_a_path_content_or_an_open_file(tmp_path, scene):
    content = tetrahedron().encode()
    (tmp_path / "model.obj").write_bytes(content)
    sources = [tmp_path / "model.obj", str(tmp_path / "model.obj"), memoryview(content), gzip.compress(content)]
    for source in [*sources, io.BytesIO(content)]:
        np.testing.assert_array_equal(smalti.load(source).render(size=16).color, scene.render(size=16).color)
    assert (scene.triangles, scene.bounds.tolist()) == (4, [[0, 0, 0], [4, 1, 4]])


def test_keywords_of_load_are_the_scenes_defaults():
    scene = smalti.load(GEARBOX, size=(20, 10), background="white", lod_error=1, copies=2)
    assert scene.render().color[0, 0].tolist() == [255] * 4
    assert (scene.render().color.shape, scene.render(size=8).color.shape) == ((10, 20, 4), (8, 8, 4))
    simplified, whole = (scene.render(stats=True, lod_error=error).stats["primitives_output"] for error in (None, 0))
    assert simplified < whole


def test_many_views_are_those_of_single_calls(scene):
    frames = scene.render_views(view=["top", (10, 20)], size=16)
    assert [frame.camera.name for frame in frames] == ["top", "az10_el20"]
    np.testing.assert_array_equal(frames[1].color, scene.render(view=(10, 20), size=16).color)
    for options in ({}, {"ground_shadow": True}):
        one, many = (scene.render_views(turntable=7, size=16, threads=count, **options) for count in (1, 3))
        assert len({frame.to_png() for frame in one}) == 7
        assert [frame.to_png() for frame in many] == [frame.to_png() for frame in one]


def test_arrays_take_over_the_memory_that_was_read_out():
    frame = smalti.load(GEARBOX).render(size=(6, 5), outputs=ALL)
    for name in ALL:
        array = getattr(frame, name)
        assert array.flags.c_contiguous
        assert array.flags.writeable
        while isinstance(array, np.ndarray):
            assert not array.flags.owndata
            array = array.base


def test_frames_show_in_notebooks_save_and_pickle(tmp_path, scene):
    frame = scene.render(size=(12, 9))
    frame.save(tmp_path / "frame.png")
    for png in (io.BytesIO(frame._repr_png_()), tmp_path / "frame.png"):
        np.testing.assert_array_equal(Image.open(png), frame.color)
    assert np.asarray(Image.open(io.BytesIO(scene._repr_png_())))[..., 3].any()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(frame)).color, frame.color)
    assert [path.name for path in tmp_path.iterdir()] == ["frame.png"]
    with pytest.raises(AttributeError, match="outputs="):
        _ = frame.depth


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"sise": 10}, TypeError, "`sise` is not a keyword.* size,"),
        ({"depth": "depth.npy"}, TypeError, "`depth` is not a keyword"),
        ({"copies": 2}, TypeError, "`copies` is not a keyword"),
        ({"size": 0}, ValueError, "1 to 16384"),
        ({"size": (1, 2, 3)}, ValueError, "'1x2x3' for 'size'"),
        ({"size": {1: 2}}, TypeError, "size takes"),
        ({"edges": "yes"}, ValueError, "edges: it is true or false"),
        ({"eye": (1, np.nan, 2)}, ValueError, "three numbers"),
        ({"view": "top", "eye": (1, 2, 3)}, ValueError, "'(view|eye)' cannot be used with"),
        ({"view": ["top", "left"]}, ValueError, "render_views"),
        ({"point_size": "big"}, ValueError, "for 'point_size'"),
        ({"background": (300, 0, 0)}, ValueError, "0 to 255"),
        ({"camera": 0}, ValueError, "the file has none"),
        ({"outputs": ["colour"]}, ValueError, "color, depth"),
        ({"threads": 0}, ValueError, "at least one thread"),
    ],
)
def test_a_wrong_keyword_is_named(scene, keywords, error, message):
    with pytest.raises(error, match=message):
        scene.render(**keywords)


def test_a_bad_file_raises_what_python_users_expect(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"gone\.stl"):
        smalti.load(tmp_path / "gone.stl")
    with pytest.raises(PermissionError, match="outside the root"):
        smalti.load(GEARBOX, root=tmp_path)
    with pytest.raises(smalti.ModelError, match=r"bad\.obj") as caught:
        smalti.load(b"v 0 0 0\nf 1 2 3\n", name="bad.obj")
    assert type(pickle.loads(pickle.dumps(caught.value))) is smalti.ModelError
    with pytest.warns(smalti.ModelWarning, match=r"paint\.mtl"):
        smalti.load(f"mtllib paint.mtl\n{tetrahedron()}".encode())


def test_workers_run_this_package_whatever_their_folder_holds(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.obj").write_text(tetrahedron())
    (tmp_path / "smalti.py").write_text("raise SystemExit(3)")
    script = (
        "import os, sys, smalti.__main__ as m; os.chdir(sys.argv.pop(1)); assert 'numpy' not in sys.modules; m.main()"
    )
    assert python(script, tmp_path, "render", ".", "--size=8", "--report=r.jsonl") == "2 drawn, 0 unchanged, 0 failed\n"
    assert b"--size" in command("render", "a.obj", "--size", "big", status=2).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
def test_ctrl_c_ends_the_command():
    def as_in_a_terminal():
        # A shell starts background jobs with this signal ignored, and the command keeps it so.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    words = [sys.executable, "-m", "smalti", "info", "-"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, preexec_fn=as_in_a_terminal) as process:
        # More than a pipe holds, so the command is reading.
        process.stdin.write(b"#" * 2**21)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == -signal.SIGINT


def test_a_panorama_is_read_again_when_its_file_changes(tmp_path):
    scene, sky = smalti.load(tetrahedron().encode(), size=8, shading="pbr"), tmp_path / "sky.hdr"
    for width, texel, brightest in ((2, b"\x80\x00\x00\x81", 0), (4, b"\x00\x00\x80\x81", 2)):
        sky.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X %d\n" % width + texel * width)
        assert scene.render(environment=sky).color[..., :3].sum(axis=(0, 1)).argmax() == brightest
