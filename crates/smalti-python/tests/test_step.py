"""STEP files, which the test writes as faceted solids."""

import gzip
import json

import numpy as np
import pytest

import smalti
from support import command, python

CORNERS = np.array([[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 3]], float)
FACES = [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]


def step_file(parts):
    """A tetrahedron, in centimetres, for each name, shift along x, and colour."""
    entities = []

    def add(text):
        entities.append(f"#{len(entities) + 1}={text};")
        return f"#{len(entities)}"

    def vector(kind, values):
        return add(f"{kind}('',({','.join(f'{value:.6f}' for value in values)}))")

    def face(a, b, c):
        loop = add(f"POLY_LOOP('',({','.join(points[corner] for corner in (a, b, c))}))")
        along = CORNERS[b] - CORNERS[a]
        axes = ",".join(vector("DIRECTION", axis) for axis in (np.cross(along, CORNERS[c] - CORNERS[a]), along))
        plane = add("PLANE('',{})".format(add(f"AXIS2_PLACEMENT_3D('',{points[a]},{axes})")))
        return add("FACE_SURFACE('',({}),{},.T.)".format(add(f"FACE_OUTER_BOUND('',{loop},.T.)"), plane))

    def chain(first, *wrappers):
        for wrapper in wrappers:
            first = add(wrapper.format(first))
        return first

    application = add("APPLICATION_CONTEXT('automotive design')")
    unit = add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.))")
    space = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))REPRESENTATION_CONTEXT('',''))"
    )
    for name, shift, color in parts:
        points = [vector("CARTESIAN_POINT", corner + np.array([shift, 0, 0])) for corner in CORNERS]
        solid = chain(",".join(face(*corners) for corners in FACES), "CLOSED_SHELL('',({}))", "FACETED_BREP('',{})")
        design = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        product = chain(
            add(f"PRODUCT_CONTEXT('',{application},'mechanical')"),
            f"PRODUCT('{name}','{name}','',({{}}))",
            "PRODUCT_DEFINITION_FORMATION('','',{})",
            f"PRODUCT_DEFINITION('design','',{{}},{design})",
            "PRODUCT_DEFINITION_SHAPE('','',{})",
        )
        chain(
            solid,
            f"FACETED_BREP_SHAPE_REPRESENTATION('',({{}}),{space})",
            f"SHAPE_DEFINITION_REPRESENTATION({product},{{}})",
        )
        chain(
            add(f"COLOUR_RGB('',{color})"),
            "FILL_AREA_STYLE_COLOUR('',{})",
            "FILL_AREA_STYLE('',({}))",
            "SURFACE_STYLE_FILL_AREA({})",
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
            f"STYLED_ITEM('',({{}}),{solid})",
            f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{space})",
        )
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    return "\n".join(["ISO-10303-21;HEADER;", header, "ENDSEC;DATA;", *entities, "ENDSEC;END-ISO-10303-21;\n"]).encode()


PAIR = step_file([("left", 0, "1.,0.,0."), ("right", 5, "0.,0.4,1.")])


def test_step_has_its_parts_and_colours_in_millimetres():
    scene = smalti.load(gzip.compress(PAIR))
    assert scene.names == ("left", "right")
    np.testing.assert_allclose(scene.bounds, [[0, 0, 0], [70, 20, 30]], atol=1e-4)
    frame = scene.render(view="front", size=64, samples=1, shading="unlit", outputs=("color", "ids"))
    colors = [np.unique(frame.color[frame.ids == part], axis=0).tolist() for part in (1, 2)]
    assert colors == [[[255, 0, 0, 255]], [[0, 102, 255, 255]]]
    np.testing.assert_allclose(frame.camera.opengl_pose[:3, 1], (0, 0, 1), atol=1e-12)


def test_the_command_reads_step_and_a_broken_one_fails_alone(tmp_path):
    (tmp_path / "pair.step").write_bytes(PAIR)
    (tmp_path / "cut.stp").write_bytes(PAIR[:400])
    assert json.loads(command("info", tmp_path / "pair.step", "--json").stdout)["format"] == "STEP"
    done = command("render", ".", "--size", 16, cwd=tmp_path, status=1)
    assert (done.stdout, done.stderr.count(b"\n")) == (b"", 1)
    assert done.stderr.startswith(b"error: ./cut.stp: OpenCASCADE finds no shape")
    assert (tmp_path / "pair.png").read_bytes() == smalti.load(PAIR).render(size=16).to_png()
    with pytest.raises(smalti.ModelError, match="no shape"):
        smalti.load(PAIR[:400])


def test_without_the_extra_the_error_names_it():
    script = """
import sys, smalti
sys.modules["cascadio"] = None
try:
    smalti.load(b"ISO-10303-21;")
except smalti.ModelError as error:
    print(error)
"""
    assert "pip install 'smalti[step]'" in python(script)
