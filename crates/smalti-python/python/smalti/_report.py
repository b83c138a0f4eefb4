"""The report of a job on a cluster, which may be on a remote store."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from ._places import locate

_MEDIA_TYPE = "application/x-ndjson"
# A remote report cannot grow, so it is written again, this rarely at most.
_CHECKPOINT_SECONDS = 30.0
# The waits between the attempts of an upload that no later one would make up for.
_RETRY_SECONDS = (0.5, 2.0, 8.0)


class Report:
    """The report's place on the disk: its own, or that of a copy which is uploaded from time to time."""

    def __init__(self, place: str, filesystem: Any) -> None:
        self._remote, (self._path,) = locate([place], filesystem)
        self._scratch = tempfile.TemporaryDirectory(prefix="smalti-")
        self.local = Path(self._scratch.name, os.path.basename(self._path)) if self._remote else Path(self._path)
        self._due = 0.0

    def __enter__(self) -> Report:
        if self._remote:
            self._remote.forget(self._path)
            if self._remote.stamp(self._path):
                self._remote.download(self._path, self.local)
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def start(self) -> None:
        """Finds out whether the report can be written, before any work is done."""
        if error := self._upload_with_retries():
            raise OSError(f"{self._path}: the report cannot be written: {error}") from error

    def checkpoint(self) -> None:
        """Uploads the report if that is due. After a failure the job goes on, for the next upload has these rows."""
        if time.monotonic() >= self._due and (error := self._upload()):
            print(f"warning: {self._path}: the report was not uploaded, and will be later: {error}", file=sys.stderr)

    def finish(self) -> None:
        """If the store stays out of reach, the rows are kept on the local disk."""
        if error := self._upload_with_retries():
            with tempfile.NamedTemporaryFile(prefix="smalti-report-", suffix=".jsonl", delete=False) as copy:
                copy.write(self.local.read_bytes())
            raise OSError(f"{self._path}: the report was not uploaded, and is kept as {copy.name}: {error}") from error

    def _upload_with_retries(self) -> Exception | None:
        for seconds in _RETRY_SECONDS:
            if self._upload() is None:
                return None
            time.sleep(seconds)
        return self._upload()

    def _upload(self) -> Exception | None:
        """Returns why it failed. Each store's client has exceptions of its own."""
        start = time.monotonic()
        try:
            if self._remote:
                self._remote.upload(self.local.read_bytes(), self._path, _MEDIA_TYPE)
        except Exception as error:
            return error
        finally:
            # Uploads take a tenth of the time at most.
            self._due = start + max(_CHECKPOINT_SECONDS, 10 * (time.monotonic() - start))
        return None
