"""The colours and pictures that callers give."""

import io
import warnings

import numpy as np
import pytest
from PIL import Image

import smalti
from smalti import Camera, Mesh, Scene
from support import SQUARE, TRIANGLES, tetrahedron

# It sees exactly the square.
ABOVE = Camera.look_at((0, 0, 5), (0, 0, 0), orthographic=True, view_height=2)
UV = (SQUARE[:, :2] + 1) / 2
# 0x8080 of 0xffff is 0x80 of 0xff.
DEEP_GREY = np.full((4, 4), 0x8080, np.uint16)


def drawn(**keywords):
    scene = Scene.from_meshes([Mesh(SQUARE, TRIANGLES, **keywords)])
    return scene.render(ABOVE, size=8, samples=1, shading="unlit").color[4, 4].tolist()


def reopened(image, kind):
    file = io.BytesIO()
    image.save(file, kind)
    return Image.open(file)


@pytest.mark.parametrize(
    "texture",
    [
        Image.fromarray(DEEP_GREY),
        Image.frombytes("I;16B", (4, 4), DEEP_GREY.tobytes()),
        Image.fromarray(DEEP_GREY.astype(np.int32)),
        reopened(Image.fromarray(DEEP_GREY), "png"),
        reopened(Image.fromarray(DEEP_GREY), "ppm"),
        Image.fromarray(np.full((4, 4), 128, np.int32)),
        Image.fromarray(np.full((4, 4), 0.502, np.float32)),
        np.full((4, 4, 1), 128),
        np.full((4, 4, 1), 0.502),
        np.full((4, 4, 2), (128, 255)),
    ],
)
def test_a_grey_texture_of_any_depth_and_shape_keeps_its_level(texture):
    assert drawn(uv=UV, texture=texture) == [128, 128, 128, 255]


def test_a_colour_just_outside_its_range_is_clamped():
    color = (1.0000001, -1e-7, 1.004)
    assert drawn(color=color) == drawn(colors=[color] * 4) == [255, 0, 255, 255]
    assert drawn(uv=UV, texture=np.full((2, 2, 3), color, np.float32)) == [255, 0, 255, 255]
    scene = smalti.load(tetrahedron().encode())
    assert scene.render(size=16, background=color).color[0, 0].tolist() == [255, 0, 255, 255]
    for wrong in (1.5, -0.5, np.nan):
        with pytest.raises(ValueError, match=f"floats from 0 to 1, not {wrong}"):
            drawn(color=(wrong, 0, 0))


@pytest.mark.parametrize(
    "keywords",
    [
        {"color": (1, 0, 0)},
        {"colors": [(1, 0, 0)] * 4},
        {"face_colors": np.uint8([(1, 0, 0)] * 2)},
        {"uv": UV, "texture": np.full((2, 2, 3), (1, 0, 0))},
    ],
)
def test_a_mesh_colour_of_ones_stays_nearly_black_with_a_warning(keywords):
    with pytest.warns(smalti.ModelWarning, match=r"nearly black.*\(1\.0, 0\.0, 0\.0\)") as caught:
        assert drawn(**keywords) == [1, 0, 0, 255]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("key", ["color", "background"])
def test_a_keyword_colour_of_ones_is_warned_of_in_every_call(key):
    keywords = {key: (1, 0, 0, 1), "size": 8}
    for call in (
        lambda: smalti.load(tetrahedron().encode(), **keywords),
        lambda: Scene.from_arrays(SQUARE, TRIANGLES, **keywords),
        lambda: Scene.from_arrays(SQUARE, TRIANGLES).render(**keywords),
        lambda: Scene.from_arrays(SQUARE, TRIANGLES).render_views(turntable=2, **keywords),
    ):
        with pytest.warns(smalti.ModelWarning, match=f"^{key} holds only the whole numbers 0 and 1") as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]


def test_colours_that_have_one_meaning_get_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert drawn(color=(0, 0, 0)) == [0, 0, 0, 255]
        assert drawn(color=(1.0, 0, 0)) == [255, 0, 0, 255]
        assert drawn(color=(1, 2, 0)) == [1, 2, 0, 255]
        assert drawn(uv=UV, texture=Image.new("L", (2, 2), 1)) == [1, 1, 1, 255]
