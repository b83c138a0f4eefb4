"""From the paths and URIs that a user gives to a file system and worker paths."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pyarrow import fs as arrow

from . import _native
from ._remote import WEB, Remote
from ._remote_arrow import ArrowRemote
from ._remote_fsspec import FsspecRemote, protocols

# For these the host of a URI is a bucket, and one file system reaches many.
_BUCKET_SCHEMES = {"s3", "gs", "gcs"}
_ARROW_SCHEMES = _BUCKET_SCHEMES | {"hdfs", "viewfs", "abfs", "abfss"}
# The start of a web address, up to its host.
_WEB_PREFIX = re.compile(r"https?://([^/?]*@)?")


@dataclass(frozen=True)
class _Place:
    """A path, and what tells its file system from others: the scheme, host, archive and options."""

    home: object
    path: str


def locate(places: Sequence[str], filesystem: Any) -> tuple[Remote | None, list[str]]:
    """The one file system that these paths or URIs are on, and their worker paths. `None` is the local disk."""
    if not places:
        return None, []
    if filesystem is not None and not isinstance(filesystem, arrow.FileSystem) and not protocols(filesystem):
        raise TypeError(f"a file system is one of Arrow or fsspec, not {type(filesystem).__name__}")
    parsed = [_parse(place) if filesystem is None else _parse_on(filesystem, place) for place in places]
    homes = [(place, one.home) for place, one in zip(places, parsed, strict=True) if one.home is not None]
    for place, home in homes:
        if home != homes[0][1]:
            raise ValueError(
                "the models must be on one file system, with one host or archive, and so must the outputs; "
                f"{_without_secrets(homes[0][0])} and {_without_secrets(place)} need a job each"
            )
    filesystem = _open(places[0]) if filesystem is None else filesystem
    paths = [one.path for one in parsed]
    if filesystem is None or isinstance(filesystem, arrow.LocalFileSystem) or "file" in protocols(filesystem):
        return None, [os.path.abspath(path) for path in paths]

    web = _WEB_PREFIX.match(paths[0])
    prefix = web[0] if web else "/" if paths[0].startswith("/") else ""
    paths = [posixpath.normpath(path.removeprefix(prefix).lstrip("/")) for path in paths]
    for place, path in zip(places, paths, strict=True):
        if path == "." or not is_inside(path, ""):
            raise ValueError(f"{_without_secrets(place)!r} must name a file or folder below the top of its file system")
    return _remote(filesystem, prefix), paths


def find_models(remote: Remote, paths: Sequence[str], others: list[str]) -> Iterator[tuple[str, str | None]]:
    """The models that these files and folders stand for, each with the folder that it was found under.

    The files that a search passes over are added to `others`.
    """
    # The client may remember folders from an earlier job.
    remote.forget()
    for path in paths:
        # Asking about each of a million listed models would take hours.
        found = None if _native.is_model(posixpath.basename(path)) else remote.probe(path)
        if not found or not found.is_folder:
            yield path, None
            continue
        models = []
        for file in remote.files(path):
            below = file[len(path) :].lstrip("/")
            if _native.is_model(below):
                models.append(file)
            else:
                others.append(below)
        if not models and len(paths) == 1:
            raise ValueError(f"{path}: the folder holds no model")
        if not models:
            # Among other inputs, it fails alone.
            yield path, None
        yield from ((file, path) for file in sorted(models, key=lambda file: file.split("/")))


def is_inside(path: str, root: str) -> bool:
    """Whether a normalised worker path lies under `root`, which may be empty."""
    return not os.path.isabs(path) and path.split("/")[0] != ".." and (not root or path.startswith(root + "/"))


def _parse(place: str) -> _Place:
    """The path is taken as it is written, for it may hold braces and blanks."""
    scheme, mark, rest = place.partition("://")
    if not mark or scheme == "file":
        return _Place("file", rest if mark else place)
    if scheme in _ARROW_SCHEMES:
        uri, host, path = _split_arrow_uri(place)
        filesystem, top = _open_arrow(uri)
        # Comparing S3's file systems would fetch their credentials for each model.
        options = (host.rpartition("@")[0], rest.partition("?")[2], getattr(filesystem, "region", None))
        home = (filesystem.type_name, options if scheme in _BUCKET_SCHEMES else filesystem)
        return _Place(home, f"{top.rstrip('/')}/{path}")
    import fsspec

    # Of the links of a chain such as `simplecache::zip://a.obj::s3://bucket/a.zip`, the first URI has the path.
    links = place.split("::")
    index = next(index for index, link in enumerate(links) if "://" in link)
    uri = links.pop(index)
    own = _parse_on(fsspec.get_filesystem_class(uri.partition("://")[0]), uri)
    return _Place((own.home, index, links), own.path)


def _parse_on(filesystem: Any, place: str) -> _Place:
    """For a given file system, or a class of fsspec. A bare path has no home of its own."""
    scheme, mark, rest = place.partition("://")
    if not protocols(filesystem):
        return _Place(None, rest if mark else place)
    if not mark:
        return _Place(None, filesystem._strip_protocol(place))
    if scheme in WEB and (web := _WEB_PREFIX.match(place)):
        # A host is the first name of its worker paths, so one job can have several.
        return _Place(web[0], place)
    if scheme not in protocols(filesystem):
        return _Place(scheme, filesystem._strip_protocol(rest))
    return _Place((protocols(filesystem), filesystem._get_kwargs_from_urls(place)), filesystem._strip_protocol(place))


def _open(place: str) -> Any:
    """The file system of a URI; `None` for the local disk."""
    scheme, mark, _ = place.partition("://")
    if not mark or scheme == "file":
        return None
    if scheme in _ARROW_SCHEMES:
        return _open_arrow(_split_arrow_uri(place)[0])[0]
    import fsspec

    return fsspec.url_to_fs(place)[0]


def _split_arrow_uri(place: str) -> tuple[str, str, str]:
    """The URI of the top of its host, that host, and the path from there."""
    scheme, _, rest = place.partition("://")
    rest, mark, query = rest.partition("?")
    host, _, path = rest.partition("/")
    return f"{scheme}://{host}/{mark}{query}", host, path


@lru_cache
def _open_arrow(uri: str) -> tuple[Any, str]:
    filesystem, top = arrow.FileSystem.from_uri(uri)
    return filesystem, top


def _remote(filesystem: Any, prefix: str) -> Remote:
    """Takes off Arrow's wrappers, which hide the kind of store, and call fsspec in ways that SFTP and SMB refuse."""
    while isinstance(filesystem, arrow.SubTreeFileSystem):
        prefix = filesystem.base_path + prefix.lstrip("/")
        filesystem = filesystem.base_fs
    if isinstance(getattr(filesystem, "handler", None), arrow.FSSpecHandler):
        filesystem = filesystem.handler.fs
    return (ArrowRemote if isinstance(filesystem, arrow.FileSystem) else FsspecRemote)(filesystem, prefix)


def _without_secrets(place: str) -> str:
    """A URI for a message, without its password."""
    return re.sub(r"(://[^/:@]*):[^/]*@", r"\1@", place)
