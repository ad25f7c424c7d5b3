import contextlib
import io
import json
import os
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

# pytest keeps every core busy, and a worker takes over a second to start. So a run has workers
# only where its test asks for them.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture(scope="session")
def shared_data():
    """Other people's data, which is read in place and never shipped."""
    folder = os.environ.get("YARDSIM_TEST_DATA")
    if not folder:
        pytest.skip("YARDSIM_TEST_DATA does not name the folder of published data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def shared_example(shared_data):
    return shared_data.parent / "example"


class Command(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def yardsim(tmp_path, monkeypatch):
    """The command line, run in this process from an empty folder."""
    from simulator.cli.main import COMPILING, main

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    on_termination = signal.getsignal(signal.SIGTERM)

    def call(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main([str(argument) for argument in arguments])
        # Whether anything had to be compiled depends on what ran before.
        errors = err.getvalue().replace(COMPILING + "\n", "")
        return Command(stop.value.code or 0, out.getvalue(), errors)

    yield call
    signal.signal(signal.SIGTERM, on_termination)
