"""A grid of runs: one folder for each point, and one table for all of them."""

import hashlib
import json
import math
import re
import shutil
import sys
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from .._base import limits
from .._base.chapters import Chapter
from .._base.ticking import ticking
from ..files import disk
from ..files.staging import Stage, require_writable
from .execute import RunError, describes, is_finished, run_chapter
from .folder import RECORD, as_json, read_record, stage_run
from .values import resolve

SUMMARY = "summary.csv"
PENDING = ".pending"
"""The folder in which a sweep runs while the one that it will replace still stands."""
_MANIFEST = "sweep.json"
_MANIFEST_VERSION = 1
_REFRESH_SECONDS = 3
# The points already fill the cores, and competing BLAS threads slow them all.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
_ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"  # Accelerate, on macOS


def grid_points(
    chapter: Chapter, given: Mapping[str, Any], grid: Mapping[str, Sequence[Any]]
) -> dict[str, dict[str, Any]]:
    """Every point's parameters, by the name of its folder."""
    count = math.prod(len(values) for values in grid.values())
    limits.require_at_most("points in the grid", count, limits.SWEEP_POINTS)
    points = {}
    for combination in product(*grid.values()):
        values = resolve(
            chapter, {**given, **dict(zip(grid, combination, strict=True))}
        )
        points[_folder_name(values, sorted(grid))] = values
    return points


def run_sweep(
    chapter: Chapter,
    given: Mapping[str, Any],
    grid: Mapping[str, Sequence[Any]],
    folder: Path,
    *,
    jobs: int | None = None,
    overwrite: bool = False,
) -> dict[str, str]:
    """Run each point of `grid` that `folder` lacks. Return the failed ones' errors.

    With `overwrite`, every point is run. Earlier results give way only when all have
    succeeded, and until then `RunError` is raised. Either kind can be resumed.
    """
    sweep = _Sweep(chapter, sorted(grid), grid_points(chapter, given, grid), jobs)
    require_writable([folder / SUMMARY, folder / _MANIFEST], overwrite=True)
    manifest = _read_manifest(folder)
    taken = any(
        (folder / name).exists() for name in (SUMMARY, _MANIFEST, *sweep.points)
    )
    if overwrite and (not taken or sweep.resumes(manifest)):
        return sweep.fill(folder, overwrite=True)  # there is nothing to protect
    if overwrite or sweep.resumes(_read_manifest(folder / PENDING)):
        sweep.replace(folder)
        return {}
    if manifest is None:
        require_writable([folder / SUMMARY, folder / RECORD], overwrite=False)
    elif not sweep.matches(manifest):
        raise FileExistsError(
            f"{folder} holds a sweep with other settings or code: choose another "
            "folder, or add --overwrite"
        )
    return sweep.fill(folder, overwrite=False)


