"""A remote store as a worker process needs it: sources come into its folder, and outputs leave from there."""

from __future__ import annotations

import os
import posixpath
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ._places import is_inside
from ._remote import FileInfo, Remote, is_denial

# Where a worker writes, in its folder. A source from another store may have the same worker path as an output.
OUTPUT_FOLDER = ".outputs/"

_LISTINGS_KEPT = 256
# The folders beside a model's own in which the readers look for every picture that is missing.
_GUESSED_FOLDERS = {"textures", "materials"}
_BYTES = "application/octet-stream"
# How the files that Smalti writes begin. An output's name need not tell its format.
_MEDIA_TYPES = {
    b"\x89PNG": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"GIF8": "image/gif",
    b"RIFF": "image/webp",
    b"\x76\x2f\x31\x01": "image/x-exr",
    b"{": "application/json",
}


class Sources:
    """Brings a model and its companion files into a worker's folder, from nowhere but its bucket and `root`."""

    def __init__(self, remote: Remote, folder: Path, root: str) -> None:
        self._remote = remote
        self._folder = folder
        self._root = root
        self._listing = lru_cache(_LISTINGS_KEPT)(self._list)
        self._model = ""
        # The files that the model uses, each by its `file_key`.
        self.used: set[str] = set()

    def begin(self, model: str) -> None:
        """Names the model that the next calls are for."""
        self._model = model
        self.used = set()

    def stamp(self, path: str) -> str | None:
        return self._find(_normalized(path))[1]

    def fetch(self, path: str) -> str | None:
        path = _normalized(path)
        if path == self._model:
            # It is drawn anew, and may use other files than its last row names.
            self.used = set()
        found, stamp = self._find(path)
        if stamp is not None:
            self._remote.download(found, self._folder / path)
        return stamp

    def _find(self, path: str) -> tuple[str, str | None]:
        """The path as the store spells it, and the stamp of the file there."""
        if path == self._model:
            info = self._model_info()
        elif not is_inside(path, self._root or self._remote.bucket(self._model)):
            info = None
        elif (info := self._remote.probe(path)) is None:
            path, info = self._find_spelling(path)
        if info is None or info.is_folder:
            return path, None
        self.used.add(file_key(self._remote, path, info))
        return path, info.stamp

    def _model_info(self) -> FileInfo | None:
        try:
            info = self._remote.info(self._model)
        except Exception as error:
            if is_denial(error):
                raise PermissionError(f"no such file, or no right to read it ({error})") from error
            raise
        if info and info.is_folder:
            raise IsADirectoryError("the folder holds no model")
        return info

    def _find_spelling(self, path: str) -> tuple[str, FileInfo | None]:
        """As on a disk, a name may be in any letter case and Unicode form. The part of the path that it shares with
        the model's folder is known to be right, so no folder on that way is listed."""
        own_folder = posixpath.dirname(self._model)
        shared = posixpath.commonpath([own_folder, path])
        names = [name for name in path[len(shared) :].split("/") if name]
        found = shared
        for index, name in enumerate(names):
            if index == 0 and not _may_list(shared, own_folder, name):
                spellings = dict.fromkeys([name, name.lower(), name.capitalize(), name.upper()])
                spelling = next((one for one in spellings if self._listing(posixpath.join(found, one))), None)
            else:
                listing = self._listing(found)
                spelling = listing.get(name) or listing.get(_folded(name))
            if spelling is None:
                return path, None
            found = posixpath.join(found, spelling)
        return found, None if found == path else self._remote.probe(found)

    def _list(self, folder: str) -> dict[str, str]:
        names = sorted(self._remote.names(folder))
        return {_folded(name): name for name in names} | {name: name for name in names}


@dataclass
class Guard:
    """What keeps one model's outputs from replacing a file that a model of the job uses.

    Which files those are is known only when every model has been read. Until then an output is *held* back if it would
    replace a file that the model's last row does not vouch for.
    """

    # The stamps of the model's outputs in its last row.
    written: Mapping[str, str | None] = field(default_factory=dict)
    # Once every model has been read: those of the held files that a model uses, and that model.
    users: Mapping[str, str] | None = None
    # The files that outputs were held back from, each by its `file_key`.
    held: list[str] = field(default_factory=list)


class Outputs:
    """Takes the files that a worker wrote out of its folder."""

    def __init__(self, remote: Remote, folder: Path, sources: Sources | None, reach: tuple[str, ...]) -> None:
        """`reach` is that of the job's models."""
        self._remote = remote
        self._folder = folder
        self._sources = sources
        self._reach = reach
        self.guard = Guard()

    def stamp(self, path: str) -> str | None:
        return self._remote.stamp(_normalized(path))

    def publish(self, path: str) -> str | None:
        place = _normalized(path).removeprefix(OUTPUT_FOLDER)
        if self._must_wait(place):
            return None
        content = (self._folder / path).read_bytes()
        self._remote.upload(content, place, _media_type(content, place))
        self._remote.forget(place)
        return self._remote.stamp(place)

    def _must_wait(self, path: str) -> bool:
        """Whether the output is held back. One that would replace a model's file is refused."""
        if self._sources is None or not self._remote.full_path(path).startswith(self._reach):
            return False
        earlier = self._remote.probe(path)
        if earlier is None or earlier.is_folder:
            return False
        key = file_key(self._remote, path, earlier)
        user = "the model" if key in self._sources.used else (self.guard.users or {}).get(key)
        if user:
            raise FileExistsError(
                f"it would replace a file that {user} uses; name the output otherwise, such as "
                "'{name}-picture.png', or put it in another folder"
            )
        if self.guard.users is not None or self.guard.written.get(path) == earlier.stamp:
            return False
        self.guard.held.append(key)
        return True


def reach(remote: Remote, models: Iterable[str], root: str) -> tuple[str, ...]:
    """How the full paths begin of all the files that these models can read, and that an output could replace."""
    if remote.is_archive:
        return ()
    tops = {root or remote.bucket(model) for model in models}
    return tuple(remote.full_path(top and f"{top}/") for top in tops)


def file_key(remote: Remote, path: str, info: FileInfo) -> str:
    """What is the same for one file through any client. File systems cannot be compared across libraries, nor can their
    stamps, so the size tells the file from one at the same path of another store. Some stores ignore letter case."""
    return f"{_folded(remote.full_path(path))}@{info.size}"


def _may_list(folder: str, own_folder: str, name: str) -> bool:
    """Whether the model's own folder, or one above it, may be listed to find `name`. One above may hold a million
    models, which is too much to list on a guess; and the readers guess at several levels for a robot's package."""
    is_parent = folder == posixpath.dirname(own_folder)
    return folder == own_folder or (is_parent and _folded(name) not in _GUESSED_FOLDERS)


def _normalized(path: str) -> str:
    return posixpath.normpath(path.replace(os.sep, "/"))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _media_type(content: bytes, path: str) -> str:
    found = next((kind for start, kind in _MEDIA_TYPES.items() if content.startswith(start)), None)
    return "image/apng" if found == "image/png" and path.lower().endswith(".apng") else found or _BYTES
