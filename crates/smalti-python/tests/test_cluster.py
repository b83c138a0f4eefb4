"""Batches on Ray and on an S3-compatible server, all started here on loopback, against the command."""

import contextlib
import io
import json
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer

import fsspec
import psutil
import pytest
import ray
from fsspec.implementations.dirfs import DirFileSystem
from moto.server import ThreadedMotoServer
from PIL import Image
from pyarrow import fs as arrow
from ray.cluster_utils import Cluster

import smalti.ray
from support import command, tetrahedron

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")

OPTIONS = {"size": (24, 16), "view": ["iso", "top"]}
ARGUMENTS = ["--size", "24x16", "--view", "iso", "--view", "top"]


@pytest.fixture(scope="module", autouse=True)
def _ray_stays_at_home(tmp_path_factory):
    """Even with its statistics off, Ray asks cloud metadata services where it is, unless this file tells it; and a
    cluster reports that they are off, here to a server that refuses."""
    home = tmp_path_factory.mktemp("home")
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as sink, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=sink.serve_forever, daemon=True).start()
        patch.setenv("HOME", str(home))
        patch.setenv("RAY_USAGE_STATS_REPORT_URL", f"http://127.0.0.1:{sink.server_port}/")
        yield
        sink.shutdown()


@pytest.fixture
def models(tmp_path):
    """Plain models, a broken one, and one whose texture is in another folder and letter case than it says."""
    texture = io.BytesIO()
    Image.new("RGB", (2, 2), "orange").save(texture, "png")
    files = {f"set {number % 2}/{number}.obj": tetrahedron(number).encode() for number in range(8)} | {
        "broken.obj": b"v 0 0 0\nf 1 2 3\n",
        "painted/model.obj": b"mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 1\nvt 0 0\nf 1/1 2/1 3/1\n",
        "painted/m.mtl": b"newmtl m\nmap_Kd ../Pictures/PAINT.png\n",
        "pictures/paint.png": texture.getvalue(),
    }
    for name, content in files.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(content)
    return tmp_path / "in"


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(text):
    return [json.loads(line) for line in text.splitlines()]


def draw_locally(models, folder, *arguments):
    """The files that the command writes, and its summary."""
    folder.mkdir(exist_ok=True)
    outputs = ["-o", folder / "{name}-{view}.png", "--depth", folder / "{name}-{view}.npy"]
    done = command("render", models, *outputs, *arguments, "--report", folder.with_suffix(".jsonl"), status=1)
    return contents(folder), done.stdout.decode()


def templates(folder):
    return {"output": f"{folder}/{{name}}-{{view}}.png", "depth": f"{folder}/{{name}}-{{view}}.npy"}


def reader_of(pipe):
    """The process, among those that this test started, that has the pipe open."""
    while True:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(OSError):
                handles = f"/proc/{process.pid}/fd"
                if any(os.readlink(f"{handles}/{name}") == str(pipe) for name in os.listdir(handles)):
                    return process
        time.sleep(0.05)


def open_once_read(pipe, job):
    while not job.done():
        with contextlib.suppress(OSError):
            return open(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "wb")
        time.sleep(0.05)
    pytest.fail(f"the job ended before it read the pipe: {job.result()}")


