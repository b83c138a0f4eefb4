"""What runs on a cluster's nodes, and the order in which a job's tasks get there. It knows nothing of Ray."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._remote import Remote
from ._stores import OUTPUT_FOLDER, Guard, Outputs, Sources

# The keywords that name outputs.
OUTPUT_KEYS = ("output", "depth", "normals", "ids", "metadata", "capture")

# A row of the data that Ray hands out or brings back. Its values are JSON.
Item = dict[str, str]


@dataclass(frozen=True)
class Job:
    keywords: dict[str, object]
    # The content of the files that keywords name, for nodes that share no disk with the driver.
    carried: dict[str, bytes]
    inputs: Remote | None
    root: str
    # Where outputs could replace the models' files; see `_stores.reach`.
    reach: tuple[str, ...]
    outputs: Remote | None
    memory_budget: int | None


class Actor:
    """Keeps a worker process, so that a model which crashes or hangs costs Ray nothing."""

    def __init__(self, job: Job) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="smalti-")
        self._folder = Path(self._scratch.name).resolve()
        self._carried = {self._folder / f".{key}": content for key, content in job.carried.items()}
        for path, content in self._carried.items():
            path.write_bytes(content)
        keywords = job.keywords | {key: f".{key}" for key in job.carried}
        if job.outputs:
            keywords |= {key: f"{OUTPUT_FOLDER}{keywords[key]}" for key in OUTPUT_KEYS if key in keywords}
        self._sources = Sources(job.inputs, self._folder, job.root) if job.inputs else None
        self._outputs = Outputs(job.outputs, self._folder, self._sources, job.reach) if job.outputs else None
        self._worker = _native.Worker(
            # A remote model has no business with the node's own files.
            keywords | {"root": "."} if job.inputs else keywords,
            str(self._folder),
            job.memory_budget,
            self._sources,
            self._outputs,
        )

    def __call__(self, block: dict[str, Any]) -> dict[str, Any]:
        results = [self.run(task, users) for task, users in zip(block["task"], block["users"], strict=True)]
        return {key: np.array([result[key] for result in results], dtype=object) for key in ("outcome", "files")}

    def run(self, task: str, users: str) -> Item:
        """The task's outcome, and what `outcomes` needs to know of its files."""
        parsed = json.loads(task)
        model = parsed["model"]["input"]
        guard = Guard()
        if self._sources:
            self._sources.begin(model)
        if self._sources and self._outputs:
            written = {output["path"]: output["stamp"] for output in (parsed["previous"] or {}).get("outputs", [])}
            self._outputs.guard = guard = Guard(written, json.loads(users))
        try:
            outcome = self._worker.run(task)
        finally:
            for path in set(self._folder.iterdir()) - self._carried.keys():
                (shutil.rmtree if path.is_dir() else os.remove)(path)
        used = sorted(self._sources.used) if self._sources and self._outputs else []
        files = {"model": model, "used": used, "held": guard.held, "task": task if guard.held else None}
        return {"outcome": _without_output_folder(outcome) if self._outputs else outcome, "files": json.dumps(files)}


def _without_output_folder(outcome: str) -> str:
    """The same outcome, with its outputs named as their store has them."""
    parsed = json.loads(outcome)
    if isinstance(parsed, dict) and (row := parsed.get("new")):
        folder = OUTPUT_FOLDER.replace("/", os.sep)
        for output in row["outputs"]:
            output["path"] = output["path"].removeprefix(folder)
        row["error"] = row["error"] and row["error"].replace(folder, "")
    return json.dumps(parsed)


def outcomes(tasks: Sequence[str], distribute: Callable[[list[Item]], Iterator[Item]]) -> Iterator[str]:
    """The outcome of each task. `distribute` gets the arguments of `Actor.run`, and yields its results in any order.

    A model that had outputs held back is drawn again in a second round, when it is known which files the models use.
    """
    users: dict[str, str] = {}
    waiting = []
    for result in distribute([{"task": task, "users": "null"} for task in tasks]):
        files = json.loads(result["files"])
        users |= dict.fromkeys(files["used"], files["model"])
        if files["held"]:
            waiting.append((files["task"], files["held"]))
        else:
            yield result["outcome"]
    if waiting:
        again = [
            {"task": task, "users": json.dumps({key: users[key] for key in held if key in users})}
            for task, held in waiting
        ]
        yield from (result["outcome"] for result in distribute(again))
