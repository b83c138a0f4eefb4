"""Prints f3d's name, or with JOB MODEL PICTURE the milliseconds of each frame of the job; both as JSON."""

import ctypes
import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

GL_RENDERER = 0x1F01


def gl_function(name: bytes, result: Any, *arguments: Any) -> Any:
    """A function of the OpenGL context that f3d made."""
    find = ctypes.CDLL("libEGL.so.1").eglGetProcAddress
    find.restype = ctypes.c_void_p
    return ctypes.CFUNCTYPE(result, *arguments)(find(name))


def time_frames(engine: Any, job: Any, model: str, picture: str) -> list[float]:
    """Draws with f3d's default lights. The first camera also warms up."""
    window = engine.window
    window.size = (job["size"], job["size"])
    engine.scene.add(model)
    finish = gl_function(b"glFinish", None)
    times = []
    for camera in job["cameras"][:1] + job["cameras"]:
        state = window.camera.state
        state.position, state.focal_point, state.view_up = (tuple(camera[key]) for key in ("position", "focus", "up"))
        state.view_angle = camera["degrees"]
        window.camera.state = state
        start = time.perf_counter()
        window.render()
        finish()
        times.append(1000 * (time.perf_counter() - start))
    window.render_to_image(no_background=True).save(picture)
    return times[1:]


def main() -> None:
    """Does what the arguments ask for."""
    try:
        f3d = importlib.import_module("f3d")
    except ImportError as error:
        sys.exit(str(error))
    f3d.Log.set_verbose_level(f3d.Log.ERROR)
    f3d.Engine.autoload_plugins()
    engine = f3d.Engine.create_egl()
    if len(sys.argv) == 1:
        engine.window.render()
        renderer = gl_function(b"glGetString", ctypes.c_char_p, ctypes.c_uint)(GL_RENDERER)
        json.dump(f"f3d {f3d.__version__} on {renderer.decode()}", sys.stdout)
    else:
        job, model, picture = sys.argv[1:]
        json.dump(time_frames(engine, json.loads(Path(job).read_bytes()), model, picture), sys.stdout)


if __name__ == "__main__":
    main()
