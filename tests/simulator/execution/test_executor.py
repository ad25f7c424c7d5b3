import json
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from simulator.errors import InputError, SimulationError
from simulator.execution import executor
from simulator.execution import saved_runs as store_module
from simulator.execution.code_digests import plugin_digest, plugin_files
from simulator.execution.executor import Failure, execute, execute_or_raise
from simulator.execution.saved_runs import Store
from tests.processes import wait_until

TOY = """
import os, pathlib, time
from simulator.errors import InputError

class Stubborn(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")

def act(task):
    if task == "refuse":
        raise InputError("jobs.csv, row 2: no weight", "jobs.csv, row 3: no gate")
    if task == "stubborn":
        raise Stubborn("this", "that")
    if task == "die":
        os._exit(1)
    if task == "hang":
        pathlib.Path(f"{os.getpid()}.pid").touch()
        time.sleep(120)
    if task == "slow":
        time.sleep(0.3)
    return task, os.getpid(), os.environ.get("YARDSIM_THREADS")
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, on the path of this process only."""
    (tmp_path / "toy.py").write_text(TOY)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("toy", None)


@pytest.fixture
def act(folder):
    import toy

    return toy.act


def test_workers_keep_task_order_and_use_one_thread_each(act):
    tasks, seen = ["slow", 1, 2, 3], []
    results = execute(act, tasks, workers=2, progress=lambda *counts: seen.append(counts))
    assert [task for task, _, _ in results] == tasks
    assert len({pid for _, pid, _ in results} - {os.getpid()}) == 2
    assert {threads for _, _, threads in results} == {"1"}
    assert seen == [(done, 4) for done in range(5)]


@pytest.mark.parametrize(("tasks", "workers"), [([1, 2], 1), ([1], 4), ([1], None)])
def test_one_worker_or_one_task_runs_in_this_process(act, tasks, workers):
    assert {pid for _, pid, _ in execute(act, tasks, workers=workers)} == {os.getpid()}


@pytest.mark.parametrize(
    ("seconds", "boxes", "workers", "done_here"),
    [
        ([0.01] * 50, 100, None, 50),
        ([0.4] + [0.01] * 50, 100, None, 51),  # the first loads compiled code
        ([1, 1, 1], 100, None, 3),  # by then the rest is too little
        ([0.01] * 5 + [9] * 5, 100, None, 6),
        ([0.01] * 5, 10_000, None, 0),
        ([0.01] * 5, 100, 2, 0),
    ],
)
def test_small_runs_get_workers_only_if_they_prove_slow(
    monkeypatch, seconds, boxes, workers, done_here
):
    here = []

    def on_workers(function, tasks, processes, optimizers, finished):
        for index, task in tasks.items():
            finished(index, task)

    monkeypatch.setattr(executor, "time", SimpleNamespace(perf_counter=lambda: sum(here)))
    monkeypatch.setattr(executor.cache, "is_empty", lambda: False)
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    monkeypatch.setattr("simulator.execution.local_workers.run_on_cores", on_workers)
    results = execute(
        lambda task: here.append(task) or task, seconds, workers=workers, boxes_a_run=lambda: boxes
    )
    assert (results, len(here)) == (seconds, done_here)


def test_no_workers_is_an_error(act):
    with pytest.raises(InputError, match="at least 1"):
        execute(act, [1], workers=0)


def test_a_run_that_raises_or_kills_its_worker_fails_alone(act):
    tasks = ["slow", "die", "refuse", "stubborn", "die", 5, 6]
    slow, died, refused, stubborn, died_too, five, six = execute(act, tasks, workers=2)
    assert (slow[0], five[0], six[0]) == ("slow", 5, 6)
    assert isinstance(died.error, SimulationError)
    assert "worker process died" in died.message
    assert died_too.message == died.message
    assert refused.error.faults == ("jobs.csv, row 2: no weight", "jobs.csv, row 3: no gate")
    assert stubborn.message == "Stubborn: this and that"
    assert "toy.py" in stubborn.error.__notes__[0]


