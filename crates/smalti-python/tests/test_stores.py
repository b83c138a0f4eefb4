"""`smalti.ray.render` on remote stores. One actor in this process stands in for Ray, which `test_cluster.py` starts."""

import contextlib
import io
import json
import tempfile
import unicodedata
import zipfile
from pathlib import Path

import fsspec
import pytest
from fsspec.implementations.dirfs import DirFileSystem
from PIL import Image
from pyarrow import fs as arrow

import smalti.ray
from smalti import _actor, _report
from smalti.ray import Summary
from stores import S3, Memory, Sftp, Smb, web_server
from support import tetrahedron

ORANGE, BLUE = (255, 165, 0), (0, 0, 255)
PLAIN = tetrahedron().encode()
fsspec.register_implementation(Sftp.protocol, Sftp)


@pytest.fixture(autouse=True)
def rounds(monkeypatch):
    """How many tasks each round of the jobs had."""
    counts = []

    def distribute(batch, job, tasks):
        counts.append(len(tasks))
        actor = _actor.Actor(job)
        return (actor.run(**task) for task in tasks)

    monkeypatch.setattr(smalti.ray, "_connection", lambda address: contextlib.nullcontext())
    monkeypatch.setattr(smalti.ray, "_distribute", distribute)
    monkeypatch.setattr(_report, "_RETRY_SECONDS", (0, 0))
    monkeypatch.setattr(Sftp, "hosts", {})
    return counts


@pytest.fixture
def s3():
    with S3().running() as server:
        yield server
        server.may_list = True
        for bucket in server.client.get_file_info(arrow.FileSelector("")):
            server.connect(allow_bucket_deletion=True).delete_dir(bucket.path)


def png(color):
    file = io.BytesIO()
    Image.new("RGB", (2, 2), color).save(file, "png")
    return file.getvalue()


def painted(stem, texture):
    """A square and its material library, which names this texture."""
    square = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n"
    return {
        f"{stem}.obj": f"mtllib {Path(stem).name}.mtl\nusemtl m\n{square}".encode(),
        f"{stem}.mtl": f"newmtl m\nmap_Kd {texture}\n".encode(),
    }


def centre(picture):
    return Image.open(io.BytesIO(picture)).convert("RGB").getpixel((8, 8))


def rows(report):
    return [json.loads(line) for line in report.splitlines()]


def render(models, output, **options):
    return smalti.ray.render(models, output, **{"size": 16, "view": "front", "shading": "unlit"} | options)


def draw(models, filesystem=None, out=None, **options):
    """Draws into a store in memory. Returns the report's rows, each with the colour at its picture's centre."""
    out = out or Memory()
    render(models, "out/{name}.png", report="r.jsonl", input_filesystem=filesystem, output_filesystem=out, **options)
    found = rows(out.files()["r.jsonl"])
    return [
        row | {"centre": centre(out.files()[row["outputs"][0]["path"]]) if row["outputs"] else None} for row in found
    ]


def on(filesystem, report="r.jsonl"):
    return {"input_filesystem": filesystem, "output_filesystem": filesystem, "report": report}


