"""For tests that stop a process in the middle of a run."""

import time

# A plug-in that waits, and leaves its process ID, while its working folder has a file `hold`.
HELD = """
import os, pathlib, time
from optimizer.rules.practice import CurrentPractice

def policy(problem, rng):
    while os.path.exists("hold"):
        pathlib.Path(f"{os.getpid()}.pid").touch()
        time.sleep(0.05)
    return CurrentPractice()(problem, rng)
"""


def wait_until(condition):
    deadline = time.monotonic() + 180  # a worker may have to compile first
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
