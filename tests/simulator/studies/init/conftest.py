import shlex
import shutil

import pytest

from tests.simulator.inputs.samples import save


@pytest.fixture
def init(yardsim, tmp_path):
    """`init --from` on files or on rows. With `answers`, it gets those lines of its questions."""

    def call(*tables, options=(), answers=()):
        shutil.rmtree(tmp_path / "port", ignore_errors=True)
        files = [
            save(tmp_path / f"{n}.csv", rows) if isinstance(rows, list) else rows
            for n, rows in enumerate(tables)
        ]
        sources = [word for file in files for word in ("--from", file)]
        done = yardsim("init", "port", *sources, *options, "--json")
        if not answers:
            return done
        assert done.status == 2 and not (tmp_path / "port").exists()
        offered = [line.strip() for line in done.err.splitlines() if line.startswith("  --set")]
        lines = {answer: line for line in offered[::-1] for answer in answers if answer in line}
        assert lines, done.err
        options = [*options, *shlex.split(" ".join(lines.values()))]
        return call(*files, options=options, answers=[a for a in answers if a not in lines])

    return call