class TestSources:
    @pytest.mark.parametrize("texture", ["paint.png", "../textures/paint.png"])
    def test_a_model_never_reaches_into_another_bucket(self, s3, texture):
        s3.put(painted("models/chair", texture) | {"textures/paint.png": png(ORANGE)})
        (row,) = draw(f"s3://models/chair.obj{s3.query}")
        assert s3.buckets_asked == {"models"}
        assert "paint.png: no such file" in row["warnings"][0]
        assert row["centre"] != ORANGE

    def test_a_folder_at_the_top_of_a_tree_is_no_bucket(self, s3):
        files = painted("models/chair", "../textures/paint.png") | {"textures/paint.png": png(ORANGE)}
        s3.put({f"bucket/{path}": content for path, content in files.items()})
        for filesystem in (Memory(files), arrow.SubTreeFileSystem("bucket", s3.client)):
            assert draw("models", filesystem)[0]["centre"] == ORANGE

    def test_a_model_stays_in_its_share(self):
        Sftp.hosts["a"] = Memory(painted("models/chair", "paint.png") | {"textures/paint.png": png(ORANGE)})
        assert draw("/models/chair.obj", Sftp("a"))[0]["centre"] == ORANGE
        (row,) = draw("/models/chair.obj", Smb("a"))
        assert "paint.png: no such file" in row["warnings"][0]

    def test_a_job_needs_no_right_to_list(self, s3):
        s3.put(painted("bucket/in/chair", "paint.png") | {"bucket/in/textures/paint.png": png(ORANGE)})
        s3.may_list = False
        job = (["bucket/in/chair.obj", "bucket/in/gone.obj"], "bucket/out/{name}.png")
        assert render(*job, **on(s3.client, "bucket/r.jsonl")) == Summary(drawn=1, unchanged=0, failed=1)
        assert centre(s3.get("bucket/out/chair.png")) == ORANGE
        assert "gone.obj: no such file, or no right to read it" in rows(s3.get("bucket/r.jsonl"))[1]["error"]
        assert render(*job, **on(s3.client, "bucket/r.jsonl")) == Summary(drawn=0, unchanged=1, failed=1)

    def test_a_missing_texture_lists_no_folder_above_the_model_and_none_twice(self, s3):
        s3.put(painted("bucket/a/b/c/one", "gone.png") | painted("bucket/a/b/c/two", "lost.png"))
        found = draw(["bucket/a/b/c/one.obj", "bucket/a/b/c/two.obj"], s3.client)
        assert [row["status"] for row in found] == ["ok", "ok"]
        assert "bucket/a/b/c/" in s3.listed
        assert not {"bucket/", "bucket/a/", "bucket/a/b/"} & set(s3.listed)
        assert len(s3.listed) == len(set(s3.listed))

    def test_a_name_that_climbs_lists_the_parent_at_most(self, s3):
        s3.put(painted("bucket/a/b/c/one", "model://robot/gone.png") | painted("bucket/a/b/c/two", "../../x/gone.png"))
        found = draw(["bucket/a/b/c/one.obj", "bucket/a/b/c/two.obj"], s3.client)
        assert [row["status"] for row in found] == ["ok", "ok"]
        assert not {"bucket/", "bucket/a/"} & set(s3.listed)

    def test_a_model_whose_files_are_all_there_lists_nothing(self, s3):
        s3.put(painted("bucket/a/chair", "paint.png") | {"bucket/a/paint.png": png(ORANGE)})
        assert draw("bucket/a/chair.obj", s3.client)[0]["centre"] == ORANGE
        assert s3.listed == []

    @pytest.mark.parametrize(
        ("named", "stored"),
        [
            ("PAINT.png", "a/b/paint.PNG"),
            ("paint.png", "a/b/Textures/Paint.png"),
            ("paint.png", "a/Textures/Paint.png"),
            ("paint.png", "a/materials/textures/paint.png"),
            ("../myart/paint.png", "a/MyArt/paint.png"),
            ("../../art/paint.png", "Art/paint.png"),
            ("caf\xe9.png", unicodedata.normalize("NFD", "a/b/caf\xe9.png")),
        ],
    )
    def test_a_texture_is_found_where_it_would_be_on_a_disk(self, named, stored):
        (row,) = draw("a/b/chair.obj", Memory(painted("a/b/chair", named) | {stored: png(ORANGE)}))
        assert (row["centre"], row["warnings"]) == (ORANGE, [])

    def test_a_folder_without_a_model_fails_alone(self):
        store = Memory({"in/a.obj": PLAIN, "notes.obj/a.txt": b""})
        assert [row["error"] for row in draw(["notes.obj", "in"], store)] == [
            "notes.obj: the folder holds no model",
            None,
        ]

    def test_the_clients_whole_cache_is_dropped_once_for_a_job(self):
        store = Memory({f"in/{number}.obj": PLAIN for number in range(3)} | painted("in/chair", "gone.png"))
        assert render("in", "out/{name}.png", **on(store)).drawn == 4
        assert store.calls["invalidate_cache", None] == 1

    def test_a_store_that_fails_makes_no_picture_without_its_texture(self):
        class Failing(Memory):
            def ls(self, *_, **__):
                raise TimeoutError("the store took too long")

        (row,) = draw("in/chair.obj", Failing(painted("in/chair", "PAINT.png") | {"in/paint.png": png(ORANGE)}))
        assert row["status"] == "failed"
        assert "the store took too long" in row["error"]


