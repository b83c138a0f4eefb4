"""Times twelve 512 x 512 views of each model, with depth, in Smalti and in pyrender on Mesa's llvmpipe.

Both run in this one process, take turns, load each file themselves and use four samples and the same cameras. The best
round of each counts. A model is left out of the sums, and named, if pyrender fails or shows another outline.
"""

import argparse
import os
import time
import warnings
from pathlib import Path

os.environ |= {"PYOPENGL_PLATFORM": "egl", "EGL_PLATFORM": "surfaceless", "LIBGL_ALWAYS_SOFTWARE": "1"}

import numpy as np
import pyrender
import trimesh

import smalti

SIZE, VIEWS, FOV = 512, 12, 30
MIN_OVERLAP = 0.9


def with_smalti(path):
    return smalti.load(path).render_views(turntable=VIEWS, size=SIZE, fov=FOV, outputs=("color", "depth"))


def with_pyrender(renderer, path, cameras):
    loaded = trimesh.load_scene(path, process=False)
    scene = pyrender.Scene.from_trimesh_scene(loaded, bg_color=(0, 0, 0, 0))
    lens = pyrender.PerspectiveCamera(np.radians(FOV), znear=loaded.scale / 100, zfar=loaded.scale * 100)
    nodes = scene.add(lens), scene.add(pyrender.DirectionalLight(intensity=3))
    depths = []
    for camera in cameras:
        for node in nodes:
            scene.set_pose(node, camera.opengl_pose)
        depths.append(renderer.render(scene, pyrender.RenderFlags.RGBA | pyrender.RenderFlags.SKIP_CULL_FACES)[1])
    return depths


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def compare(renderer, path, rounds):
    """The best seconds of Smalti and of pyrender."""
    seconds = []
    for _ in range(rounds):
        frames, ours = timed(with_smalti, path)
        depths, theirs = timed(with_pyrender, renderer, path, [frame.camera for frame in frames])
        seconds.append((ours, theirs))
    first, second = np.array([frame.depth > 0 for frame in frames]), np.array(depths) > 0
    if (overlap := (first & second).sum() / (first | second).sum()) < MIN_OVERLAP:
        raise ValueError(f"the outlines overlap by {overlap:.0%}")
    return np.min(seconds, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--rounds", type=int, default=2)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    renderer, seconds = pyrender.OffscreenRenderer(SIZE, SIZE), []
    print("| Model | Smalti, ms | pyrender, ms | Ratio |\n|---|---|---|---|")
    for path in arguments.models:
        try:
            ours, theirs = compare(renderer, path, arguments.rounds)
        except Exception as error:
            print(f"| {path.name} | | | left out: {str(error).strip().splitlines()[0][:80]} |")
            continue
        seconds.append((ours, theirs))
        print(f"| {path.name} | {1000 * ours:.0f} | {1000 * theirs:.0f} | {theirs / ours:.1f} |")
    ours, theirs = np.sum(seconds, axis=0)
    print(f"| all {len(seconds)} | {1000 * ours:.0f} | {1000 * theirs:.0f} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
