"""Files that are not on the local disk, through Arrow or fsspec.

A worker process reads and writes only its own folder, in which a remote file lies under its path without the leading
slash. Such *worker paths* are also those of the report.
"""

from __future__ import annotations

import os
import posixpath
import secrets
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from pyarrow import fs as arrow

from . import _native

_ARROW_SCHEMES = {"s3", "gs", "gcs", "hdfs", "viewfs", "abfs", "abfss"}
# In these an object appears whole or not at all, and needs no folder.
_OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "abfs", "az"}
# What fsspec's file systems call the mark of a file's content, the most exact first.
_VERSION_KEYS = ("ETag", "etag", "generation", "mtime", "LastModified", "last_modified", "updated", "created")
_LISTINGS_KEPT = 256


@dataclass(frozen=True)
class Remote:
    """An Arrow file system, and what goes before a worker path to make one of its own."""

    filesystem: Any
    prefix: str

    def info(self, path: str) -> Any:
        return self.filesystem.get_file_info(self.prefix + path)

    def stamp(self, path: str) -> str | None:
        """A text that changes whenever the file does; `None` if there is no such file."""
        if (inner := self._fsspec()) is None:
            info = self.info(path)
            return f"{info.size}@{info.mtime_ns}" if info.is_file else None
        try:
            inner.invalidate_cache()
            found = inner.info(self.prefix + path)
        except (FileNotFoundError, NotADirectoryError):
            return None
        version = next((found[key] for key in _VERSION_KEYS if found.get(key)), None)
        return f"{found['size']}@{version or inner.ukey(self.prefix + path)}" if found["type"] == "file" else None

    def entries(self, folder: str, *, recursive: bool = False) -> list[Any]:
        selector = arrow.FileSelector(self.prefix + folder, allow_not_found=True, recursive=recursive)
        return list(self.filesystem.get_file_info(selector))

    def download(self, path: str, local: Path) -> None:
        local.parent.mkdir(parents=True, exist_ok=True)
        with self.filesystem.open_input_stream(self.prefix + path, compression=None) as source, local.open("wb") as to:
            shutil.copyfileobj(source, to, 8 << 20)

    def upload(self, local: Path, path: str) -> None:
        """The file appears whole or not at all."""
        content, place = local.read_bytes(), self.prefix + path
        is_atomic = not _OBJECT_STORES.isdisjoint(_protocols(self._fsspec()) or [self.filesystem.type_name])
        draft = place if is_atomic else posixpath.join(posixpath.dirname(place), f".smalti-{secrets.token_hex(8)}")
        if not is_atomic and posixpath.dirname(path):
            self.filesystem.create_dir(posixpath.dirname(place))
        with self.filesystem.open_output_stream(draft, compression=None) as target:
            target.write(content)
        if not is_atomic:
            self.filesystem.move(draft, place)

    def models(self, paths: Sequence[str]) -> Iterator[tuple[str, str | None]]:
        """The models that these files and folders stand for, each with the folder that it was found under."""
        for path in paths:
            # Asking about each of a million listed models would take hours.
            if _native.is_model(posixpath.basename(path)) or self.info(path).type != arrow.FileType.Directory:
                yield path, None
                continue
            files = [entry.path.lstrip("/") for entry in self.entries(path, recursive=True) if entry.is_file]
            found = [file for file in files if _native.is_model(file[len(path) :].lstrip("/"))]
            if not found:
                raise ValueError(f"{path}: the folder holds no model")
            yield from ((file, path) for file in sorted(found, key=lambda file: file.split("/")))

    def _fsspec(self) -> Any:
        return getattr(getattr(self.filesystem, "handler", None), "fs", None)


