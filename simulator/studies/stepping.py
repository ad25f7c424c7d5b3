"""One replication that a program runs step by step."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optimizer.plan import evaluate
from optimizer.problem import Problem
from simulator.engine import simulation
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.figures import measure
from simulator.studies.documents import plain
from simulator.studies.policies import PolicyLike, select_policies


class Simulation:
    """It stops at each batch that is to be planned. The policy is the scenario's first by default.

    `env` is its SimPy environment, which takes processes of your own, and `view` shows the yard.
    """

    def __init__(
        self,
        scenario: str | Path | Mapping[str, Any] | Inputs,
        policy: PolicyLike | None = None,
        *,
        overrides: Mapping[str, Any] | None = None,
        replication: int = 0,
    ) -> None:
        inputs = scenario if isinstance(scenario, Inputs) else load_scenario(scenario, overrides)
        chosen = select_policies(inputs, None if policy is None else [policy])[0]
        self._engine = simulation.Simulation(inputs.workload(replication), chosen)
        self.env, self.view = self._engine.env, self._engine.view
        self._problem: Problem | None = None
        self._realised: dict[str, float | None] | None = None

    def next_problem(self) -> Problem | None:
        """Go on to the next batch; None if the run has ended. Until it is decided, it stays."""
        self._problem = self._engine.next_problem() if self._realised is None else None
        return self._problem

    def decide(self, stacks: Any = None) -> None:
        """Give the batch a stack for each job, or else leave it to the policy."""
        problem = self._problem
        self._engine.decide(
            None if problem is None or stacks is None else evaluate(problem, stacks)
        )

    def finish(self) -> dict[str, float | None]:
        """Let the policy plan what is left. Returns the realised figures, as `run` has them."""
        while self.next_problem():
            self.decide()
        if self._realised is None:
            self._realised = plain(measure(self._engine.trace())["realised"])
        return self._realised

    def _moves_since(self, row: int) -> Any:
        return self._engine.logs.moves.since(row)
