"""Models for the tests, and the command."""

import subprocess
import sys
from pathlib import Path

import numpy as np

SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
TRIANGLES = np.array([[0, 1, 2], [0, 2, 3]])
GEARBOX = Path(__file__).parents[3] / "assets" / "gearbox.glb"


def translation(x, y, z):
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def tetrahedron(number=0):
    """OBJ text that differs with `number`."""
    return f"v 0 0 0\nv 4 0 0\nv 0 {number + 1} 0\nv 0 0 4\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n"


def command(*arguments, status=0, **options):
    """Runs `smalti`, and expects this exit status."""
    words = [sys.executable, "-m", "smalti", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, check=False, **options)
    assert done.returncode == status, done.stderr.decode()
    return done


def python(script, *arguments):
    """Runs a script in a process of its own, and returns what it prints."""
    done = subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
