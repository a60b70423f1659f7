"""Against a real scheduler and worker processes, all on loopback."""

import json
import logging
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import networks
import projects
import pytest

import coverlife
from coverlife import InputError
from coverlife.portfolio import cluster
from coverlife.tables.read import TableFile

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
CLIMATE = "month,temperature [degC]\n" + "".join(f"{month},{month + 5}\n" for month in range(1, 13))
CLAIM_OTHER_DASK = """
from unittest import mock
import distributed
claimed = {"distributed": distributed.__version__, "dask": "1.0"}
mock.patch("distributed.versions.get_package_info", return_value=claimed).start()
"""
PATIENCE = 120  # seconds, only so that a fault cannot hang the suite


class Loopback:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        about = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", about)
        deadline = time.monotonic() + PATIENCE
        while not (about.exists() and about.read_text().rstrip().endswith("\n}")):
            assert time.monotonic() < deadline and self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(about.read_text())["address"]

    def _start(self, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK], cwd=self._folder, stderr=subprocess.DEVNULL
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def start_workers(self, count):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", self._folder]
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=PATIENCE)
        return workers


@pytest.fixture
def loopback(tmp_path_factory):
    with ExitStack() as stack:
        yield Loopback(tmp_path_factory.mktemp("cluster"), stack)


def members(count):
    lines = (f"M{n},{35 + n * 7 % 50},{1950 + n % 70},{'own.csv' * (n % 9 == 2)}\n" for n in range(count))
    return TableFile("id,member.cover [mm],built,exposure.climate\n" + "".join(lines))


@pytest.fixture
def base(tmp_path):
    changes = {"exposure.temperature": None, "exposure.climate": "site.csv", "analysis.samples": 4096}
    (tmp_path / "base.toml").write_text(projects.text(projects.QUAY, changes))
    (tmp_path / "site.csv").write_text(CLIMATE)
    (tmp_path / "own.csv").write_text(CLIMATE.replace("1,6", "1,0"))
    return coverlife.load(tmp_path / "base.toml")


@pytest.mark.slow
def test_no_row_is_lost_or_doubled_when_one_of_two_workers_is_killed(loopback, base, tmp_path):
    doomed, _ = loopback.start_workers(2)
    alone = coverlife.batch(base, members(48), tmp_path / "alone.csv", workers=1)
    (tmp_path / "site.csv").unlink()  # the project has read it, and no worker may need to

    def kill_one(share):
        if 0.2 < share < 0.9:
            doomed.kill()

    output = tmp_path / "cluster.csv"
    shared = coverlife.batch(base, members(48), output, scheduler=loopback.address, progress=kill_one)
    assert doomed.poll() is not None and shared.failed == 0
    assert output.read_bytes() == (tmp_path / "alone.csv").read_bytes()
    assert shared.to_dict() == alone.to_dict()

    decks = coverlife.load(networks.BASE), TableFile("\n".join(networks.MEMBERS.read_text().splitlines()[:2]))
    works = coverlife.programme(*decks, budget=300_000, years=3, scheduler=loopback.address)
    assert works.works and works.to_dict() == coverlife.programme(*decks, budget=300_000, years=3).to_dict()


@pytest.mark.slow
def test_no_workers_other_versions_and_a_lost_scheduler_are_told(
    loopback, base, tmp_path, monkeypatch, caplog
):
    def run(**options):
        coverlife.batch(base, members(48), tmp_path / "r.csv", scheduler=loopback.address, **options)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="no workers"):
        patch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", -1)
        run()
    loopback.start_workers(1)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "__version__", "99")
        with pytest.raises(InputError, match=f"The scheduler has coverlife {coverlife.__version__}"):
            run()
        patch.setattr(cluster, "_check_scheduler_version", lambda client: None)
        with pytest.raises(InputError, match=f"The worker at .* has coverlife {coverlife.__version__}"):
            run()
        # As if the worker had joined since the last count.
        patch.setattr(cluster, "_check_worker_versions", lambda client, workers: None)
        with pytest.raises(InputError, match=r"A worker has coverlife .* uses 99"):
            run()
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"scheduler has distributed .* 1\.0"),
    ):
        patch.setattr(distributed.versions, "get_versions", lambda: {"packages": {"distributed": "1.0"}})
        patch.setattr(distributed, "Client", None)  # on another version, none may be started
        run()

    with distributed.Client(loopback.address, set_as_default=False) as client:
        client.run(exec, CLAIM_OTHER_DASK, {})
        with pytest.raises(InputError, match=r"The worker at .* has dask 1\.0"):
            run()
        client.run(exec, "from unittest import mock; mock.patch.stopall()", {})

    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    caplog.clear()
    with pytest.raises(InputError, match=r"connection to the scheduler at .* was lost"):
        run(progress=lambda share: share and loopback.scheduler.kill())
    assert not caplog.records
    assert coverlife.batch(base, members(48), tmp_path / "r.csv", workers=1).resumed > 0


def test_a_scheduler_that_does_not_answer(base, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No scheduler answers"):
            coverlife.batch(base, members(2), scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize("address", ["nonsense://", "tcp://127.0.0.1:port", "127.0.0.1"])
def test_a_malformed_address(base, address):
    with pytest.raises(InputError, match="such as tcp://host:8786"):
        coverlife.batch(base, members(2), scheduler=address)


def test_without_dask_the_extra_is_named(base, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"coverlife\[cluster\]"):
        coverlife.batch(base, members(2), scheduler="unused")
