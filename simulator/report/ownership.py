"""Which files of a result folder yardsim wrote. It may replace only those."""

import hashlib
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

MANIFEST = ".yardsim.json"  # the digest of each file, as it was written

# Release 0.1.0 kept no manifest, so its files are known by how they start. This list is complete.
_GROUP = "group,utilisation,containers,"
_MOVES = "policy,replication,start_s,end_s,container,kind,from,to,crane,weight,truck_kwh,"
_RELEASED_STARTS = {
    "batches.csv": "policy,replication,batch,release_s,|batch,synthetic,boxes,policy",
    "comparisons.csv": _GROUP + "optimizer,against,",
    "front.csv": "reshuffles,expected_reshuffles,energy_kwh,",
    "fronts.csv": _GROUP + "instance,optimizer,",
    "groups.csv": _GROUP + "optimizer,instances,",
    "moves.csv": _MOVES,
    "parameters.csv": "optimizer,parameter,value,relative_hypervolume",
    "replications.csv": "policy,replication,reshuffles,arrivals_reshuffled,",
    "report.html": "<!doctype html>\n.* - yardsim</title>",
    "resolved-scenario.yaml": "(?s)version: 1\nname: .*\nwarmup_days: .*\n  safety_gap_m: ",
    "runs.csv": _GROUP + "instance,source,",
    "skipped.csv": "file,row,containerID,cause,detail\n",
    "slots.csv": "batch,containerID,recorded,fewest-reshuffles,",
    "summary.csv": ".*policy,kind,figure,(total|replications,mean,ci95),change,",
    "summary.json": r'(?s){\s*"version": 1,.*"(seed|settings)": .*"notes": \[',
    "sweep.csv": ".*policy,replication,(.*,)?error\n",
    "timeline.csv": "policy,replication,start_s,end_s,occupancy,",
    "warmup-moves.csv": _MOVES,
}
_START_CHARACTERS = 20_000


def read_manifest(folder: Path) -> dict[str, str] | None:
    """By a file's name, its digest; None if the folder has no manifest of ours."""
    digests = _json_object(folder / MANIFEST).get("sha256")
    return digests if isinstance(digests, dict) else None


def write_manifest(folder: Path, earlier: Mapping[str, str]) -> None:
    """Of the folder's files, and of the `earlier` ones that will stand beside them."""
    digests = {**earlier, **{path.name: _digest(path) for path in folder.iterdir()}}
    text = json.dumps({"version": 1, "sha256": digests}, indent=1, sort_keys=True)
    (folder / MANIFEST).write_text(text + "\n", encoding="utf-8")


def why_not_ours(path: Path) -> str | None:
    """None for a file that is as yardsim wrote it, or that has no digest and starts like ours."""
    if path.is_dir():
        return "it is a folder"
    digests = read_manifest(path.parent)
    try:
        if digests and path.name in digests:
            changed = _digest(path) != digests[path.name]
            return "it has changed since yardsim wrote it" if changed else None
        is_ours = digests is not None if path.name == MANIFEST else _is_of_a_release(path)
    except OSError as error:
        return f"it cannot be read: {error.strerror}"
    return None if is_ours else "yardsim did not write it"


def may_be_edited(path: Path) -> bool:
    """Whether a file that looks like ours has no digest to show that nobody has changed it."""
    return path.name != MANIFEST and path.name not in (read_manifest(path.parent) or ())


def _is_of_a_release(path: Path) -> bool:
    if path.stem == "plan":
        return _is_released_plan(path)
    if path.name not in _RELEASED_STARTS:
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        start = file.read(-1 if path.suffix == ".json" else _START_CHARACTERS)
    return bool(re.match(_RELEASED_STARTS[path.name], start))


def _is_released_plan(path: Path) -> bool:
    """A plan has its user's columns, so it is known by the results beside it."""
    front = path.with_name("front.csv")
    is_newer = front.name in (read_manifest(path.parent) or ())
    if is_newer or not front.is_file() or not _is_of_a_release(front):
        return False
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            content = b"".join(map(book.read, book.namelist()))
    summary = _json_object(path.with_name("summary.json"))
    try:
        slots = summary["front"][summary["chosen"]]["slots"]
    except (LookupError, TypeError):  # another command has written its summary since
        return True
    return all(slot.encode() in content for slot in slots)


def _json_object(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