class TestTwoNodes:
    @pytest.fixture(scope="class")
    @staticmethod
    def address():
        cluster = Cluster(shutdown_at_exit=True)
        try:
            cluster.add_node(node_ip_address="127.0.0.1", include_dashboard=False)
            cluster.add_node(node_ip_address="127.0.0.1")
            yield cluster.address
        finally:
            cluster.shutdown()

    def test_a_killed_worker_costs_no_output(self, address, models, tmp_path):
        # A pipe in the place of a model holds a worker in the middle of the job.
        victim = models / "set 0" / "4.obj"
        victim.rename(tmp_path / "real")
        os.mkfifo(victim)
        out, report = tmp_path / "out", tmp_path / "out.jsonl"
        out.mkdir()
        with ThreadPoolExecutor(1) as pool:
            options = {"report": report, "address": address, "workers": 2} | templates(out) | OPTIONS
            job = pool.submit(smalti.ray.render, models, **options)
            with open_once_read(victim, job):
                actor = reader_of(victim).parent()
                assert actor.cmdline()[0].startswith("ray::")
                assert [node["Resources"]["CPU"] for node in ray.nodes()] == [1, 1]
                (tmp_path / "real").replace(victim)
                actor.kill()
                assert job.result() == smalti.ray.Summary(drawn=9, unchanged=0, failed=1)

        drawn, reported = contents(out), rows(report.read_text())
        assert drawn == draw_locally(models, tmp_path / "local", *ARGUMENTS)[0]
        assert len(drawn) == 9 * 4
        listed = [output["path"] for row in reported for output in row["outputs"]]
        assert sorted(listed) == sorted(str(out / name) for name in drawn)
        same = ["version", "input", "folder", "status", "error", "warnings", "triangles", "sources"]
        for row, local in zip(reported, rows((tmp_path / "local.jsonl").read_text()), strict=True):
            assert (row.keys(), [row[key] for key in same]) == (local.keys(), [local[key] for key in same])
        # The command can take the job over.
        assert draw_locally(models, out, *ARGUMENTS)[1] == "0 drawn, 9 unchanged, 1 failed\n"

    def test_an_object_store_gets_the_same_bytes_and_a_second_run_only_the_changes(self, address, models, tmp_path):
        server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
        server.start()
        try:
            endpoint = f"127.0.0.1:{server.get_host_and_port()[1]}"
            place = {"endpoint_override": endpoint, "scheme": "http", "region": "us-east-1"}
            s3 = arrow.S3FileSystem(access_key="test", secret_key="test", allow_bucket_creation=True, **place)
            s3.create_dir("bucket")

            def put(name, content):
                with s3.open_output_stream(f"bucket/in/{name}") as stream:
                    stream.write(content)

            def get(path):
                with s3.open_input_stream(path) as stream:
                    return stream.read()

            for name, content in contents(models).items():
                put(name, content)
            cameras = tmp_path / "cameras.json"
            cameras.write_text('{"version": 1, "cameras": [{"eye": [9, 12, 5], "size": [24, 16]}]}')
            query = "?" + "&".join(f"{key}={value}" for key, value in place.items())
            options = templates("bucket/out") | {"output_filesystem": s3, "report": "bucket/report.jsonl"}

            def run():
                return smalti.ray.render(f"s3://bucket/in{query}", address=address, cameras=cameras, **options)

            # A file that the report does not know is replaced in a second round.
            with s3.open_output_stream("bucket/out/set 1/3-000.png") as stream:
                stream.write(b"stale")
            assert run() == smalti.ray.Summary(drawn=9, unchanged=0, failed=1)
            stored = [
                info.path for info in s3.get_file_info(arrow.FileSelector("bucket/out", recursive=True)) if info.is_file
            ]
            expected, _ = draw_locally(models, tmp_path / "local", "--cameras", cameras)
            assert {path.removeprefix("bucket/out/"): get(path) for path in stored} == expected
            assert [row["warnings"] for row in rows(get("bucket/report.jsonl"))] == [[]] * 10

            put("painted/m.mtl", b"newmtl m\nKd 0 0 1\n")
            s3.delete_file("bucket/out/set 1/3-000.npy")
            assert run() == smalti.ray.Summary(drawn=2, unchanged=7, failed=1)
        finally:
            server.stop()


def test_a_local_ray_reads_and_writes_through_fsspec_and_keeps_to_its_root(models, tmp_path):
    files = DirFileSystem(tmp_path, fsspec.filesystem("file"))
    options = {"input_filesystem": files, "output_filesystem": files, "report": "out.jsonl", "root": "in/painted"}
    summary = smalti.ray.render("in/painted/model.obj", **templates("out"), **options, **OPTIONS)
    assert summary == smalti.ray.Summary(drawn=1, unchanged=0, failed=0)
    assert not ray.is_initialized()
    assert "PAINT.png: no such file" in rows((tmp_path / "out.jsonl").read_text())[0]["warnings"][0]
    arguments = [*ARGUMENTS, "--root", models / "painted", models / "broken.obj"]
    assert contents(tmp_path / "out") == draw_locally(models / "painted", tmp_path / "local", *arguments)[0]


def test_a_local_ray_does_not_replace_the_texture_of_another_model(tmp_path):
    (tmp_path / "box.obj").write_text(tetrahedron())
    (tmp_path / "shelf.obj").write_text("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n")
    (tmp_path / "a.mtl").write_text("newmtl a\nmap_Kd box.png\n")
    Image.new("RGB", (2, 2), "red").save(tmp_path / "box.png")
    summary = smalti.ray.render(tmp_path, tmp_path / "{name}.png", report=tmp_path / "report.jsonl", size=8)
    assert summary == smalti.ray.Summary(drawn=1, unchanged=0, failed=1)
    assert Image.open(tmp_path / "box.png").size == (2, 2)


def test_a_wrong_job_is_refused_before_ray_starts(models, tmp_path):
    report = tmp_path / "report.jsonl"
    with pytest.raises(ValueError, match="two models"):
        smalti.ray.render(models, tmp_path / "one.png", report=report)
    with pytest.raises(TypeError, match="`sise`"):
        smalti.ray.render(models, tmp_path / "{name}.png", report=report, sise=8)
    with pytest.raises(ValueError, match="one file system"):
        smalti.ray.render([models, "memory://models"], tmp_path / "{name}.png", report=report)
    assert not report.exists()
