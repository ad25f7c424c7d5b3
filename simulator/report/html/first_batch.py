"""A scenario's first batch as a front to explore."""

from collections.abc import Mapping

from optimizer import Front, Plan
from simulator.inputs.load import Inputs
from simulator.report.html.markup import Html
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import Start, downloads
from simulator.report.html.yard.explorer import explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.scenario.workload import Workload

HOW_TO_PICK = (
    "Each point is a plan that no other found beats on both counts. "
    "Click one to see it on the map, and download it as a job list."
)


def first_batch(
    geometry: Geometry, workload: Workload, front: Front, chosen: Plan, others: Mapping[str, Plan]
) -> BatchFront:
    jobs = workload.batches[0].boxes
    return BatchFront(geometry, workload.yard, jobs, workload.fuel, front.plans, chosen, others)


def first_batch_explorer(
    batch: BatchFront, inputs: Inputs, workload: Workload, choice: str
) -> Html:
    scenario = inputs.scenario
    cranes = {crane.id: crane.bay for crane in workload.cranes}
    start = Start(scenario.layout, batch.yard, cranes, scenario.yard.file, scenario.cranes.file)
    files = downloads(inputs.terminal.site, batch.jobs, inputs.job_tables, start, scenario)
    return explorer(batch, files, choice)