class TestAddresses:
    @staticmethod
    def archive(path, color):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in (painted("in/chair", "paint.png") | {"in/paint.png": png(color)}).items():
                archive.writestr(name, content)
        return path

    def test_two_archives_or_hosts_are_refused(self, tmp_path):
        first, second = self.archive(tmp_path / "a.zip", ORANGE), self.archive(tmp_path / "b.zip", BLUE)
        for models, filesystem in [
            ([f"zip://in/chair.obj::{first}", f"zip://in/chair.obj::{second}"], None),
            (["mocksftp://a/in/chair.obj", "mocksftp://b/in/table.obj"], None),
            (["mocksftp://a/in/chair.obj", "mocksftp://b/in/table.obj"], Sftp("a")),
        ]:
            with pytest.raises(ValueError, match="one host or archive"):
                draw(models, filesystem)
        with pytest.raises(ValueError, match=r"//me@a/out/a\.png and mocksftp://b/out/a\.npy need a job each"):
            render(first, "mocksftp://me:secret@a/out/a.png", depth="mocksftp://b/out/a.npy", report=tmp_path / "r")

    def test_one_host_or_two_buckets_are_one_store(self, s3):
        Sftp.hosts["a"] = Memory({"in/one.obj": PLAIN, "in/two.obj": PLAIN})
        s3.put({"first/one.obj": PLAIN, "second/two.obj": PLAIN})
        fsspec.filesystem("memory").pipe({"/cached/one.obj": PLAIN, "/cached/two.obj": PLAIN})
        for models in (
            ["mocksftp://a/in/one.obj", "mocksftp://a/in/two.obj"],
            [f"s3://first/one.obj{s3.query}", f"s3://second/two.obj{s3.query}"],
            ["simplecache::memory://cached/one.obj", "simplecache::memory://cached/two.obj"],
        ):
            assert [row["triangles"] for row in draw(models)] == [4, 4]

    def test_a_changed_file_of_an_archive_is_drawn_again(self, tmp_path):
        out = Memory()
        job = (f"zip://in::{tmp_path / 'a.zip'}", "out/{name}.png")
        for color, drawn in [(ORANGE, 1), (ORANGE, 0), (BLUE, 1)]:
            self.archive(tmp_path / "a.zip", color)
            assert render(*job, report="r.jsonl", output_filesystem=out).drawn == drawn
            assert centre(out.files()["out/chair.png"]) == color

    @pytest.mark.parametrize("given", [False, True])
    def test_models_come_from_web_servers(self, tmp_path, given):
        files = {"a/textures/paint.png": png(ORANGE), "b/paint.png": png(BLUE)}
        files |= painted("a/chair", "paint.png") | painted("b/table", "forbidden/paint.png")
        for path, content in (files | painted("b/stool", "busy.png")).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_bytes(content)
        with web_server(tmp_path / "a") as first, web_server(tmp_path / "b") as second:
            models = [f"http://{first}/chair.obj", f"http://{second}/table.obj", f"http://{second}/stool.obj"]
            chair, table, stool = draw(models, fsspec.filesystem("http") if given else None)
        assert (chair["input"], chair["centre"], table["centre"]) == (f"{first}/chair.obj", ORANGE, BLUE)
        assert stool["status"] == "failed"
        assert "503" in stool["error"]

    def test_an_https_address_keeps_its_slashes_and_its_password_to_itself(self):
        remote, paths = smalti.ray.locate(["https://me:secret@127.0.0.1/a/b.obj"], None)
        assert (paths, remote.full_path(paths[0])) == (["127.0.0.1/a/b.obj"], "https://me:secret@127.0.0.1/a/b.obj")


