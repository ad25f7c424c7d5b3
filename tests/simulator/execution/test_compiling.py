import sys

from simulator.execution.compiling import COMPILE_LOG, on_first_compile
from simulator.execution.executor import execute
from simulator.execution.local_workers import _starting_order


def test_the_command_says_once_that_it_is_compiling(capsys, tmp_path, monkeypatch):
    from simulator.cli import main

    def compile_twice(*_, **__):
        COMPILE_LOG.info("compiling one")
        COMPILE_LOG.info("compiling another")

    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(main.signal, "signal", lambda *_: None)
    for app, said in [(compile_twice, main.COMPILING + "\n"), (lambda *_, **__: None, "")]:
        monkeypatch.setattr(main, "app", app)
        main.main([])
        assert tuple(capsys.readouterr()) == ("", said)


def test_compiling_in_workers_is_heard_once_by_their_parent():
    heard = []
    with on_first_compile(lambda: heard.append(True)):
        execute(COMPILE_LOG.info, ["compiling one", "compiling another"], workers=2)
    assert heard == [True]


def test_workers_start_on_one_run_of_each_optimizer():
    optimizers = ["category", "default", "default", "lifecycle"]
    assert _starting_order(list(range(8)), optimizers) == [6, 4, 0, 7, 5, 3, 2, 1]
    assert _starting_order([4, 7], optimizers) == _starting_order([4, 7], []) == [7, 4]
