"""The equipment, rules and policies with which the scenarios of `init` start."""

from simulator.studies.init.draft import ScenarioDraft

EQUIPMENT = "diesel"


def set_rules(draft: ScenarioDraft) -> None:
    """What every scenario of `init` starts from."""
    draft.assume("equipment", EQUIPMENT, "rubber-tyred cranes; or hybrid, or electric")
    draft.assume("dispatch", "blocks", "each crane works one stretch of a lane for a shift")
    reason = "the first is the baseline; `yardsim list` shows all"
    baselines = [{"name": name, "spread": True} for name in ("current-practice", "category")]
    draft.set("policies", [*baselines, "lifecycle"], reason)


def set_loading(draft: ScenarioDraft) -> None:
    reason = "a ship takes any box of the right port, size and weight class"
    draft.assume("vessels.loading", "any-of-group", reason)
