"""Pictures and data maps of 3D models, without a GPU, a display or OpenGL.

    scene = smalti.load("gearbox.glb")
    frame = scene.render(size=(640, 480), view="iso", outputs=("color", "depth"))
    frame.color, frame.depth, frame.camera

Keyword arguments carry the names and meanings of the options of `smalti render`.
"""

import importlib as _importlib
import typing as _typing

from . import _native
from ._native import ModelError

__version__: str = _native.VERSION
__all__ = ["Camera", "Frame", "Mesh", "ModelError", "ModelWarning", "Scene", "load", "set_threads"]

if _typing.TYPE_CHECKING:
    from ._camera import Camera
    from ._frame import Frame
    from ._mesh import Mesh
    from ._scene import Scene, load, set_threads
    from ._warnings import ModelWarning
else:
    # The command and its workers start without NumPy.
    _HOMES = {"Camera": "._camera", "Frame": "._frame", "Mesh": "._mesh", "ModelWarning": "._warnings"}

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(_HOMES.get(name, "._scene"), __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
