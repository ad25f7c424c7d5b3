"""How soon input past each limit is refused; and how fast histories and yards are read.

    python -m benchmarks.reading [limits]

Times are CPU seconds. A refusal's is that of the whole command, with its start. The others are the
best of three (one for a million rows), beside pandas merely parsing the file. All is generated.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, repeat
from pathlib import Path

import pandas as pd
import xlsxwriter
import yaml

from simulator import limits
from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.load import load_scenario
from simulator.inputs.synthetic.layout import Grid

BOXES_PER_BLOCK = 1250
N4_TITLES = [
    *("Time Completed", "Move Kind", "Unit Nbr", "From Position", "To Position"),
    *("Put CHE Name", "Type ISO", "Unit Weight (kg)"),
]


def best_s(work: Callable[[], object], repeats: int = 3) -> float:
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def scenario(layout: Path, **yard: object) -> dict[str, object]:
    return {"layout": layout, "yard": yard, "departures": {"dwell_days": 4}}


def yard_frame(layout: Path, boxes: int) -> pd.DataFrame:
    workload = load_scenario(scenario(layout, utilisation=0.81)).workload(0)
    code = workload.terminal.site.slot_code
    rows = [
        (box.id, code(box.stack, box.tier), round(box.weight_t * 1000), "NO")
        for box in workload.yard[:boxes]
    ]
    frame = pd.DataFrame(rows, columns=["containerID", "position", "weight", "reeferPlug"])
    return frame.sample(frac=1, random_state=1)


def compare(folder: Path, boxes: int, suffix: str) -> None:
    layout, file = folder / "layout.yaml", folder / f"yard{suffix}"
    layout.write_text(Grid(boxes // BOXES_PER_BLOCK, 4, 52, 6, 5, 0, 0, one_way=True).as_yaml())
    frame = yard_frame(layout, boxes)
    if suffix == ".csv":
        frame.to_csv(file, index=False)
        parse = partial(pd.read_csv, file)
    else:
        frame.to_excel(file, index=False, engine="xlsxwriter")
        parse = partial(pd.read_excel, file, engine="calamine")
    whole_s = best_s(lambda: load_scenario(scenario(layout, file=file)))
    layout_s, slots = best_s(lambda: load_terminal(layout)), load_terminal(layout).capacity
    print(
        f"{len(frame):>7} boxes, {suffix:<5} {whole_s:5.2f} s with all checks, of which "
        f"{layout_s:.2f} s for the {slots}-slot layout; pandas parses it in {best_s(parse):.2f} s"
    )


def history_rows(moves: int) -> Iterator[tuple[object, ...]]:
    """Arrivals, reshuffles and departures in a half-full yard, 4000 a day, in the form of N4."""
    rng, start = random.Random(1), datetime(2025, 1, 1)
    bays = [f"Y-PORT-{block:02}{bay:02}" for block in range(1, 21) for bay in range(1, 80, 2)]
    stacks: dict[str, list[int]] = {f"{bay}{row:02}": [] for bay in bays for row in range(1, 7)}
    names = list(stacks)
    for number in range(moves):
        name, other = rng.sample(names, 2)
        stack, source, target = stacks[name], f"{name}.{len(stacks[name])}", "T-TRUCK"
        if rng.random() >= len(stack) / 5:
            stack.append(box := number)
            kind, source, target = "DSCH", "V-SHIP-020482", f"{name}.{len(stack)}"
        elif rng.random() < 0.4 and len(stacks[other]) < 5:
            stacks[other].append(box := stack.pop())
            kind, target = "SHFT", f"{other}.{len(stacks[other])}"
        else:
            kind, box = "DLVR", stack.pop()
        when = f"{start + timedelta(days=number / 4000):%y-%m-%d %H%M%S}"
        yield when, kind, f"DEMU{box:07}", source, target, name[7:9], "22G1", 2300 + box % 28_000


def compare_history(folder: Path, moves: int) -> None:
    layout, file = folder / "layout.yaml", folder / "history.csv"
    layout.write_text(Grid(20, 4, 40, 6, 5, 0, 0, one_way=True).as_yaml())
    pd.DataFrame(history_rows(moves), columns=N4_TITLES).to_csv(file, index=False)
    tables = {"bad_rows": "skip", "slot_pattern": "Y-PORT-{block:2}{bay:2}{stack:2}.{tier}"}
    settings = {"layout": layout, "arrivals": {"jobs": file}, "tables": tables}
    repeats, accounting = 3 if moves < 10**6 else 1, {}
    whole_s = best_s(lambda: accounting.update(load_scenario(settings).accounting), repeats)
    print(
        f"{moves:>7} moves read and followed in {whole_s:.1f} s; pandas parses them in "
        f"{best_s(partial(pd.read_csv, file), repeats):.2f} s. {accounting}"
    )


def write(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w") as file:
        file.writelines(chain(*parts))


def job_list(path: Path, rows: int, more_columns: int = 0) -> None:
    header = "containerID,weight,initialPosition" + ",remarks" * more_columns
    lines = (f"DEMU{row:07},9000,BERTH{',remark' * more_columns}\n" for row in range(rows))
    write(path, [header + "\n"], lines)


def workbook(path: Path, rows: int, last_row: str) -> None:
    """Of ten columns. xlsxwriter would take minutes for the sheet itself."""
    xlsxwriter.Workbook(empty := path.with_name("empty.xlsx")).close()
    cells = "".join(f'<c r="{column}#"><v>12345</v></c>' for column in "ABCDEFGHIJ")
    lines = (f'<row r="#">{cells}</row>'.replace("#", str(row + 1)) for row in range(rows))
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name in source.namelist():
            start, is_sheet, end = source.read(name).decode().partition("<sheetData/>")
            body = chain(["<sheetData>"], lines, [last_row, "</sheetData>"]) if is_sheet else []
            with book.open(name, "w") as part:
                part.writelines(text.encode() for text in chain([start], body, [end]))


def past_the_limits(folder: Path) -> Iterator[tuple[str, str]]:
    """Writes each input in turn, and gives its limit's name with its scenario's keys."""
    file, jobs = folder / "input", "layout: teaching\narrivals: {jobs: input}"
    with file.open("wb") as sparse:
        sparse.truncate(limits.TABLE_BYTES + 1)
    yield "TABLE_BYTES", jobs
    job_list(file, limits.TABLE_ROWS + 1)
    yield "TABLE_ROWS", jobs
    job_list(file, limits.TABLE_ROWS + 1, more_columns=16)
    yield "TABLE_ROWS, in 19 columns", jobs
    job_list(file, limits.TABLE_CELLS // 100 + 1, more_columns=97)
    yield "TABLE_CELLS", jobs
    job_list(file, limits.BOXES // 2 + 1)
    yield "BOXES, in two files", "layout: teaching\narrivals: {jobs: [input, input]}"
    box = "EQD+CN+DEMU0000011+22G1:102:5++2+5'DTM+7:202506020900:203'MEA+AAE+G+KGM:14000'"
    boxes = repeat(box, limits.EDIFACT_SEGMENTS // 3)
    write(file, ["UNH+1+CODECO:D:95B:UN'BGM+34+1+9'"], boxes, ["UNT+5000001+1'"])
    yield "EDIFACT_SEGMENTS", jobs
    workbook(file, 700_000, "")
    yield "WORKBOOK_BYTES", jobs
    workbook(file, 600_000, '<row r="600001"><c r="BZ600001"><v>1</v></c></row>')
    yield "WORKBOOK_CELLS, at the end of 190 MB", jobs
    yield "YAML_BYTES", "#" * limits.YAML_BYTES + "\n"
    yield "YAML_DEPTH", f"name: {'[' * 100_000}{']' * 100_000}"
    yield "YAML_VALUES", f"name: [{'1,' * limits.YAML_VALUES}]"
    layout = "layout: input\nyard: {utilisation: 0.5}\ndepartures: {dwell_days: 4}"
    for name, key, value in (
        ("JUNCTIONS", "junctions", {f"J{n}": [n, 0] for n in range(limits.JUNCTIONS + 1)}),
        ("GATES", "gates", [{"name": f"G{n}", "kind": "road", "at": "J0"} for n in range(101)]),
        ("BAYS", "block_defaults", {"bays": 499, "stacks": 1, "tiers": 1}),
        ("SLOTS", "block_defaults", {"bays": 99, "stacks": 99, "tiers": 9}),
    ):
        filled = {
            "junctions": {"J0": [0, 0], "J1": [5000, 0]},
            "streets": [{"through": ["J0", "J1"]}],
            "gates": [{"name": "G", "kind": "road", "at": "J0"}],
            "block_defaults": {"bays": 1, "stacks": 1, "tiers": 1},
            "blocks": [{"id": number + 1, "lane": ["J0", "J1"]} for number in range(41)],
        }
        file.write_text(yaml.safe_dump(filled | {key: value}))
        yield name, layout
    write(file, ["CraneId,Position\n"], (f"R{n},01-001-011\n" for n in range(2_000_000)))
    generated = "layout: large\narrivals: {generate: {containers: 1000, every_hours: 1}}\n"
    yield "CRANES, in a list of two million", generated + "cranes: {file: input}"
    yield "CRANES", generated + f"cranes: {{count: {limits.CRANES + 1}}}"
    yield "TRUCKS", generated + f"trucks: {{count: {limits.TRUCKS + 1}}}"
    yield "REPLICATIONS", generated + f"replications: {limits.REPLICATIONS + 1}"
    yield "DAYS", generated + f"days: {limits.DAYS + 1}"
    yield "BOXES, generated", generated + "days: 209"


def refusals(folder: Path) -> None:
    for limit, keys in past_the_limits(folder):
        (folder / "s.yaml").write_text(keys + "\n")
        command = [sys.executable, "-m", "yardsim", "run", str(folder / "s.yaml")]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            said = process.stderr.read().replace(f"{folder}/", "")
            _, status, usage = os.wait4(process.pid, 0)
        assert os.waitstatus_to_exitcode(status) == 2, said
        seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
        print(f"{limit:<37} {seconds:4.1f} s {megabytes:4.0f} MB  {said.splitlines()[0]}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        refusals(Path(folder))
        if sys.argv[1:] == ["limits"]:
            return
        for moves in (150_000, 1_500_000):
            compare_history(Path(folder), moves)
        for boxes, suffix in (
            (10_000, ".csv"),
            (100_000, ".csv"),
            (400_000, ".csv"),
            (100_000, ".xlsx"),
        ):
            compare(Path(folder), boxes, suffix)
    for days in (30, 390):
        draw = partial(load_scenario("season", {"days": days}).workload, 0)
        boxes = sum(len(batch.boxes) for batch in draw().batches)
        print(f"{boxes:>7} arrivals drawn in {best_s(draw):.2f} s")


if __name__ == "__main__":
    main()
