from __future__ import annotations

import contextlib
import netrc
import os
import shlex
from collections.abc import Iterator
from dataclasses import field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ltlarena import LtlarenaError, Run, Tracker, require

_SUMMARY = ("value", "exact", "optimum", "steps", "train_cpu_s")


class WandB(Tracker):
    """One Weights & Biases run for each seed, grouped by task and method."""

    project: str = "ltlarena"
    entity: str | None = None
    mode: str | None = None
    tags: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.mode not in (None, "online", "offline"):
            raise LtlarenaError(f"tracker.mode must be online, offline or null, not {self.mode}.")
        os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
        self._wandb = require("wandb", "wandb")
        self._offline_folder: Path | None = None
        wish = self.mode or os.environ.get("WANDB_MODE")
        offline = wish in ("offline", "dryrun", "disabled")
        self._logged_in = not offline and _has_login(self._wandb.setup().settings)
        if self.mode == "online" and not self._logged_in:
            raise LtlarenaError("tracker.mode=online needs a login. Run: wandb login")

    def finished(self, run: Run, folder: Path) -> None:
        record = run.record
        config = record["config"] | {key: record[key] for key in ("task", "automaton", "versions")}
        with self._open(config, folder) as remote:
            for step, value in record["curve"][:-1]:
                remote.log({"value": value}, step=step)
            pictures = sorted(run.folder.glob("*.png"))
            images = {path.stem: self._wandb.Image(str(path)) for path in pictures}
            remote.log({"value": record["value"], **images}, step=record["steps"], commit=True)
            remote.summary.update({key: record[key] for key in (*_SUMMARY, "id")})
            if estimate := record.get("estimate"):
                remote.summary.update({"lower": estimate["lower"], **estimate["references"]})
            artifact = self._wandb.Artifact(f"strategy-{record['id'][:12]}", "strategy")
            for name in ("strategy.npz", "task.npz", "result.json"):
                # A stored run never changes, so W&B need not keep a copy of its own.
                artifact.add_file(
                    str(run.folder.absolute() / name), policy="immutable", skip_cache=True
                )
            remote.log_artifact(artifact)

    def failed(self, config: dict[str, Any], cause: str, folder: Path) -> None:
        with self._open(config, folder, exit_code=1) as remote:
            remote.summary.update({"error": cause})

    def close(self) -> str | None:
        self._wandb.teardown()
        if self._offline_folder is None:
            return None
        runs = shlex.quote(str(self._offline_folder / "wandb")) + "/offline-run-*"
        return f"W&B ran offline. To upload the runs: wandb login && wandb sync {runs}"

    @contextlib.contextmanager
    def _open(self, config: dict[str, Any], folder: Path, exit_code: int = 0) -> Iterator[Any]:
        method = f"{config['reduction']['name']}+{config['learner']['name']}"
        group = f"{config['task']}/{method}"
        remote = self._wandb.init(
            project=self.project,
            entity=self.entity,
            tags=self.tags,
            group=group[:128],
            job_type=method[:64],
            name=f"{group}/seed{config['seed']}",
            config=config,
            dir=str(folder),
            mode="online" if self._logged_in else "offline",
            reinit="create_new",
            settings=self._wandb.Settings(silent=True, console="off", x_disable_stats=True),
        )
        if not self._logged_in:
            self._offline_folder = folder
        try:
            yield remote
        except BaseException:
            exit_code = 1
            raise
        finally:
            remote.finish(exit_code=exit_code)


def _has_login(settings: Any) -> bool:
    """Whether W&B has a key, found without a prompt and without a connection."""
    if settings.api_key or settings.identity_token_file:
        return True
    try:
        logins = netrc.netrc(os.environ.get("NETRC"))
    except (OSError, netrc.NetrcParseError):
        return False
    return urlsplit(settings.base_url).netloc in logins.hosts
