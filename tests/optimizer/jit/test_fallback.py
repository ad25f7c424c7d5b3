"""With a numba whose internals have moved, everything is still compiled, and the user is told."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from optimizer.jit import NEWEST_NUMBA_TRIED

ROOT = Path(__file__).parents[3]
SCRIPT = """
import numba, numba.core.codegen, numba.core.compiler
{change}
from optimizer.jit import for_types_of, kernel, leaf

@leaf
def share(part, whole):
    return part / whole

@kernel
def shares(part):
    return share(part, 4.0), share(part, 0.0)

print(*for_types_of(shares, 1.0)(1.0), len(shares.nopython_signatures), type(shares).__name__)
"""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("del numba.core.codegen.JITCodeLibrary", "JITCodeLibrary"),
        ("del numba.core.compiler.CompileResult._rebuild", "_rebuild"),
        ("numba.__version__ = '1.0.0'", "newer"),
    ],
)
def test_plain_njit_stands_in(change, cause):
    command = [sys.executable, "-c", SCRIPT.format(change=change)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "0.25 inf 1 CPUDispatcher\n", done.stderr
    assert done.stderr.count("Note:") == 1 and cause in done.stderr


def test_pip_installs_no_numba_that_would_need_it():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    major, minor = NEWEST_NUMBA_TRIED
    assert next(n for n in needs if n.startswith("numba")).endswith(f",<{major}.{minor + 1}")
