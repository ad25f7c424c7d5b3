"""Which policies a study runs, checked before the long work starts; and how they compare."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from optimizer.errors import OptimizerError
from simulator.engine.control.rules import make_solver, with_rules
from simulator.errors import InputError
from simulator.inputs.load import Inputs
from simulator.measures.comparison import Observed, changes, summarise
from simulator.scenario.schema import Policy

PolicyLike = str | dict[str, Any] | Callable[..., Any]


def select_policies(inputs: Inputs, wanted: Sequence[PolicyLike] | None = None) -> list[Policy]:
    """The scenario's policies, or those wanted: by their name there, or as in a scenario."""
    scenario = inputs.scenario
    known = {policy.name: policy for policy in scenario.policies}
    try:
        policies = [
            known[item] if isinstance(item, str) and item in known else Policy.model_validate(item)
            for item in wanted or known
        ]
    except ValidationError as error:
        raise InputError(*(f"policies: {fault['msg']}" for fault in error.errors())) from None
    names = [policy.name for policy in policies]
    for policy in policies:
        if names.count(policy.name) > 1:
            raise InputError(f"policies: the name {policy.name!r} is used twice")
        try:
            make_solver(policy)
            with_rules(policy, scenario)
        except OptimizerError as error:
            raise InputError(
                f"scenario {scenario.name}: policies: {policy.name}: {error}"
            ) from error
        if policy.optimizer == "recorded" and (faults := inputs.plan_faults()):
            raise InputError(*faults)
    return [with_rules(policy, scenario) for policy in policies]


def summarise_policies(
    policies: Sequence[Policy], runs: Mapping[str, Sequence[Observed]]
) -> dict[str, dict[str, Any]]:
    """By name: means, intervals, and changes from the first policy and from `category`.

    `runs` has each policy's replications, in order.
    """
    baseline, summaries = policies[0], {}
    category = next((policy for policy in policies if policy.optimizer == "category"), baseline)
    for policy in policies:
        own = runs[policy.name]
        settings = policy.model_dump(mode="json", exclude={"name"}, exclude_none=True)
        summary = summaries[policy.name] = {"settings": settings, **summarise(own)}
        if policy is not baseline:
            summary["vs_baseline"] = changes(own, runs[baseline.name])
            if category is not baseline and category is not policy:
                summary["vs_category"] = changes(own, runs[category.name])
    return summaries
