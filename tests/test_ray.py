import contextlib
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from ltlarena.runs.ray_cluster import LOOPBACK_ONLY
from support import (
    CORRIDOR,
    LTLARENA,
    ROOT,
    Gate,
    can_mount,
    records,
    results,
    snapshot,
    wait_for,
    write,
)

RAY = "hydra/launcher=ray"
LOCAL = (RAY, "hydra.launcher.ray.init.num_cpus=2")
# Ray takes 127.0.0.1 to mean "find my address", but leaves other loopback addresses alone.
HEAD, WORKER = "127.0.0.2", "127.0.0.3"
EXAMPLE = ROOT / "examples/signed/ltlarena_signed"


def sweeps():
    """Built-in and single-file plugins, and input files, all in a folder that a node can hide."""
    write("home/lab.grid", CORRIDOR)
    for name in ("reduction", "bridge"):
        write(f"home/my_{name}.py", (EXAMPLE / f"{name}.py").read_text())
    write("home/lab.yaml", "env: {name: grid, path: lab.grid}\nltl: F a & G !d")
    write("home/over.yaml", "env: my_bridge.py\nltl: F across")
    tasks = "task=nav2,home/lab.yaml,home/over.yaml"
    return ["run", "-m", tasks, "reduction=mpg,home/my_reduction.py", "steps=1e5", "seeds=3"]


def finish(process):
    output = process.communicate(timeout=240)[0]
    assert "Traceback" not in output, output
    return output