class Sources:
    """Brings models and their companion files into a worker's folder, from nowhere but `root`."""

    def __init__(self, remote: Remote, folder: Path, root: str) -> None:
        self._remote, self._folder, self._root = remote, folder, root
        self._listing = lru_cache(_LISTINGS_KEPT)(self._list)

    def stamp(self, path: str) -> str | None:
        return self._find(path)[1]

    def fetch(self, path: str) -> str | None:
        found, stamp = self._find(path)
        if stamp is not None:
            self._remote.download(found, self._folder / posixpath.normpath(path))
        return stamp

    def _find(self, path: str) -> tuple[str, str | None]:
        """As on a disk, a name may be in any letter case."""
        path = posixpath.normpath(path.replace(os.sep, "/"))
        if not is_inside(path, self._root):
            return path, None
        if (stamp := self._remote.stamp(path)) is not None:
            return path, stamp
        found = self._root or path.partition("/")[0]
        for name in path[len(found) :].split("/")[1:]:
            names = self._listing(found)
            if (spelling := names.get(name) or names.get(name.lower())) is None:
                return path, None
            found = f"{found}/{spelling}"
        return found, None if found == path else self._remote.stamp(found)

    def _list(self, folder: str) -> dict[str, str]:
        try:
            names = sorted(entry.base_name for entry in self._remote.entries(folder))
        except OSError:
            # The right to read does not include the right to list.
            return {}
        return {name.lower(): name for name in names} | {name: name for name in names}


class Outputs:
    """Takes the files that a worker wrote out of its folder."""

    def __init__(self, remote: Remote, folder: Path) -> None:
        self._remote, self._folder = remote, folder

    def stamp(self, path: str) -> str | None:
        return self._remote.stamp(path.replace(os.sep, "/"))

    def publish(self, path: str) -> str | None:
        self._remote.upload(self._folder / path, path.replace(os.sep, "/"))
        return self.stamp(path)


def is_inside(path: str, root: str) -> bool:
    """Whether a normalised worker path lies under `root`, which may be empty."""
    return not os.path.isabs(path) and path.split("/")[0] != ".." and (not root or path.startswith(root + "/"))


def locate(places: Sequence[str], filesystem: Any) -> tuple[Remote | None, list[str]]:
    """The one file system that these paths or URIs are on, and their worker paths. `None` is the local disk."""
    if filesystem is None:
        homes = {(place.partition("://")[0], place.partition("?")[2]) if "://" in place else None for place in places}
        if len(homes) > 1:
            raise ValueError("the models must be on one file system, and so must the outputs")
        if places and "://" in places[0]:
            resolved = [_resolve(place) for place in places]
            filesystem, places = resolved[0][0], [path for _, path in resolved]
    else:
        places = [place.split("://", 1)[-1] for place in places]
    if filesystem is None or isinstance(filesystem, arrow.LocalFileSystem) or "file" in _protocols(filesystem):
        return None, [os.path.abspath(place) for place in places]
    if not isinstance(filesystem, arrow.FileSystem):
        if not _protocols(filesystem):
            raise TypeError(f"a file system is one of Arrow or fsspec, not {type(filesystem).__name__}")
        places = [filesystem._strip_protocol(place) for place in places]
        filesystem = arrow.PyFileSystem(arrow.FSSpecHandler(filesystem))
    paths = [posixpath.normpath(place.lstrip("/")) for place in places]
    for place, path in zip(places, paths, strict=True):
        if path == "." or not is_inside(path, ""):
            raise ValueError(f"{place!r} must name a file or folder below the top of its file system")
    return Remote(filesystem, "/" if places and places[0].startswith("/") else ""), paths


def _resolve(uri: str) -> tuple[Any, str]:
    """The path is taken as it is written, for it may hold braces and blanks."""
    scheme, _, rest = uri.partition("://")
    if scheme == "file":
        return None, rest
    if scheme not in _ARROW_SCHEMES:
        import fsspec

        filesystem, path = fsspec.url_to_fs(uri)
        return filesystem, path
    rest, mark, query = rest.partition("?")
    host, _, path = rest.partition("/")
    filesystem, top = _open(f"{scheme}://{host}/{mark}{query}")
    return filesystem, f"{top.rstrip('/')}/{path}"


@lru_cache
def _open(uri: str) -> tuple[Any, str]:
    filesystem, top = arrow.FileSystem.from_uri(uri)
    return filesystem, top


def _protocols(filesystem: Any) -> Sequence[str]:
    """Those of an fsspec file system; none for anything else."""
    protocols = getattr(filesystem, "protocol", ())
    return [protocols] if isinstance(protocols, str) else protocols