@pytest.mark.parametrize("workers", [1, 2])
def test_the_first_failure_can_stop_all_and_is_raised_as_it_was(act, workers):
    with pytest.raises(InputError, match="row 2: no weight"):
        execute_or_raise(act, ["refuse", "hang"], workers=workers)
    assert not any(psutil.pid_exists(int(path.stem)) for path in Path().glob("*.pid"))


def test_a_script_needs_no_main_guard_and_may_hold_its_own_plug_in(folder):
    script = """
        from optimizer.plugins.loader import load
        from simulator.execution.executor import execute
        FACTOR = 10
        def mine(number):
            print("chatter")
            return FACTOR * number
        def run(number):
            return load("__main__:mine")(number)
        print(execute(run, [1, 2, 3], workers=2, optimizers=["__main__:mine"]))
    """
    (folder / "script.py").write_text(textwrap.dedent(script))
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert done.stdout == "[10, 20, 30]\n", done.stderr


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_workers_end_with_their_parent(folder, ending):
    script = (
        "import signal, toy; from simulator.execution.executor import execute;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "execute(toy.act, ['hang'] * 4, workers=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as parent:
        try:
            wait_until(lambda: len(list(folder.glob("*.pid"))) == 2)
            parent.send_signal(getattr(signal, ending))
            parent.wait(60)
        finally:
            parent.kill()
    wait_until(lambda: all(has_ended(int(path.stem)) for path in folder.glob("*.pid")))


class Counted:
    def __init__(self):
        self.calls = []

    def __call__(self, task):
        self.calls.append(task)
        return {"inverse": (1 / task, float("inf"))}


def stored(folder, tasks, inputs="a"):
    """The outcomes, and the tasks that had to be run."""
    function = Counted()
    store = Store(folder, lambda task: [inputs, task])
    return execute(function, tasks, workers=1, store=store), function.calls


def test_only_missing_and_failed_runs_are_run_again(tmp_path):
    first, _ = stored(tmp_path, [3, 0, 7])
    second, calls = stored(tmp_path, [7, 0, 3, 9])
    assert calls == [0, 9]
    assert isinstance(second[1], Failure)
    assert first[0] == second[2] == {"inverse": [1 / 3, float("inf")]}


def test_each_run_is_saved_before_the_next_starts(tmp_path):
    def files(_):
        return len(list(tmp_path.iterdir()))

    assert execute(files, "abc", workers=1, store=Store(tmp_path, str)) == [0, 1, 2]


def test_a_result_is_not_reused_after_the_inputs_or_yardsim_changed(tmp_path, monkeypatch):
    stored(tmp_path, [3])
    assert stored(tmp_path, [3], inputs="b")[1] == [3]
    monkeypatch.setattr(store_module, "own_code_digest", lambda: "newer")
    assert stored(tmp_path, [3])[1] == [3]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "",
        lambda text: "[]",
        lambda text: text.replace("0.25", "0.26"),
        lambda text: json.dumps({**json.loads(text), "version": 2}),
    ],
)
def test_a_spoilt_file_is_run_again(tmp_path, spoil):
    first, _ = stored(tmp_path, [4])
    (path,) = tmp_path.iterdir()
    path.write_text(spoil(path.read_text()))
    assert stored(tmp_path, [4]) == (first, [4])
    assert stored(tmp_path, [4]) == (first, [])


def test_a_store_that_cannot_be_written_is_reported_before_any_run(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot save finished runs"):
        stored(tmp_path / "file" / "runs", [1])


def test_a_plug_in_is_its_module_and_the_users_modules_that_it_imports(folder):
    files = {
        "kit/__init__.py": "",
        "kit/rule.py": "import json, numpy\nfrom . import prices\ndef f():\n    import late",
        "kit/prices.py": "from optimizer import Draft\nPRICE = 1",
        "late.py": "",
    }
    (folder / "kit").mkdir()
    for name, source in {**files, "kit/unrelated.py": ""}.items():
        (folder / name).write_text(source)
    assert set(plugin_files("kit.rule:f")) == set(files)
    before = plugin_digest("kit.rule:f")
    (folder / "kit/unrelated.py").write_text("X = 1")
    assert plugin_digest("kit.rule:f") == before
    (folder / "kit/prices.py").write_text("from optimizer import Draft\nPRICE = 2")
    assert plugin_digest("kit.rule:f") != before
