"""What the compiled half asks of Python: how to start a worker process, and a CAD kernel."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

# How far triangles may stray from a curve: as a share of each edge's size, and in radians.
_DEFLECTION = 0.1
_ANGLE = 0.25

# Whether this process is the command, so that nothing else writes to its standard streams.
owns_process = False
# OpenCASCADE's STEP reader has global state.
_kernel = threading.Lock()


def command() -> list[str]:
    """The start of a command line that runs this very package, whatever the working folder holds."""
    here = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    path = [entry for entry in sys.path if isinstance(entry, str) and os.path.isabs(entry)]
    path = path if here in path else [here, *path]
    return [sys.executable, "-c", f"import sys; sys.path[:] = {path!a}; from smalti.__main__ import main; main()"]


def tessellate(step: bytes) -> bytes:
    """From a STEP file to a GLB file in metres."""
    try:
        import cascadio
    except ImportError as error:
        raise ImportError(f"it is a STEP file, which needs an extra: pip install 'smalti[step]' ({error})") from error
    with _kernel, _silence() if owns_process else nullcontext():
        # The kernel's own threads would ignore the thread limit, and would not survive a fork.
        glb: bytes = cascadio.load(
            step, tol_linear=_DEFLECTION, tol_angular=_ANGLE, tol_relative=True, use_parallel=False
        )
    if not glb:
        raise ValueError("OpenCASCADE finds no shape in this STEP file; it may be broken or cut off")
    return glb


@contextmanager
def _silence() -> Iterator[None]:
    """The kernel prints its complaints, in colour, where a picture may be going."""
    kept = {stream: os.dup(stream) for stream in (1, 2)}
    try:
        with open(os.devnull, "wb") as nowhere:
            for stream in kept:
                os.dup2(nowhere.fileno(), stream)
        yield
    finally:
        for stream, copy in kept.items():
            os.dup2(copy, stream)
            os.close(copy)
