"""One interface to the file systems of Arrow and fsspec.

A worker process reads and writes only its own folder, in which a remote file lies under its path without a scheme or a
leading slash. Such *worker paths* are also those of the report, and are what every method here takes.
"""

from __future__ import annotations

import errno
import posixpath
import re
import secrets
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

# The kinds of file systems, by Arrow's type names and fsspec's protocols.
S3 = {"s3", "s3a"}
GCS = {"gs", "gcs"}
_AZURE = {"abfs", "abfss", "az"}
# In these an object appears whole or not at all, and needs no folder.
OBJECT_STORES = S3 | GCS | _AZURE
WEB = {"http", "https"}
ARCHIVES = {"zip", "tar", "libarchive"}
# In these, a path's first name is a folder like any other.
_TREES = ARCHIVES | {"file", "local", "sftp", "ssh", "ftp", "hdfs", "webhdfs"}

# Arrow and several of fsspec's file systems raise a plain `OSError` for a 403, and say so only in its text.
_DENIAL = re.compile(r"\b(STATUS_)?(ACCESS|PERMISSION)_DENIED\b|HTTP status 403|^Forbidden|AuthorizationPermission")
_ABSENCE_NUMBERS = (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG)
_COPY_BYTES = 8 << 20
# Workers make the same folders at the same time, and one may lose that race on each of several levels.
_FOLDER_ATTEMPTS = 4


@dataclass(frozen=True)
class FileInfo:
    """A file or a folder. Only a file has a stamp: a text that changes whenever the file does."""

    is_folder: bool
    size: int | None = None
    stamp: str | None = None


@dataclass(frozen=True)
class Remote(ABC):
    """A file system, and what goes before a worker path to make one of its own."""

    filesystem: Any
    prefix: str

    def info(self, path: str) -> FileInfo | None:
        """`None` if there is nothing at this path. A refusal is raised."""
        try:
            return self._info(self.prefix + path)
        except Exception as error:
            if _is_absence(error):
                return None
            raise

    def probe(self, path: str) -> FileInfo | None:
        """A refusal counts as absence: without the right to list, S3 answers 403 for an object that does not exist."""
        try:
            return self.info(path)
        except Exception as error:
            if is_denial(error):
                return None
            raise

    def stamp(self, path: str) -> str | None:
        found = self.probe(path)
        return found.stamp if found else None

    def names(self, folder: str) -> list[str]:
        """What a folder holds; nothing if there is no such folder, or no right to list it."""
        try:
            return self._names(self.prefix + folder)
        except Exception as error:
            if _is_absence(error) or is_denial(error):
                return []
            raise

    def files(self, folder: str) -> list[str]:
        """Every file under a folder."""
        start = self.prefix.lstrip("/")
        return [place.lstrip("/").removeprefix(start) for place in self._files(self.prefix + folder)]

    def download(self, path: str, local: Path) -> None:
        local.parent.mkdir(parents=True, exist_ok=True)
        with self._open(self.prefix + path) as source, local.open("wb") as target:
            shutil.copyfileobj(source, target, _COPY_BYTES)

    def upload(self, content: bytes, path: str, media_type: str) -> None:
        """The file appears whole or not at all."""
        place = self.prefix + path
        if self._is(OBJECT_STORES):
            self._write(content, place, media_type)
            return
        earlier = self.probe(path)
        if earlier and earlier.is_folder:
            raise IsADirectoryError("it is a folder; name a file")
        if not earlier and posixpath.dirname(path):
            self._make_folder(posixpath.dirname(path))
        with self._draft(place) as draft:
            self._write(content, draft, media_type)
            self._put_in_place(draft, place, replaces=earlier is not None)

    def forget(self, path: str | None = None) -> None:  # noqa: B027
        """Drops what the client has cached about a file, or about all."""

    def bucket(self, path: str) -> str:
        """The bucket, container, share or web host that a path starts with; empty where there are none."""
        start = self.full_path("")
        is_share = self._is({"smb"}) and start == "/"
        # A file system that is not known to be a tree, and whose paths are not absolute, is taken to have buckets.
        has_buckets = is_share or self._is(WEB) or not (start or self._is(_TREES))
        return path.partition("/")[0] if has_buckets else ""

    def full_path(self, path: str) -> str:
        """The path in the file system beneath all wrappers, by which two routes to one file are recognised."""
        return self.prefix + path

    @property
    def is_archive(self) -> bool:
        return self._is(ARCHIVES)

    def _make_folder(self, folder: str) -> None:
        for attempt in range(1, _FOLDER_ATTEMPTS + 1):
            if (found := self.probe(folder)) and found.is_folder:
                return
            try:
                self._create_folders(self.prefix + folder)
                return
            except OSError:
                if attempt == _FOLDER_ATTEMPTS:
                    raise

    @contextmanager
    def _draft(self, place: str) -> Iterator[str]:
        """A hidden name beside `place`, under which nothing is left after a failure."""
        draft = hidden_name(place)
        try:
            yield draft
        except BaseException:
            with suppress(Exception):
                self._remove(draft)
            raise

    @abstractmethod
    def _is(self, kinds: set[str]) -> bool: ...
    @abstractmethod
    def _info(self, place: str) -> FileInfo | None: ...
    @abstractmethod
    def _names(self, folder: str) -> list[str]: ...
    @abstractmethod
    def _files(self, folder: str) -> list[str]: ...
    @abstractmethod
    def _open(self, place: str) -> IO[bytes]: ...
    @abstractmethod
    def _write(self, content: bytes, place: str, media_type: str) -> None: ...
    @abstractmethod
    def _put_in_place(self, draft: str, place: str, *, replaces: bool) -> None: ...
    @abstractmethod
    def _remove(self, place: str) -> None: ...
    @abstractmethod
    def _create_folders(self, folder: str) -> None: ...


def is_denial(error: Exception) -> bool:
    """Whether a store refused the request for lack of a right, as with HTTP's 403."""
    if getattr(error, "errno", None) in (errno.EACCES, errno.EPERM) or _status(error) == 403:
        return True
    return isinstance(error, PermissionError) or (isinstance(error, OSError) and bool(_DENIAL.search(str(error))))


def _is_absence(error: Exception) -> bool:
    # SMB's errors have the usual numbers, but not the usual classes; and none for a name with a drive letter in it.
    if getattr(error, "errno", None) in _ABSENCE_NUMBERS or "STATUS_OBJECT_NAME_INVALID" in str(error):
        return True
    return isinstance(error, FileNotFoundError | NotADirectoryError) or _status(error) in (404, 410)


def _status(error: Exception) -> object:
    """The HTTP status that an error of aiohttp or of Azure's client carries."""
    return getattr(error, "status", None) or getattr(error, "status_code", None)


def hidden_name(place: str) -> str:
    return posixpath.join(posixpath.dirname(place), f".smalti-{secrets.token_hex(8)}")
