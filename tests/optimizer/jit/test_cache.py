import logging
import os
import subprocess
import sys
import tempfile
import time
import types

import numba
import pytest

from optimizer.jit import cache

CALLEE = '''
from typing import NamedTuple
import numpy as np
from optimizer.jit import leaf

RATE, TABLE, UNUSED = 2, np.array([10, 20]), 1

class Box(NamedTuple):
    length: int
    weight: int

@leaf
def price(box, extra=100):
    """What it costs."""
    return RATE * box.weight + TABLE[0] + extra
'''
CALLER = """
import callee
from optimizer.jit import kernel

@kernel
def total(box):
    return sum([callee.price(box) for _ in range(1)])
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    cache.writable_folder.cache_clear()
    yield tmp_path / "yardsim"
    cache.writable_folder.cache_clear()


@pytest.fixture
def start(monkeypatch, caplog):
    """Import the two modules afresh, and give the caller's result and whether it was compiled."""
    caplog.set_level(logging.INFO, "optimizer.jit")

    def run(callee=CALLEE):
        for name, source in {"callee": callee, "caller": CALLER}.items():
            monkeypatch.setitem(sys.modules, name, module := types.ModuleType(name))
            exec(source, vars(module))
        caplog.clear()
        return module.total(module.callee.Box(1, 3)), bool(caplog.records)

    return run


def test_a_caller_is_compiled_again_exactly_when_its_machine_code_could_change(start):
    assert start() == (116, True)
    for old, new, result, compiled in [
        ("UNUSED = 2, np.array([10, 20]), 1", "UNUSED = 2, np.array([10, 20]), 7", 116, False),
        ('"""What it costs."""', '"""Its price."""\n\n    # in euros', 116, False),
        ("+ extra", "- extra", -84, True),
        ("UNUSED = 2", "UNUSED = 3", 119, True),
        ("[10, 20]", "[11, 20]", 117, True),
        ("TABLE[0]", "TABLE[1]", 126, True),
        ("extra=100", "extra=200", 216, True),
        ("length: int\n    weight: int", "weight: int\n    length: int", 112, True),
    ]:
        assert old in CALLEE
        assert start(CALLEE.replace(old, new)) == (result, compiled), new
    assert start() == (116, False)


def test_a_damaged_entry_is_compiled_again(start, folder):
    assert cache.is_empty()
    start()
    assert not cache.is_empty()
    (entry,) = folder.glob("*.code")
    entry.write_bytes(entry.read_bytes()[:-1])
    assert [start(), start()] == [(116, True), (116, False)]


def test_it_runs_when_nothing_is_writable(start, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "file"))
    assert [start(), start()] == [(116, True), (116, True)]


@pytest.mark.skipif(os.name == "nt", reason="Windows shares no temporary folder")
def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "yardsim").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache.write("entry", b"code")
    assert cache.read("entry") == b"code"
    cache.writable_folder().chmod(0o777)
    cache.writable_folder.cache_clear()
    assert cache.read("entry") is None


def test_entries_that_are_long_unused_are_dropped(folder):
    for name in ("used", "unused"):
        cache.write(name, b"code")
    (folder / "notes.txt").touch()
    for path in folder.iterdir():
        os.utime(path, (time.time() - 40 * 86_400,) * 2)
    cache.read("used")
    cache.write("new", b"code")
    assert {path.name for path in folder.iterdir()} == {"used.code", "new.code", "notes.txt"}


def test_of_two_processes_that_start_together_one_compiles(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE)
    (tmp_path / "caller.py").write_text(CALLER)
    script = (
        f"import sys; sys.path[:] = {[str(tmp_path), *sys.path]}; import callee, caller\n"
        "print(flush=True); input()\n"
        "print(caller.total(callee.Box(1, 3)), len(caller.total.stats.cache_misses))"
    )
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    options["env"] = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    processes = [subprocess.Popen([sys.executable, "-c", script], **options) for _ in range(2)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    answers = [process.communicate(timeout=60)[0].split() for process in processes]
    assert sorted(answers) == [["116", "0"], ["116", "1"]]
