"""The built-in optimizers and rules. They are loaded by name, as a user's plug-in is."""

from typing import NamedTuple


class Entry(NamedTuple):
    path: str
    summary: str


BUILT_IN = {
    "default": Entry(
        "optimizer.solvers.default:Default", "Our best front for the paper's two objectives"
    ),
    "lifecycle": Entry(
        "optimizer.solvers.lifecycle:Lifecycle",
        "Our best on realised results: plans for each box's whole stay",
    ),
    "clairvoyant": Entry(
        "optimizer.solvers.lifecycle:Clairvoyant",
        "lifecycle with true departures, which no terminal has; a heuristic, and not a bound",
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
