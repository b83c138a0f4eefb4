"""Batches on a cluster, with Ray Data. It needs the extra: `pip install 'smalti[ray]'`.

The job, its report and its pixels are those of `smalti render`. Ray schedules the work, and repeats what a lost
worker or node was doing.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, final

from . import _keywords, _native

try:
    import ray

    from ._actor import OUTPUT_KEYS, Actor, Item, Job, outcomes
    from ._places import find_models, is_inside, locate
    from ._remote import Remote
    from ._report import Report
    from ._stores import reach
except ImportError as error:
    raise ImportError(f"smalti.ray needs an extra: pip install 'smalti[ray]' ({error})") from error

__all__ = ["Summary", "render"]

_Place = str | os.PathLike[str]

_OPTION_FILES = ("cameras", "environment")
# A block is what Ray hands out, and repeats after a failure.
_MAX_BLOCK_MODELS = 64
_BLOCKS_FOR_A_CORE = 4


@final
@dataclass(frozen=True, kw_only=True)
class Summary:
    """How many models were drawn, were left as an earlier run drew them, and failed."""

    drawn: int
    unchanged: int
    failed: int


def render(
    models: _Place | Iterable[_Place],
    output: _Place | None = None,
    *,
    report: _Place,
    address: str | None = None,
    input_filesystem: Any = None,
    output_filesystem: Any = None,
    **options: Any,
) -> Summary:
    """Draws many models. One that fails gets its row in the report, and does not stop the others.

    Args:
        models: Files and folders, as paths or as URIs such as `s3://bucket/models`.
        output: The template for pictures, such as `s3://bucket/pictures/{path}-{view}.png`.
        report: The JSON Lines report. A second run with it draws only what is missing or changed.
        address: An existing cluster. Without it: the Ray that is running, or `RAY_ADDRESS`, or a new local one.
        input_filesystem: An Arrow or fsspec file system that `models` and `root` are on.
        output_filesystem: One for the outputs and the report.
        options: Those of `smalti render`. `threads` (1) and `memory_budget` are for each worker.
    """
    options = {key: value for key, value in (options | {"output": output}).items() if value is not None}
    if "output" not in options and not options.get("no_picture"):
        raise ValueError("`output` must say where the pictures go, unless there is no_picture=True")
    inputs, found, root = _find_models(models, input_filesystem, options)
    keys = [key for key in OUTPUT_KEYS if key in options]
    outputs, templates = locate([os.fspath(options[key]) for key in keys], output_filesystem)
    options |= dict(zip(keys, templates, strict=True))
    options |= {key: os.path.abspath(options[key]) for key in _OPTION_FILES if key in options}

    keywords = _keywords.encode(options)
    guarded = reach(inputs, (path for path, _ in found), root) if inputs else ()

    with Report(os.fspath(report), output_filesystem) as kept:
        batch = _native.Batch(keywords, found, str(kept.local), outputs is None)
        _tell(batch.warnings)
        kept.start()
        try:
            # With remote models, the nodes may share no disk with this process.
            carried = {key: Path(options[key]).read_bytes() for key in _OPTION_FILES if inputs and key in options}
            job = Job(keywords, carried, inputs, root, guarded, outputs, batch.memory_budget)
            with _connection(address):
                while tasks := batch.tasks():
                    for outcome in outcomes(tasks, partial(_distribute, batch, job)):
                        batch.record(outcome)
                        kept.checkpoint()
        finally:
            drawn, unchanged, failed = batch.finish()
            kept.finish()
    return Summary(drawn=drawn, unchanged=unchanged, failed=failed)


def _find_models(
    models: _Place | Iterable[_Place], filesystem: Any, options: dict[str, Any]
) -> tuple[Remote | None, list[tuple[str, str | None]], str]:
    """Their file system, the models with their folders, and a remote `root`, which is taken out of the options."""
    named = [os.fspath(place) for place in ([models] if isinstance(models, str | os.PathLike) else models)]
    if not named:
        raise ValueError("there are no models")
    roots = [os.fspath(options.pop("root"))] if "root" in options else []
    remote, paths = locate(named + roots, filesystem)
    root = paths.pop() if roots else ""
    if remote is None:
        options |= {"root": root} if root else {}
        local, warnings = _native.gather(paths)
        _tell(warnings)
        return None, local, ""
    found: dict[str, str | None] = {}
    others: list[str] = []
    for path, folder in find_models(remote, paths, others):
        if not is_inside(path, root):
            raise ValueError(f"{path}: it lies outside the root folder, {root}")
        found.setdefault(path, folder)
    _tell(_native.passed_over(others))
    return remote, list(found.items()), root


def _tell(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def _connection(address: str | None) -> Iterator[None]:
    if ray.is_initialized():
        if address is not None:
            raise ValueError("Ray is connected already; leave `address` out, or call ray.shutdown() first")
        yield
        return
    if address := address or os.environ.get("RAY_ADDRESS"):
        ray.init(address)
    else:
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        ray.init("local", include_dashboard=False)
    try:
        yield
    finally:
        ray.shutdown()


def _distribute(batch: _native.Batch, job: Job, tasks: list[Item]) -> Iterator[Item]:
    cores = batch.workers or int(ray.cluster_resources().get("CPU", 1))
    blocks = min(len(tasks), max(math.ceil(len(tasks) / _MAX_BLOCK_MODELS), _BLOCKS_FOR_A_CORE * cores))
    pool = {"size": min(batch.workers, blocks)} if batch.workers else {"min_size": 1, "max_size": blocks}
    results = ray.data.from_items(tasks, override_num_blocks=blocks).map_batches(
        Actor,
        fn_constructor_args=[job],
        batch_size=None,
        compute=ray.data.ActorPoolStrategy(**pool),
        num_cpus=batch.threads,
        memory=batch.memory_budget,
    )
    for block in results.iter_batches(batch_size=None, prefetch_batches=0):
        for outcome, files in zip(block["outcome"], block["files"], strict=True):
            yield {"outcome": outcome, "files": files}
