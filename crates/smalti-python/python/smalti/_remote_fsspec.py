"""fsspec's file systems."""

import posixpath
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

from ._remote import ARCHIVES, GCS, OBJECT_STORES, S3, WEB, FileInfo, Remote, hidden_name

# What fsspec's file systems call the mark of a file's content, the most exact first.
_CONTENT_KEYS = ("ETag", "etag", "generation", "CRC")
_VERSION_KEYS = (*_CONTENT_KEYS, "mtime", "LastModified", "Last-Modified", "last_modified", "updated", "created")


class FsspecRemote(Remote):
    """It uses only those of fsspec's calls that take a path literally. Others read `[`, `*` and `?` as a pattern."""

    def forget(self, path: str | None = None) -> None:
        if path is None:
            self.filesystem.invalidate_cache()
        else:
            self.filesystem.invalidate_cache(self.prefix + path)
            self.filesystem.invalidate_cache(posixpath.dirname(self.prefix + path))

    def full_path(self, path: str) -> str:
        place = self.prefix + path
        for wrapper in self._layers():
            if "dir" in protocols(wrapper) and wrapper.path:
                place = f"{wrapper.path.rstrip('/')}/{place.lstrip('/')}"
        return place

    def _layers(self) -> list[Any]:
        """The file system, and those that it wraps, as one for a folder or a cache does."""
        layers = [self.filesystem]
        while not ARCHIVES.intersection(protocols(layers[-1])) and protocols(inner := vars(layers[-1]).get("fs")):
            layers.append(inner)
        return layers

    def _is(self, kinds: set[str]) -> bool:
        return not kinds.isdisjoint(protocols(self._layers()[-1]))

    def _info(self, place: str) -> FileInfo | None:
        try:
            found = self.filesystem.info(place)
        except FileNotFoundError as error:
            # The web client reports every failure as a missing file, even a server that is down.
            if self._is(WEB) and isinstance(error.__cause__, Exception):
                raise error.__cause__ from None
            raise
        # A web server redirects from a folder's name to its index page.
        if found["type"] == "directory" or (self._is(WEB) and found.get("url", "").endswith("/")):
            return FileInfo(True)
        if found["type"] != "file":
            return None
        version = next((found[key] for key in _VERSION_KEYS if found.get(key)), None)
        return FileInfo(False, found["size"], f"{found['size']}@{version or self.filesystem.ukey(place)}")

    def _names(self, folder: str) -> list[str]:
        if self._is(WEB):
            return []
        return [posixpath.basename(place.rstrip("/")) for place in self.filesystem.ls(folder, detail=False)]

    def _files(self, folder: str) -> list[str]:
        if self._is(WEB):
            return []
        return [place for place, found in self.filesystem.find(folder, detail=True).items() if found["type"] == "file"]

    def _open(self, place: str) -> IO[bytes]:
        # Without blocks the file comes in one response, for not every web server sends ranges.
        stream: IO[bytes] = self.filesystem.open(place, "rb", **({"block_size": 0} if self._is(WEB) else {}))
        return stream

    def _write(self, content: bytes, place: str, media_type: str) -> None:
        if self._is(OBJECT_STORES):
            self.filesystem.pipe_file(place, content, **self._media_type_keyword(media_type))
        else:
            with self.filesystem.open(place, "wb") as target:
                target.write(content)

    def _media_type_keyword(self, media_type: str) -> dict[str, Any]:
        if self._is(S3):
            return {"ContentType": media_type}
        if self._is(GCS):
            return {"content_type": media_type}
        from azure.storage.blob import ContentSettings

        return {"content_settings": ContentSettings(content_type=media_type)}

    def _put_in_place(self, draft: str, place: str, *, replaces: bool) -> None:
        if not self._can_rename():
            self.filesystem.cp_file(draft, place)
            self._remove(draft)
            return
        if not replaces:
            self.filesystem.mv(draft, place)
            return
        # Where a rename does not replace, SMB raises an error, and WebHDFS silently leaves the draft.
        with suppress(OSError):
            self.filesystem.mv(draft, place)
        if self.filesystem.exists(draft):
            self._swap(draft, place)

    def _swap(self, draft: str, place: str) -> None:
        """Replaces a file by two renames. The earlier one is kept until the new one has its name."""
        aside = hidden_name(place)
        self.filesystem.mv(place, aside)
        try:
            self.filesystem.mv(draft, place)
        except BaseException:
            self.filesystem.mv(aside, place)
            raise
        self._remove(aside)

    def _can_rename(self) -> bool:
        """Whether `mv` is the file system's own. The one that it would inherit copies and removes by patterns."""
        from fsspec import AbstractFileSystem
        from fsspec.implementations.dirfs import DirFileSystem

        moves = (getattr(layer.mv, "__func__", None) for layer in self._layers())
        return next(move for move in moves if move is not DirFileSystem.mv) is not AbstractFileSystem.mv

    def _remove(self, place: str) -> None:
        self.filesystem.rm_file(place)

    def _create_folders(self, folder: str) -> None:
        self.filesystem.mkdir(folder, create_parents=True)


def protocols(filesystem: Any) -> Sequence[str]:
    """Those of an fsspec file system; none for anything else."""
    found = getattr(filesystem, "protocol", ())
    return [found] if isinstance(found, str) else found
