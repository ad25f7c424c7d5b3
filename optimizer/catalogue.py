"""The built-in optimizers and rules. They are loaded by name, as a user's plug-in is.

To add one, add a file to `rules/` that sets `POLICY` to its function or class. The file's name is
the policy's, with hyphens for underscores, and its docstring's first line is the summary.
"""

import ast
import re
from pathlib import Path
from typing import NamedTuple


class Entry(NamedTuple):
    path: str
    summary: str


_LISTED = {
    "default": Entry(
        "optimizer.solvers.default:Default", "Our best front for the paper's two objectives"
    ),
    "lifecycle": Entry(
        "optimizer.solvers.lifecycle:Lifecycle",
        "Our best on realised results: plans for each box's whole stay",
    ),
    "clairvoyant": Entry(
        "optimizer.solvers.lifecycle:Lifecycle",
        "lifecycle with true departures: a bound, not a policy that a terminal can run",
    ),
    "exact": Entry("optimizer.solvers.exact:Exact", "The proved front of a small batch"),
    "nsga2": Entry("optimizer.solvers.evolutionary.nsga2:Nsga2", "The paper's NSGA-II"),
    "paes": Entry("optimizer.solvers.evolutionary.paes:Paes", "The paper's PAES"),
    "current-practice": Entry(
        "optimizer.rules.practice:CurrentPractice",
        "One working bay for each kind of box (our assumption of common practice)",
    ),
    "category": Entry(
        "optimizer.rules.category:Category",
        "Each bill or export group on stacks of its own (our assumption of common practice)",
    ),
    "recorded": Entry("optimizer.rules.practice:Recorded", "The job list's finalPosition"),
    "greedy": Entry(
        "optimizer.rules.box_by_box:Greedy", "Least energy + price x reshuffles, box by box"
    ),
    "min-max": Entry(
        "optimizer.rules.box_by_box:min_max", "On boxes that are expected to leave just later"
    ),
    "levelling": Entry("optimizer.rules.box_by_box:levelling", "The lowest stack in the yard"),
    "nearest": Entry("optimizer.rules.box_by_box:nearest", "The least truck distance"),
    "random": Entry("optimizer.rules.box_by_box:random", "Any stack with room"),
}


def _added_rules() -> dict[str, Entry]:
    """The files are parsed and not imported, so that they may import any part of this package."""
    listed = {entry.path.partition(":")[0] for entry in _LISTED.values()}
    added = {}
    for path in sorted(Path(__file__).with_name("rules").glob("[a-z]*.py")):
        if (module := f"optimizer.rules.{path.stem}") in listed:
            continue
        source = path.read_text("utf-8")
        if re.search(r"^POLICY\b", source, re.MULTILINE):
            summary = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
            added[path.stem.replace("_", "-")] = Entry(f"{module}:POLICY", summary.rstrip("."))
    return added


BUILT_IN = _LISTED | _added_rules()