class Cluster:
    """Real Ray nodes on loopback. The head has no CPU, so every job runs on a worker node."""

    def __init__(self, stack):
        self.stack, self.folder = (
            stack,
            stack.enter_context(
                tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True)
            ),
        )
        write(f"{self.folder}/ray_bootstrap_config.yaml", "{}")
        self.environment = (
            os.environ | LOOPBACK_ONLY | {"HOME": self.folder, "RAY_AUTH_MODE": "disabled"}
        )
        self.environment["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "1"  # or no node may join
        # Notice a dead node in seconds.
        self.environment |= {
            "RAY_health_check_period_ms": "1000",
            "RAY_health_check_failure_threshold": "3",
        }
        with socket.socket() as probe:
            probe.bind((HEAD, 0))
            port = probe.getsockname()[1]
        self.address = f"{HEAD}:{port}"
        self._node(
            "true",
            "--head",
            f"--port={port}",
            "--num-cpus=0",
            "--include-dashboard=false",
            f"--temp-dir={self.folder}/t",
        )

    def add_worker(self):
        """A node that sees an empty folder where the driver has its store and its files."""
        Path("home").mkdir(exist_ok=True)
        hide = f"mount -t tmpfs -o ro none {shlex.quote(str(Path('home').absolute()))}"
        return self._node(hide, f"--address={self.address}", "--num-cpus=2")

    def _node(self, first, *options):
        start = [str(Path(sys.executable).with_name("ray")), "start", "--block", *options]
        start += [
            f"--node-ip-address={HEAD if '--head' in options else WORKER}",
            "--object-store-memory=100000000",
            "--min-worker-port=0",
            "--max-worker-port=0",
        ]
        log = Path(tempfile.mkstemp(dir=self.folder)[1])
        with log.open("w") as file:
            node = subprocess.Popen(
                ["unshare", "--mount", "sh", "-c", f"{first} && exec {shlex.join(start)}"],
                env=self.environment | {"PYTHONUNBUFFERED": "1"},
                cwd=self.folder,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        self.stack.callback(self.kill, node)
        wait_for(lambda: "Ray runtime started" in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node

    @staticmethod
    def kill(node):
        """End every process of the node's session."""
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(ProcessLookupError):
                if os.getsid(int(entry.name)) == node.pid:
                    os.kill(int(entry.name), signal.SIGKILL)
        node.wait()


@pytest.fixture
def cluster(needs):
    needs(can_mount(), "the right to hide a folder from a Ray node")
    with contextlib.ExitStack() as stack:
        yield Cluster(stack)


def test_a_local_ray_gives_the_plain_results_and_talks_to_loopback_only(cli, needs):
    needs(shutil.which("strace"), "strace")
    words, home = sweeps(), Path("user").absolute()
    home.mkdir()
    trace = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-e",
        "trace=connect",
        "-e",
        "signal=none",
        "-o",
        "trace",
    ]
    done = subprocess.run(
        [*trace, *LTLARENA, *words, *LOCAL],
        capture_output=True,
        text=True,
        env=os.environ | {"HOME": str(home)},
    )
    assert done.stdout.splitlines()[-1] == "18 done, 0 skipped, 0 failed", done.stderr
    cli(*words, "store=plain", "pictures=false")
    assert results("runs") == results("plain")
    assert len(list(Path("runs").glob("*/*/*/strategy.png"))) == 18
    contacted = set(re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', Path("trace").read_text()))
    assert contacted and contacted <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert not list(home.glob("*ray*"))


def test_a_cluster_needs_no_shared_files_and_survives_losing_a_node(cli, cluster):
    node = cluster.add_worker()
    there = (RAY, f"hydra.launcher.ray.init.address={cluster.address}")
    words = [*sweeps(), "pictures=false"]
    done = subprocess.run(
        [*LTLARENA, *words, *there, "store=home/runs"],
        capture_output=True,
        text=True,
        env=cluster.environment,
    )
    assert done.returncode == 0, done.stderr
    cli(*words, "store=plain")
    assert len(results("plain")) == 18 and results("home/runs") == results("plain")
    assert not any(Path(f"/proc/{node.pid}/root{Path('home').absolute()}").iterdir())

    gate = Gate()
    with gate.start(*there, "store=home/struck", env=cluster.environment) as driver:
        wait_for(lambda: len(gate.waiting()) == 2 and len(records("home/struck")) == 4)
        before = snapshot("home/struck")
        cluster.kill(node)
        gate.open()
        cluster.add_worker()
        assert "8 done, 0 skipped, 0 failed" in finish(driver)
    cli(*gate.words, "store=calm")
    assert before.items() < snapshot("home/struck").items()
    assert results("home/struck") == results("calm")


def test_a_killed_worker_is_replaced_and_at_last_reported(cli):
    gate = Gate()
    with gate.start(*LOCAL, "hydra.launcher.ray.remote.max_retries=1") as driver:
        known = wait_for(
            lambda: len(found := gate.waiting()) == 2 and len(records()) == 4 and found
        )
        os.kill(min(known), signal.SIGKILL)
        (replacement,) = wait_for(lambda: gate.waiting() - known)
        os.kill(replacement, signal.SIGKILL)
        gate.open()
        output = finish(driver)
    assert driver.returncode == 1 and "6 done, 0 skipped, 2 failed" in output
    assert "Its worker was lost 2 times" in output
    assert cli(*gate.words).last == "2 done, 6 skipped, 0 failed"


@pytest.mark.parametrize("stroke", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_driver_keeps_its_runs_and_leaves_no_worker(cli, stroke):
    gate = Gate()
    with gate.start(*LOCAL) as driver:
        wait_for(lambda: len(gate.waiting()) == 2 and len(records()) == 4)
        before = snapshot("runs")
        (os.killpg if stroke == signal.SIGINT else os.kill)(driver.pid, stroke)
        output = finish(driver)
    assert stroke == signal.SIGKILL or (driver.returncode == 130 and "4 not run" in output)

    def ended(pid):
        with contextlib.suppress(OSError):
            return not Path(f"/proc/{pid}/cmdline").read_bytes()
        return True

    wait_for(lambda: all(map(ended, gate.waiting())))
    gate.open()
    assert cli(*gate.words).last == "4 done, 4 skipped, 0 failed"
    cli(*gate.words, "store=calm")
    assert before.items() < snapshot("runs").items() and results("runs") == results("calm")
