"""A front whose points show their plan on the map, and download it: the markup for front.js."""

import re
from collections.abc import Mapping

import numpy as np

from optimizer import Plan, objectives
from simulator.report.html.charts.colours import YARD
from simulator.report.html.markup import Html, button, data, tag
from simulator.report.html.packing import pack, pack_json
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import Downloads
from simulator.report.html.yard.viewer import box_facts, colour_menu, legend, stack_legends, viewer
from simulator.report.wording import CO2, exact_change, number, signed_percent

HOW_TO_PICK = (
    "Each point is a plan that no other found beats on both counts. "
    "Click one to see it on the map, and download it as a job list."
)
_HOW_TO_VALIDATE = (
    "The plan is a job list with finalPosition filled. To check and simulate it, save the "
    "downloads in the folder where yardsim was started, and run this there. It repeats the static "
    "figures above, and writes a page of its own: "
)
_FIGURES = {
    "reshuffles": "Future reshuffles, static count",
    "energy_kwh": "Stacking energy, kWh",
    "truck_kwh": "\N{EM SPACE}trucks",
    "crane_travel_kwh": "\N{EM SPACE}crane travel",
    "crane_stacking_kwh": "\N{EM SPACE}crane lifts",
    "fuel_l": "Diesel, litres",
    "co2_kg": f"{CO2}, kg",
    "forecast_reshuffles": "Own forecast: reshuffles",
    "forecast_lifecycle_kwh": "Own forecast: whole-stay kWh",
    "realised_reshuffles": "Realised: reshuffles",
    "realised_energy_kwh": "Realised: kWh of stacking",
    "realised_lifecycle_kwh": "Realised: whole-stay kWh",
}


def explorer(batch: BatchFront, yard: int, downloads: Downloads, named: Mapping[str, Plan]) -> Html:
    """`yard` is the batch's number in the page's `OpeningYards`.

    The `named` plans of the front get a button each, and so do the batch's other plans.
    """
    count, chosen = len(batch.front), list(batch.front).index(batch.chosen)
    baseline_name, baseline = next(iter(batch.others.items()))
    keys = [key for key in _FIGURES if key in batch.figures(batch.chosen)]
    shortcuts = {name: list(batch.front).index(plan) for name, plan in named.items()}
    shortcuts |= {name: count + index for index, name in enumerate(batch.others)}
    names = [f"Plan {index + 1} of {count}" for index in range(count)] + list(batch.others)
    headings = [
        _heading(name, plan, batch, named) for name, plan in zip(names, batch.plans, strict=True)
    ]
    cells = [_cells(batch, plan, baseline, keys) for plan in batch.plans]
    slider = tag("input", type="range", name="plan", min=0, max=count - 1, value=chosen)
    # The chosen plan's figures are in the markup, so that a batch prints without being opened.
    rows = zip(keys, cells[chosen][::2], cells[chosen][1::2], strict=True)
    figures = tag(
        "table",
        tag("tr", tag("td"), tag("th", "This plan"), tag("th", f"Against {baseline_name}")),
        (
            tag("tr", tag("th", _FIGURES[key], class_="label"), tag("td", value), tag("td", change))
            for key, value, change in rows
        ),
    )
    files = (button(f"Download {name}", "file", value=name) for name in downloads.files)
    command = tag("code", downloads.command, " ", tag("output", name="file-name"))
    details = tag(
        "div",
        tag("h3", headings[chosen], aria_live="polite"),
        tag("div", (button(n, "pick", value=i) for n, i in shortcuts.items()), class_="controls"),
        tag("label", tag("span", "Along the front"), slider, class_="slider", hidden=count == 1),
        figures,
        tag(
            "div",
            button("Download this plan", "download", class_="primary"),
            files,
            class_="controls",
        ),
        tag("p", _HOW_TO_VALIDATE, command, class_="caption screen"),
        class_="details",
    )
    stems = (re.sub(r"[^a-z0-9]+", "-", name.lower()).removeprefix("plan-") for name in names)
    content = {
        "chosen": chosen,
        "names": headings,
        "cells": cells,
        "yard": yard,
        "jobs": box_facts(batch.jobs),
        "download": {"pieces": downloads.pieces, "files": downloads.files},
        "fileNames": [downloads.name.format(stem) for stem in stems],
    }
    if any(plan.reasons for plan in batch.plans):
        content["reasons"] = [plan.reasons for plan in batch.plans]
    has_groups = any(box.group >= 0 for box in (*batch.yard, *batch.jobs))
    slots = {
        "stack": np.concatenate([plan.stacks for plan in batch.plans]),
        "tier": np.concatenate([plan.items[:, objectives.TIER] for plan in batch.plans]),
    }
    return tag(
        "div",
        tag("div", tag("figure", batch.chart().svg()), details, class_="choice"),
        tag("div", colour_menu(heat=False, groups=has_groups), class_="controls"),
        viewer(
            stack_legends(batch.geometry),
            legend("", {"gets a new box": YARD["new"]}, data_shows="heights"),
        ),
        data("plans", pack_json(content)),
        data("slots", pack(slots)),
        class_="card explorer",
    )


def ends_and_choice(batch: BatchFront, choice: str) -> dict[str, Plan]:
    """The usual plans to name. `choice` is what to call the chosen one."""
    if len(batch.front) == 1:
        return {"Optimizer's plan": batch.front[0]}
    return {
        "Fewest reshuffles": batch.front[0],
        choice: batch.chosen,
        "Least energy": batch.front[-1],
    }


def _heading(name: str, plan: Plan, batch: BatchFront, named: Mapping[str, Plan]) -> str:
    """A plan that was simulated also has the names under which its results stand on the page."""
    results = [label for label, one in named.items() if one is plan and plan in batch.realised]
    return f"{name}: {', '.join(results)}" if results else name


def _cells(batch: BatchFront, plan: Plan, baseline: Plan, keys: list[str]) -> list[str]:
    """The text of the details' table, row by row."""
    own, base = batch.figures(plan), batch.figures(baseline)
    cells = []
    for key in keys:
        compared = plan is not baseline and key in own and key in base
        compared = compared and key not in ("fuel_l", "co2_kg")  # they follow the energy
        change = signed_percent(exact_change(own[key], base[key])["percent"]) if compared else ""
        cells += [number(own.get(key)), change]
    return cells
