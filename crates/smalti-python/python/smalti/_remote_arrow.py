"""Arrow's file systems."""

from typing import IO

from pyarrow import fs as arrow

from ._remote import GCS, S3, FileInfo, Remote


class ArrowRemote(Remote):
    def _is(self, kinds: set[str]) -> bool:
        return self.filesystem.type_name in kinds

    def _info(self, place: str) -> FileInfo | None:
        found = self.filesystem.get_file_info(place)
        if found.is_file:
            return FileInfo(False, found.size, f"{found.size}@{found.mtime_ns}")
        return FileInfo(True) if found.type == arrow.FileType.Directory else None

    def _names(self, folder: str) -> list[str]:
        selector = arrow.FileSelector(folder, allow_not_found=True)
        return [entry.base_name for entry in self.filesystem.get_file_info(selector)]

    def _files(self, folder: str) -> list[str]:
        selector = arrow.FileSelector(folder, recursive=True)
        return [entry.path for entry in self.filesystem.get_file_info(selector) if entry.is_file]

    def _open(self, place: str) -> IO[bytes]:
        stream: IO[bytes] = self.filesystem.open_input_stream(place, compression=None)
        return stream

    def _write(self, content: bytes, place: str, media_type: str) -> None:
        metadata = self._default_metadata() | {b"Content-Type": media_type.encode()}
        with self.filesystem.open_output_stream(place, compression=None, metadata=metadata) as target:
            target.write(content)

    def _default_metadata(self) -> dict[bytes, bytes]:
        """A stream's metadata would replace these, such as an ACL. Arrow gives them out only for pickling."""
        if not self._is(S3 | GCS):
            return {}
        options = self.filesystem.__reduce__()[1][0]
        defaults = options.get("default_metadata") if isinstance(options, dict) else None
        return dict(defaults.items()) if defaults else {}

    def _put_in_place(self, draft: str, place: str, *, replaces: bool) -> None:
        self.filesystem.move(draft, place)

    def _remove(self, place: str) -> None:
        self.filesystem.delete_file(place)

    def _create_folders(self, folder: str) -> None:
        self.filesystem.create_dir(folder)
