"""The rules that a policy runs under: which they are, and how each is made and called.

A rule is a function, or a class of which each run makes one object; with the `View`, if its
`__init__` asks for that. Built-in rules are loaded and called as a user's are.
"""

import inspect
from collections.abc import Callable
from math import isclose
from typing import Any

from optimizer.errors import OptimizerError
from optimizer.plugins.loader import failure, load, option_names
from optimizer.plugins.solver import Solver
from simulator.engine.control.view import View
from simulator.scenario.plan_costs import LEAST_COST, check_choice
from simulator.scenario.rule_names import OWN_METHODS, RULES
from simulator.scenario.schema import Policy, Scenario


def make_solver(policy: Policy) -> Solver:
    """An optimizer with a `choose` option is told the choice, and may search only there.

    It knows no prices, so for `least-cost` it is told nothing, and makes its whole front.
    """
    options, target = policy.options, load(policy.optimizer)
    if "choose" in (option_names(target) or ()) and policy.choose != LEAST_COST:
        usual = getattr(target, "usual_choice", None)
        options["choose"] = usual if policy.choose is None else policy.choice
    return Solver(policy.optimizer, options)


def with_rules(policy: Policy, scenario: Scenario) -> Policy:
    """The policy with the count and the rules that it will run under.

    An optimizer with the attribute `relocation = "own"` relocates unless the policy names a rule,
    or the scenario a plug-in; and likewise for `appointments`. With ships, its `options_at_quay`
    are its defaults.
    """
    check_choice(policy.choice, scenario)
    optimizer = load(policy.optimizer)
    usual = {
        decision: "own" if getattr(optimizer, decision, None) == "own" else rule
        for decision, rule in (("relocation", scenario.relocation), ("appointments", "as-wished"))
    }
    if scenario.relocation not in RULES["relocation"]:
        usual["relocation"] = scenario.relocation
    if scenario.appointments is None:
        usual["appointments"] = "none"
    rules = {
        decision: getattr(policy, decision) or usual.get(decision) or getattr(scenario, decision)
        for decision in RULES
    }
    for decision, rule in rules.items():
        if rule == "own" and not hasattr(optimizer, OWN_METHODS[decision]):
            raise OptimizerError(
                f"policy {policy.name}: {decision} is own, but optimizer {policy.optimizer} "
                f"has no {OWN_METHODS[decision]} method"
            )
        if isinstance(rule, str) and rule not in RULES[decision]:
            load(rule, decision)
    if isinstance(shifts := rules["roster"], list):
        hours = scenario.shift_hours
        if not any(isclose(len(shifts) * hours, span) for span in (24, 7 * 24)):
            raise OptimizerError(
                f"roster: {len(shifts)} shifts of {hours:g} hours (shift_hours) make neither a day "
                "nor a week"
            )
    if scenario.operations == "ideal":
        rules["dispatch"] = "nearest"
    options = dict(getattr(optimizer, "options_at_quay", ()) if scenario.schedule else ())
    count = policy.count or scenario.count
    return policy.model_copy(update=options | policy.options | rules | {"count": count})


class Rule:
    """One of a policy's rules, made for one run. Whatever it raises comes under its name."""

    def __init__(self, decision: str, policy: Policy, view: View, solver: Solver) -> None:
        self._decision, self._name = decision, getattr(policy, decision)
        self.made: Any
        method = OWN_METHODS.get(decision, "__call__")
        self.is_own = self._name == "own"  # the optimizer takes the decision
        self._is_built_in = not self.is_own and self._name in RULES[decision]
        if self.is_own:
            self._decision, self._name, self.made = "optimizer", solver.name, solver.methods
        else:
            self.made = load(self._name, decision, RULES[decision])
        if inspect.isclass(self.made):
            arguments = [view] if _asks_for_view(self.made) else []
            self.made = self.guarded(self.made)(*arguments)
        self.ask = self.guarded(getattr(self.made, method, self.made))

    def guarded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        if self._is_built_in:
            return function  # a fault of a built-in rule is ours, and needs no name

        def call(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except (Exception, SystemExit) as error:
                if getattr(error, "is_named", False):  # of another rule, which this one asked
                    raise
                raise self.failure(error) from error

        return call

    def wrong(self, answer: object, wanted: str) -> OptimizerError:
        return self.failure(OptimizerError(f"it returned {answer!r}, not {wanted}"))

    def failure(self, error: BaseException) -> OptimizerError:
        named = failure(self._decision, self._name, error)
        named.is_named = True
        return named


def _asks_for_view(rule: type) -> bool:
    """By a first parameter that has no default, or that is named or annotated as the view."""
    first = next(iter(inspect.signature(rule).parameters.values()), None)
    if first is None or first.kind in (first.KEYWORD_ONLY, first.VAR_KEYWORD):
        return False
    is_named_so = first.name == "v" or "view" in f"{first.name} {first.annotation}".lower()
    return first.default is first.empty or (first.default is None and is_named_so)