@dataclass(frozen=True)
class _Sweep:
    chapter: Chapter
    swept: list[str]
    points: dict[str, dict[str, Any]]
    jobs: int | None

    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that all points share."""
        first = next(iter(self.points.values()))
        return {name: first[name] for name in first if name not in self.swept}

    def matches(self, manifest: dict[str, Any]) -> bool:
        """Whether `manifest` is of this sweep, perhaps with other points."""
        same_grid = manifest.get("swept") == self.swept
        return same_grid and describes(manifest, self.chapter, self.fixed)

    def resumes(self, manifest: dict[str, Any] | None) -> bool:
        """Whether `manifest` is of this sweep, begun with overwrite and cut short."""
        if manifest is None or not manifest.get("overwriting"):
            return False
        return self.matches(manifest) and self.points.keys() <= set(manifest["points"])

    def fill(self, folder: Path, *, overwrite: bool) -> dict[str, str]:
        """Run the points that `folder` lacks, and keep its table true."""
        waiting = [n for n in self.points if not self._is_done(folder, n, overwrite)]
        errors: dict[str, str] = {}
        with Stage() as stage:
            self._stage_tables(stage, folder, folder, errors, overwriting=overwrite)
        unfinished = True
        try:
            self._run(folder, waiting, overwrite, errors)
            # Failures hold up only a sweep that is to replace another.
            unfinished = bool(errors) and folder.name == PENDING
        finally:
            with Stage() as stage:
                self._stage_tables(
                    stage, folder, folder, errors, overwriting=overwrite and unfinished
                )
        return {name: errors[name] for name in self.points if name in errors}

    def replace(self, folder: Path) -> None:
        """Run all points beside the earlier results, and then replace those at once."""
        pending = folder / PENDING
        for name in self.points:
            require_writable([folder / name / RECORD], overwrite=True)
            read_record(folder / name)  # a damaged one is refused before the work
        if errors := self.fill(pending, overwrite=True):
            kept = f" The finished ones wait in {pending}."
            if len(errors) == len(self.points):
                shutil.rmtree(pending)
                kept = ""
            raise RunError(f"nothing was replaced.{kept} {failures(errors)}")
        with Stage() as stage:
            for name in self.points:
                record = read_record(pending / name)
                assert record is not None
                stage_run(stage, pending / name, record, folder / name)
            self._stage_tables(stage, folder, pending, errors, overwriting=False)
            stage.remove(pending / _MANIFEST)
        shutil.rmtree(pending)

    def _is_done(self, folder: Path, name: str, overwrite: bool) -> bool:
        try:
            return is_finished(folder / name, self.chapter, self.points[name])
        except FileExistsError:  # it holds another run
            if not overwrite:
                raise
            return False

    def _run(
        self, folder: Path, waiting: list[str], overwrite: bool, errors: dict[str, str]
    ) -> None:
        """Run the points `waiting` side by side, and note their `errors`."""
        from joblib import cpu_count  # unlike Python's, it knows a container's quota
        from tqdm import tqdm

        stop = threading.Event()

        def run(name: str) -> None:
            try:
                if not stop.is_set():
                    run_chapter(
                        self.chapter,
                        self.points[name],
                        folder / name,
                        overwrite=overwrite,
                        stop=stop,
                        environment=_ONE_THREAD,
                    )
            except (RunError, ValueError, OSError) as error:
                errors[name] = str(error)
            except KeyboardInterrupt:
                stop.set()
                raise

        total = len(self.points)
        if done := total - len(waiting):
            print(f"Resuming: {done} of {total} points are done.", file=sys.stderr)
        # Threads suffice: each only waits for its own papermill process.
        pool = ThreadPoolExecutor(self.jobs or cpu_count())
        bar = tqdm(total=total, initial=done, unit="run", desc=self.chapter.name)
        with bar, ticking(bar.refresh, _REFRESH_SECONDS), pool:
            try:
                running = {pool.submit(run, name) for name in waiting}
                while running:  # on Windows, Ctrl-C cannot end a wait without a timeout
                    ended, running = wait(running, 0.1)
                    for future in ended:
                        future.result()  # which raises what the thread did
                        bar.update()
            finally:
                stop.set()

    def _stage_tables(
        self,
        stage: Stage,
        folder: Path,
        runs: Path,
        errors: dict[str, str],
        *,
        overwriting: bool,
    ) -> None:
        """Stage `folder`'s manifest and summary. This sweep's points are in `runs`."""
        manifest = _read_manifest(folder)
        earlier = manifest["points"] if manifest and self.matches(manifest) else []
        names = list(dict.fromkeys([*earlier, *self.points]))
        manifest = {
            "format_version": _MANIFEST_VERSION,
            "chapter": self.chapter.name,
            "code": self.chapter.digest,
            "swept": self.swept,
            "parameters": self.fixed,
            "points": names,
        }
        if overwriting:
            manifest["overwriting"] = True
        rows = [
            self._row(
                (runs if name in self.points else folder) / name, errors.get(name)
            )
            for name in names
        ]
        keys = dict.fromkeys(key for row in rows for key in row if key != "error")
        header = [*keys, "error"]
        cells = [[row.get(key) for key in header] for row in rows]
        stage.write(folder / _MANIFEST, as_json(manifest))
        stage.write(folder / SUMMARY, lambda to: disk.write_table(to, header, cells))

    def _row(self, point: Path, error: str | None) -> dict[str, Any]:
        """The summary of the point whose folder is `point`."""
        record = read_record(point) or {}
        values = self.points.get(point.name, record.get("parameters", {}) | self.fixed)
        if not describes(record, self.chapter, values):
            record = {}  # missing, or left by a sweep with other settings
        status = "failed" if error else record.get("status", "not run")
        results = record.get("results", {}) if status == "ok" else {}
        return (
            {"point": point.name, "status": status}
            | {key: _spell(value) for key, value in values.items()}
            | {key: float(v) if isinstance(v, str) else v for key, v in results.items()}
            | {"error": error or record.get("error")}
        )


def failures(errors: dict[str, str]) -> str:
    """The failed points and their errors, a line for each."""
    listed = "".join(f"\n  {name}: {error}" for name, error in errors.items())
    return f"{len(errors)} of the points failed:{listed}"


def _folder_name(values: Mapping[str, Any], names: Sequence[str]) -> str:
    return ",".join(f"{name}={_label(str(_spell(values[name])))}" for name in names)


def _label(text: str) -> str:
    """`text` if it is safe in a folder's name, or else its plain end and a hash."""
    if re.fullmatch(r"[\w.+-]{0,60}", text):
        return text
    plain = re.sub(r"[^\w.+-]+", "_", Path(text).name)[-40:]
    return f"{plain}-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:6]}"


def _spell(value: Any) -> Any:
    return "x".join(map(str, value)) if isinstance(value, list) else value


def _read_manifest(folder: Path) -> dict[str, Any] | None:
    path = folder / _MANIFEST
    if not path.exists():
        return None
    with disk.naming(path):
        manifest = json.loads(path.read_text("utf-8"))
        if not (
            isinstance(manifest, dict)
            and isinstance(manifest.get("parameters"), dict)
            and isinstance(manifest.get("points"), list)
        ):
            raise ValueError("this is not the record of a sweep")
    return manifest
