"""One batch with the plans that a reader can pick from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from optimizer import Front, Plan
from optimizer.equipment import Fuel
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.picture import heights_picture
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box


@dataclass(frozen=True)
class BatchFront:
    geometry: Geometry
    yard: Sequence[Box]
    cranes: Mapping[str, int]  # each one's bay
    jobs: Sequence[Box]
    fuel: Fuel
    front: Sequence[Plan]
    chosen: Plan
    others: Mapping[str, Plan]  # the first is the baseline
    realised: Mapping[Plan, Mapping[str, float]] = field(default_factory=dict)  # if simulated

    @classmethod
    def first_of(
        cls,
        geometry: Geometry,
        workload: Workload,
        front: Front,
        chosen: Plan,
        others: Mapping[str, Plan],
    ) -> "BatchFront":
        cranes, jobs = {crane.id: crane.bay for crane in workload.cranes}, workload.batches[0].boxes
        return cls(
            geometry, workload.yard, cranes, jobs, workload.fuel, front.plans, chosen, others
        )

    @property
    def plans(self) -> list[Plan]:
        return [*self.front, *self.others.values()]

    def figures(self, plan: Plan) -> dict[str, float]:
        realised = {f"realised_{key}": v for key, v in self.realised.get(plan, {}).items()}
        return plan.figures() | plan.fuel_figures(self.fuel) | realised

    def chart(self, title: str = "Reshuffles against energy") -> Chart:
        def series(label: str, style: int, indices: Sequence[int], size: float) -> Series:
            plans = [every[index] for index in indices]
            points = (p.objectives if forecast else (p.reshuffles, p.energy_kwh) for p in plans)
            x, y = zip(*points, strict=True)
            # Plans that were ranked by their forecasts form no curve on the static axes.
            line = len(plans) > 1 and (forecast or not plans[0].forecast)
            return Series(label, style, x, y, line=line, size=size, plans=indices)

        every, count = self.plans, len(self.front)
        forecast = all(plan.forecast for plan in every)
        marks = [
            series(name, 0 if index == 0 else index + 1, [count + index], 1.3)
            for index, name in enumerate(self.others)
        ]
        front = series("optimizer's plans", 1, range(count), 0.9 if count < 40 else 0.6)
        return lines(
            title,
            "Future reshuffles, lifts",
            f"{'Whole-stay' if forecast else 'Stacking'} energy, kWh",
            [front, *marks],
            subtitle=f"{'Forecasts' if forecast else 'Static estimates'}; lower left is better",
            zero=False,
            height=210,
        )

    def picture(self, title: str, plan: Plan) -> Chart:
        heights = [0] * self.geometry.terminal.site.n_stacks
        for box in self.yard:
            heights[box.stack] += 1
        return heights_picture(title, self.geometry, heights, plan.stacks.tolist())
