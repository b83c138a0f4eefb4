"""Stores for the tests, in memory or on loopback."""

import contextlib
import errno
import functools
import threading
from collections import Counter
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

from fsspec import AbstractFileSystem
from fsspec.implementations.memory import MemoryFileSystem
from fsspec.utils import infer_storage_options
from moto.moto_server.werkzeug_app import create_backend_app
from pyarrow import fs as arrow
from werkzeug.serving import WSGIRequestHandler, make_server


@contextlib.contextmanager
def serving(server):
    """Yields the server's host and port."""
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield f"127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


def web_server(folder):
    """It sends no ranges, answers 403 for a name with `forbidden` in it, and 503 for one with `busy`."""

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            status = 403 if "forbidden" in self.path else 503 if "busy" in self.path else None
            return self.send_error(status) if status else super().send_head()

        def log_message(self, *_):
            pass

    return serving(ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)))


class S3:
    """moto, with a record of the requests. Without `may_list` it answers as S3 does to a client without that right."""

    def __init__(self):
        self.app = create_backend_app("s3")
        self.may_list = True
        self.buckets_asked = set()
        self.listed = []

    @contextlib.contextmanager
    def running(self):
        class Quiet(WSGIRequestHandler):
            def log(self, *_):
                pass

        with serving(make_server("127.0.0.1", 0, self, threaded=True, request_handler=Quiet)) as endpoint:
            self.place = {"endpoint_override": endpoint, "scheme": "http", "region": "us-east-1"}
            self.query = "?" + "&".join(f"{key}={value}" for key, value in self.place.items())
            self.client = self.connect(allow_bucket_creation=True)
            yield self

    def connect(self, **options):
        return arrow.S3FileSystem(access_key="test", secret_key="test", **self.place, **options)

    def __call__(self, request, start_response):
        bucket = request["PATH_INFO"].split("/")[1]
        query = parse_qs(request["QUERY_STRING"])
        self.buckets_asked.add(bucket)
        # Arrow asks for a single key to tell a folder from nothing.
        if "list-type" in query and query.get("max-keys") != ["1"]:
            self.listed.append(f"{bucket}/{query.get('prefix', [''])[0]}")
        answer = []
        body = self.app(request, lambda *start: answer.extend(start))
        if not self.may_list and ("list-type" in query or answer[0].startswith("404")):
            start_response("403 Forbidden", [("Content-Type", "application/xml")])
            return [] if request["REQUEST_METHOD"] == "HEAD" else [b"<Error><Code>AccessDenied</Code></Error>"]
        start_response(*answer)
        return body

    def put(self, files):
        for path, content in files.items():
            if self.client.get_file_info(path.split("/")[0]).type == arrow.FileType.NotFound:
                self.client.create_dir(path.split("/")[0])
            with self.client.open_output_stream(path) as stream:
                stream.write(content)
        self.buckets_asked.clear()

    def get(self, path):
        with self.client.open_input_stream(path) as stream:
            return stream.read()

    def metadata(self, path):
        with self.client.open_input_file(path) as file:
            return file.metadata()


class Memory(MemoryFileSystem):
    """A store of its own, which counts some calls, and fails the writes that `fails` picks by their content."""

    cachable = False

    def __init__(self, files=(), fails=lambda content: False):
        super().__init__()
        self.store = {}
        self.pseudo_dirs = [""]
        self.calls = Counter()
        self.fails = fails
        for path, content in dict(files).items():
            self.pipe_file(path, content)

    def files(self):
        return {path.lstrip("/"): file.getvalue() for path, file in self.store.items()}

    def invalidate_cache(self, path=None):
        self.calls["invalidate_cache", path] += 1

    def cp_file(self, path1, path2, **options):
        if self.fails(self.cat_file(path1)):
            raise ConnectionError("the connection was lost")
        super().cp_file(path1, path2, **options)


class Sftp(AbstractFileSystem):
    """Behaves as fsspec's SFTP client: it has a host and real folders, cannot copy, and `mv` takes no keywords."""

    protocol = "mocksftp"
    cachable = False
    hosts = {}  # noqa: RUF012

    def __init__(self, host):
        super().__init__()
        self.disk = self.hosts.setdefault(host, Memory())

    @classmethod
    def _strip_protocol(cls, path):
        return infer_storage_options(path)["path"]

    @staticmethod
    def _get_kwargs_from_urls(path):
        return {"host": infer_storage_options(path)["host"]}

    def info(self, path):
        return self.disk.info(path)

    def ls(self, path, detail=False):
        return self.disk.ls(path, detail=detail)

    def mkdir(self, path, create_parents=True):
        self.disk.mkdir(path, create_parents)

    def _open(self, path, mode="rb", **_):
        self.info(self._parent(path))
        return self.disk.open(path, mode)

    def _rm(self, path):
        self.disk.rm_file(path)

    def mv(self, old, new):
        self.disk.store[new] = self.disk.store.pop(old)


class SmbError(OSError):
    """As a class of its own, it is no `FileNotFoundError` whatever its number is."""


class Smb(Sftp):
    """Behaves as fsspec's SMB client: a rename does not replace a file, and errors are told by their numbers."""

    protocol = "smb"

    def info(self, path):
        if not self.disk.exists(path):
            raise SmbError(errno.ENOENT, "No such file or directory")
        return super().info(path)

    def ls(self, path, detail=True):
        self.info(path)
        return super().ls(path, detail)

    def mkdir(self, path, create_parents=True):
        if self.disk.exists(path):
            raise SmbError(errno.EEXIST, "File exists")
        super().mkdir(path, create_parents)

    def mv(self, path1, path2, recursive=None):
        if self.disk.exists(path2):
            raise SmbError(errno.EEXIST, "File exists")
        super().mv(path1, path2)
