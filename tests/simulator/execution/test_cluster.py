"""A real scheduler and workers on the loopback address. The workers have a folder of their own."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import simulator
from simulator.errors import InputError, SimulationError
from simulator.execution import cluster as cluster_module
from simulator.execution import code_digests
from simulator.execution.executor import execute
from tests.cases import small_scenario
from tests.processes import HELD, wait_until

pytest.importorskip("distributed", reason="needs the extra `cluster`")

TRUCKS = {"trucks.count": [1, 2, 4]}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "at.json")

    @property
    def address(self):
        file = self.folder / "at.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        return json.loads(file.read_text())["address"]

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        self.enter_context(process)
        self.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.workers = [cluster.add_worker(), cluster.add_worker()]
        yield cluster


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    (tmp_path / "held.py").write_text(HELD)
    monkeypatch.syspath_prepend(tmp_path)
    yield small_scenario(tmp_path, policies=["greedy", "held:policy"])
    sys.modules.pop("held", None)


def table(scenario, **options):
    result = simulator.sweep(scenario, TRUCKS, **options)
    assert result.failures == []
    return result.to_frame().to_csv()


def test_two_workers_give_the_local_table_also_when_one_is_stopped_midway(cluster, scenario):
    local = table(scenario, workers=1)
    assert table(scenario, scheduler=cluster.address) == local

    (cluster.folder / "hold").touch()
    with ThreadPoolExecutor() as threads:
        remote = threads.submit(table, scenario, scheduler=cluster.address)
        try:
            wait_until(lambda: len(list(cluster.folder.glob("*.pid"))) == 2)
            cluster.workers[0].kill()
        finally:
            (cluster.folder / "hold").unlink()
        assert remote.result() == local


def test_a_worker_takes_up_a_changed_plug_in(cluster, scenario):
    table(scenario, scheduler=cluster.address)
    (scenario.parent / "held.py").write_text("def policy(problem, rng):\n    raise KeyError('new')")
    result = simulator.sweep(scenario, TRUCKS, scheduler=cluster.address)
    assert len(result.failures) == 6
    assert "KeyError: 'new'" in result.failures[0].error


def test_a_plug_in_named_by_its_path_travels_with_its_neighbours(cluster, scenario, monkeypatch):
    monkeypatch.chdir(scenario.parent)  # the workers have another working folder
    (scenario.parent / "optimizer.py").write_text("from held import policy")
    options = {"policies": ["./optimizer.py:policy"]}
    remote = table(scenario, scheduler=cluster.address, **options)
    assert remote == table(scenario, workers=1, **options)


def test_a_worker_with_another_version_gives_no_result(cluster, monkeypatch):
    assert execute(abs, [-1], scheduler=cluster.address) == [1]
    monkeypatch.setattr(code_digests, "own_code_digest", lambda: "newer")
    (failure,) = execute(abs, [-1], scheduler=cluster.address)
    assert "another version of yardsim" in failure.message


def test_a_lost_scheduler_is_an_error_and_not_a_wait_for_ever(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(cluster_module, "CONNECT_TIMEOUT_S", 2)
    with Cluster(tmp_path) as empty, ThreadPoolExecutor() as threads:
        waiting = threads.submit(execute, abs, [-1], scheduler=empty.address)
        try:
            wait_until(lambda: "has no workers" in caplog.text or waiting.done())
        finally:
            empty.scheduler.kill()
        with pytest.raises(SimulationError, match="was lost"):
            waiting.result()


def test_an_address_without_a_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", "", "pigeon://127.0.0.1:1"):
            with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
                execute(abs, [-1], scheduler=address)


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install distributed"):
        execute(abs, [-1], scheduler="127.0.0.1:1")
