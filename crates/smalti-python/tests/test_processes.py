"""Threads, forks and memory."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import smalti
from support import GEARBOX, SQUARE, TRIANGLES, python, tetrahedron, translation

linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


def test_threads_draw_one_scene_at_once():
    scene = smalti.load(GEARBOX, size=48)

    def draw(step):
        return scene.render(view=(step * 15, 20)).color.tobytes()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(draw, range(24))) == [draw(step) for step in range(24)]


def test_a_frame_shows_a_scene_before_or_after_a_move_never_between():
    scene = smalti.Scene.from_arrays(SQUARE, TRIANGLES, transforms=[translation(-1, 0, 0), translation(1, 0, 0)])

    def work(step):
        scene.move([0, 1], [translation(-1, 0, step % 2), translation(1, 0, step % 2)])
        depth = scene.render(eye=(0, 0, 9), target=(0, 0, 0), size=16, outputs="depth").depth
        return frozenset(depth[depth > 0].round(2).tolist())

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(100))) <= {frozenset({8}), frozenset({9})}


@linux
def test_loading_releases_the_gil(tmp_path):
    # The load cannot end unless this thread runs meanwhile.
    os.mkfifo(tmp_path / "pipe.obj")
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(smalti.load, tmp_path / "pipe.obj")
        (tmp_path / "pipe.obj").write_text(tetrahedron())
        assert loading.result().triangles == 4


@linux
def test_drawing_releases_the_gil(tmp_path):
    os.mkfifo(tmp_path / "cameras.json")
    text = '{"version": 1, "cameras": [{"eye": [5, 5, 5]}]}'
    threading.Thread(target=(tmp_path / "cameras.json").write_text, args=[text]).start()
    assert len(smalti.load(tetrahedron().encode()).render_views(tmp_path / "cameras.json", size=8)) == 1


@linux
def test_ctrl_c_acts_between_two_views(tmp_path):
    # The signal comes while the call reads its cameras. Drawing them all would take many minutes.
    script = """
import json, os, signal, sys, threading, smalti
def write():
    with open(sys.argv[1], "w") as pipe:
        os.kill(os.getpid(), signal.SIGINT)
        json.dump({"version": 1, "cameras": [{"eye": [5, 5, 5]}] * 100_000}, pipe)
scene = smalti.load(sys.argv[2].encode(), size=64, super_resolution=8)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=write).start()
try:
    scene.render_views(sys.argv[1])
except KeyboardInterrupt:
    print("stopped")
"""
    os.mkfifo(tmp_path / "cameras.json")
    assert python(script, tmp_path / "cameras.json", tetrahedron()) == "stopped\n"


@linux
def test_a_forked_child_draws_old_and_new_scenes():
    script = """
import os, sys, smalti
scene = smalti.load(sys.argv[1], size=32)
for _ in range(20):
    expected = scene.render().color.tobytes()
    if (child := os.fork()) == 0:
        drawn = [scene.render(), smalti.Scene.from_arrays([[0, 0, 0]]).render(size=8)]
        os._exit(0 if drawn[0].color.tobytes() == expected and drawn[1].color.any() else 1)
    assert os.waitpid(child, 0)[1] == 0
"""
    python(script, GEARBOX)


@linux
def test_the_thread_limit_holds():
    script = """
import os, smalti
smalti.set_threads(1)
counts = [len(os.listdir("/proc/self/task"))]
for options in ({}, {}, {"threads": 3}):
    smalti.Scene.from_arrays([[0, 0, 0]], **options).render(size=8)
    counts.append(len(os.listdir("/proc/self/task")))
print([count - counts[0] for count in counts[1:]])
"""
    assert python(script) == "[1, 1, 4]\n"


@linux
def test_memory_is_flat_over_five_thousand_rounds():
    script = """
import sys, psutil, smalti
for round in range(5000):
    smalti.load(sys.argv[1].encode()).render(size=24 + round % 16, outputs=("color", "depth", "normals", "ids"))
    if round in (499, 4999):
        print(psutil.Process().memory_info().rss)
"""
    early, late = map(int, python(script, tetrahedron()).split())
    # A leak of half a kilobyte in each round would show.
    assert late - early < 2 << 20


@linux
@pytest.mark.parametrize(
    "call",
    [
        "smalti.load(GEARBOX, threads=1, copies=80_000)",
        "scene.render(size=16384, threads=1)",
        "scene.render_views(turntable=400, size=1024, outputs='normals', threads=1)",
        "smalti.load('/dev/urandom', threads=1)",
    ],
)
def test_a_lack_of_memory_raises_and_the_program_goes_on(call: str) -> None:
    program = f"""
import resource, smalti
GEARBOX = {str(GEARBOX)!r}
scene = smalti.load(GEARBOX, threads=1)
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (256 << 20), -1))
try:
    {call}
except MemoryError:
    print(scene.render(size=8, threads=1).color.shape)
"""
    assert python(program) == "(8, 8, 4)\n"