class TestOutputs:
    @pytest.mark.parametrize(
        ("name", "options", "media_type"),
        [
            ("a.png", {}, "image/png"),
            ("a.JPG", {}, "image/jpeg"),
            ("a.webp", {}, "image/webp"),
            ("a.gif", {}, "image/gif"),
            ("a.apng", {}, "image/apng"),
            ("a.exr", {}, "image/x-exr"),
            ("a", {"format": "jpeg"}, "image/jpeg"),
        ],
    )
    def test_outputs_get_their_media_type(self, s3, name, options, media_type):
        s3.put({"bucket/a.obj": PLAIN})
        others = {"depth": "bucket/a.npy", "metadata": "bucket/a.json"}
        render("bucket/a.obj", f"bucket/{name}", **on(s3.client, "bucket/r.jsonl"), **others, **options)
        found = [s3.metadata(f"bucket/{one}")["Content-Type"].decode() for one in (name, "a.npy", "a.json", "r.jsonl")]
        assert found == [media_type, "application/octet-stream", "application/json", "application/x-ndjson"]

    def test_a_stores_default_metadata_is_kept(self, s3):
        s3.put({"bucket/a.obj": PLAIN})
        store = arrow.SubTreeFileSystem("bucket", s3.connect(default_metadata={"Cache-Control": "max-age=5"}))
        render("a.obj", "a.png", **on(store))
        found = s3.metadata("bucket/a.png")
        assert (found["Content-Type"], found["Cache-Control"]) == (b"image/png", b"max-age=5")

    @pytest.mark.parametrize(
        "wrap",
        [
            lambda disk: disk,
            lambda disk: DirFileSystem("/", disk),
            lambda disk: Sftp("a"),
            lambda disk: Smb("a"),
            lambda disk: arrow.PyFileSystem(arrow.FSSpecHandler(Sftp("a"))),
        ],
        ids=["memory", "folder", "SFTP", "SMB", "SFTP in Arrow"],
    )
    def test_outputs_with_any_name_are_written_and_replaced(self, wrap):
        models = Memory({"in/set [1]/part [a].obj": PLAIN, "in/set 1/b*.obj": PLAIN})
        Sftp.hosts["a"] = disk = Memory()
        options = {"input_filesystem": models, "output_filesystem": wrap(disk), "report": "/share/[r]/r.jsonl"}
        pictures = ["share/out/set 1/b*.png", "share/out/set [1]/part [a].png"]
        for color, drawn in [(ORANGE, 2), (BLUE, 2), (BLUE, 0)]:
            summary = render("in", "/share/out/{name}.png", background=color, **options)
            assert summary == Summary(drawn=drawn, unchanged=2 - drawn, failed=0)
            assert sorted(disk.files()) == ["share/[r]/r.jsonl", *pictures]
            assert Image.open(io.BytesIO(disk.files()[pictures[1]])).getpixel((15, 0))[:3] == color

    def test_a_failed_upload_leaves_the_earlier_file_and_no_draft(self):
        out = Memory({"out/a.png": b"earlier"}, fails=lambda content: content.startswith(b"\x89PNG"))
        (row,) = draw("in/a.obj", Memory({"in/a.obj": PLAIN}), out)
        assert "the connection was lost" in row["error"]
        assert (sorted(out.files()), out.files()["out/a.png"]) == (["out/a.png", "r.jsonl"], b"earlier")


