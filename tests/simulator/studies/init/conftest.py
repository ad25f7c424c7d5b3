import shlex
import shutil
from itertools import takewhile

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


@pytest.fixture
def every_answer(init):
    """Follows each answer that `init` offers, and those to the next questions, to its end.

    Returns what was written at each end, by the options that led there. None may be a dead end.
    """

    def follow(*tables, options=()):
        done = init(*tables, options=options)
        if done.status == 0:
            return {shlex.join(options): done.json}
        first_question = done.err.split("to the command:\n")[1:2]
        lines = "".join(first_question).splitlines()
        answers = [shlex.split(line) for line in takewhile(lambda x: x.startswith("  --"), lines)]
        assert answers, f"{shlex.join(options)} ends in: {done.err}"
        ends = {}
        for answer in answers:
            assert not {*answer} <= {*options}, f"it asks again: {done.err}"
            ends |= follow(*tables, options=[*options, *answer])
        return ends

    return follow
