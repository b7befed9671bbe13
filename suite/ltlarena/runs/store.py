"""The folder of runs. A run appears whole or not at all, and is never overwritten."""

import contextlib
import errno
import json
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path

from ltlarena.errors import LimitError, LtlarenaError, describe, warn
from ltlarena.evaluation.optimum import CertificateError, solve
from ltlarena.files import digest, safe_name, write_atomically, write_durably
from ltlarena.runs import record
from ltlarena.runs.job import Job
from ltlarena.runs.record import Run, load_run
from ltlarena.sources import core_digest
from ltlarena.task import Task

_CACHE_FORMAT = 1
_ABANDONED_AFTER = 24 * 3600


class StoreError(LtlarenaError):
    """The store cannot be written, so there is no point in computing more."""


class Store:
    def __init__(self, root: str | Path) -> None:
        self.root = Path(root).expanduser()

    def folder(self, job: Job, seed: int) -> Path:
        method = "-".join(safe_name(c["name"]) for c in (job.config.reduction, job.config.learner))
        return (
            self.root / safe_name(job.task.name) / method / f"seed{seed}-{job.identity(seed)[:12]}"
        )

    def finished(self, job: Job, seed: int) -> Run | None:
        """The stored run of this very job and seed, if it is whole."""
        folder = self.folder(job, seed)
        with contextlib.suppress(LtlarenaError):
            run = load_run(folder)
            whole = run.strategy().fingerprint == run.record["fingerprints"]["strategy"]
            if (
                whole
                and zipfile.is_zipfile(folder / record.TASK)
                and run.record["id"] == job.identity(seed)
            ):
                return run
        return None

    def prepare(self) -> None:
        """Fail before any work if the store is not writable, and drop what killed writers left."""
        try:
            (self.root / ".drafts").mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.root / ".drafts") as draft:
                write_durably(Path(draft, "probe"), b"probe")
        except OSError as error:
            raise self._error(error) from error
        for old in (self.root / ".drafts").iterdir():
            with contextlib.suppress(OSError):
                if time.time() - old.stat().st_mtime > _ABANDONED_AFTER:
                    shutil.rmtree(old)

    def add(self, job: Job, seed: int, files: Mapping[str, bytes]) -> Run:
        """Store a run. If another sweep stored it first, that one stays."""
        folder = self.folder(job, seed)
        try:
            if folder.exists() and not self.finished(job, seed):
                aside = self.root / ".damaged" / f"{folder.name}-{time.time_ns()}"
                aside.parent.mkdir(exist_ok=True)
                folder.rename(aside)
                warn(f"{folder} was damaged. It is now in {aside}, and the run was repeated.")
            publish(folder, files, self.root / ".drafts")
        except OSError as error:
            raise self._error(error) from error
        return load_run(folder)

    def optimum(self, task: Task, limit: int) -> tuple[float | None, str | None]:
        """The task's optimum, or None and a note that says why."""
        path = self.root / ".cache" / f"optimum-{digest(task.fingerprint, core_digest())[:32]}.json"
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            cached = json.loads(path.read_bytes())
            if cached["format"] == _CACHE_FORMAT and 0 <= cached["optimum"] <= 1:
                return cached["optimum"], None
        try:
            optimum = solve(task, limit).optimum
        except LimitError as error:
            return None, f"The optimum of {task.name} is not computed. {error} See solve_up_to."
        except CertificateError as error:
            return None, f"The optimum of {task.name} is unknown. {error}"
        with contextlib.suppress(OSError):
            write_atomically(
                path, json.dumps({"format": _CACHE_FORMAT, "optimum": optimum}).encode()
            )
        return optimum, None

    def _error(self, error: OSError) -> StoreError:
        return StoreError(
            f"Cannot write to the store {self.root}: {describe(error)}. Free some space or choose "
            "another store=FOLDER. Finished runs are safe, and the same command completes the rest."
        )


def publish(folder: Path, files: Mapping[str, bytes], drafts: Path) -> None:
    """Make a folder of files in one step, unless it exists. `drafts` is on the same file system."""
    draft = drafts / os.urandom(12).hex()
    try:
        draft.mkdir(parents=True)
        for name, data in files.items():
            write_durably(draft / name, data)
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(folder)
    except OSError as error:
        if error.errno not in (errno.EEXIST, errno.ENOTEMPTY) or not folder.is_dir():
            raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