class TestReport:
    MODELS = tuple((f"in/{number}.obj", PLAIN) for number in range(3))

    @pytest.mark.parametrize("failing", range(5), ids=["start", "first row", "second row", "third row", "end"])
    def test_one_failed_upload_does_not_end_the_job(self, monkeypatch, capsys, failing):
        monkeypatch.setattr(_report, "_CHECKPOINT_SECONDS", 0)
        monkeypatch.setattr(_report.time, "monotonic", lambda: 0)
        uploads = []

        def fails(content):
            uploads.extend([] if content.startswith(b"\x89PNG") else [content])
            return len(uploads) == failing + 1 and not content.startswith(b"\x89PNG")

        assert [row["status"] for row in draw("in", Memory(self.MODELS), Memory(fails=fails))] == ["ok"] * 3
        assert len(uploads) > failing
        assert ("the report was not uploaded" in capsys.readouterr().err) == (0 < failing < 4)

    def test_a_report_that_cannot_be_written_stops_the_job_at_once(self, rounds):
        with pytest.raises(OSError, match=r"r\.jsonl: the report cannot be written: the connection was lost"):
            draw("in", Memory(self.MODELS), Memory(fails=lambda content: True))
        assert rounds == []

    def test_rows_that_never_reach_the_store_are_kept(self, monkeypatch, tmp_path):
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        with pytest.raises(OSError, match="is kept as") as caught:
            draw("in", Memory(self.MODELS), Memory(fails=lambda content: content.startswith(b"{")))
        (kept,) = tmp_path.glob("smalti-report-*")
        assert str(kept) in str(caught.value)
        assert len(rows(kept.read_bytes())) == 3


class TestNoOutputReplacesASource:
    @pytest.mark.parametrize("texture", ["chair.png", "CHAIR.png"])
    def test_a_models_own_texture(self, texture):
        store = Memory(painted("in/chair", texture) | {"in/chair.png": png(ORANGE), "in/table.obj": PLAIN})
        assert render("in", "in/{name}.png", **on(store)) == Summary(drawn=1, unchanged=0, failed=1)
        assert store.files()["in/chair.png"] == png(ORANGE)
        assert "{name}" in rows(store.files()["r.jsonl"])[0]["error"]

    @pytest.mark.parametrize("user", ["a", "z"], ids=["drawn before", "drawn after"])
    def test_another_models_texture(self, user):
        store = Memory(painted(f"in/{user}", "wood.png") | {"in/wood.png": png(ORANGE), "in/wood.obj": PLAIN})
        for drawn in (1, 0):
            assert render("in", "in/{name}.png", **on(store)) == Summary(drawn=drawn, unchanged=1 - drawn, failed=1)
            assert store.files()["in/wood.png"] == png(ORANGE)
        (error,) = [row["error"] for row in rows(store.files()["r.jsonl"]) if row["error"]]
        assert error.startswith(f"in/wood.png: it would replace a file that in/{user}.obj uses; name the output")

    def test_by_another_route_to_the_store(self, s3):
        s3.put(painted("bucket/in/chair", "chair.png") | {"bucket/in/chair.png": png(ORANGE)})
        options = {"output_filesystem": arrow.SubTreeFileSystem("bucket/in", s3.client), "report": "r.jsonl"}
        assert render(f"s3://bucket/in{s3.query}", "{name}.png", **options).failed == 1
        assert s3.get("bucket/in/chair.png") == png(ORANGE)

    def test_the_same_path_on_another_store_is_another_file(self):
        models = Memory(painted("out/chair", "chair.png") | {"out/chair.png": png(ORANGE)})
        out = Memory()
        for background in ("white", "black"):
            assert draw("out", models, out, background=background)[0]["centre"] == ORANGE

    def test_files_that_no_model_uses_are_replaced_and_only_unknown_ones_cost_a_second_round(self, rounds):
        store = Memory({"in/a.obj": PLAIN, "in/b.obj": PLAIN, "in/a.png": b"stale"})
        assert render("in", "in/{name}.png", **on(store)) == Summary(drawn=2, unchanged=0, failed=0)
        assert store.files()["in/a.png"] == store.files()["in/b.png"]
        assert render("in", "in/{name}.png", **on(store), size=8).drawn == 2
        assert rounds == [2, 1, 2]
