"""Checks that any finished simulation must pass, made from its logs alone."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise

import numpy as np
import pytest

from simulator.engine.logs import RETRIEVE, ROAD_TRUCK, STACK
from simulator.measures.figures import measure
from simulator.measures.move_log import move_log
from tests.reference import PlainYard, lift_kwh, real_lift_kwh

SLACK = 1e-5


def audit(trace):
    moves = move_log(trace)
    audit_boxes(trace, moves)
    audit_requests(trace)
    tracks = audit_cranes(trace)
    if trace.workload.scenario.operations != "ideal":
        audit_gaps(trace, tracks)
    audit_trucks(trace)
    audit_duty_and_engines(trace)
    if trace.workload.calls:
        audit_quay(trace)
    audit_totals(trace, moves)


def audit_boxes(trace, moves):
    """Replay the lifts: no box floats, doubles, vanishes, or leaves early."""
    workload = trace.workload
    yard = PlainYard(workload.terminal, workload.yard)
    boxes = {box.id: box for box in trace.boxes}
    released_s = {box.id: batch.release_s for batch in workload.batches for box in batch.boxes}
    types = {crane.id: crane.type for crane in workload.cranes}
    assert moves["start_s"].is_monotonic_increasing
    for move in moves.to_dict("records"):
        box, ends = boxes[move["container"]], []
        for side, change, at_gate in (("from", yard.take, "stack"), ("to", yard.put, "retrieve")):
            if move["kind"] != at_gate:
                change(box, move[side])
            ends.append((0, 1) if move["kind"] == at_gate else yard.map.slot(move[side], 20)[1:])
        crane = types[move["crane"]]
        plain_kwh = real_lift_kwh if crane.hoist_efficiency else lift_kwh
        assert move["lift_kwh"] == pytest.approx(plain_kwh(crane, box.weight_t, *ends))
        if move["kind"] == "stack":
            assert move["start_s"] >= released_s[box.id] - SLACK

    left = moves.loc[moves["kind"] == "retrieve", "container"]
    outside = [trace.boxes[index].id for index in (*trace.refused, *trace.underway)]
    came = [box.id for box in trace.boxes if released_s.get(box.id, 0) <= trace.end_s]
    assert Counter([*yard.ids(), *left, *outside]) == Counter(came)
    if not workload.scenario.days and trace.open_trips.empty:
        assert not trace.underway


def audit_requests(trace):
    """Each request is met once, after it is made, by its own box or by one that may stand in."""
    scenario = trace.workload.scenario

    def asked_for(box):
        special = box.hazardous or box.oversize
        if (
            box.empty
            and not special
            and any("empty" in b.holds for b in trace.workload.terminal.blocks)
        ):
            return box.flow, box.length_ft, box.call
        alike = box.length_ft, box.reefer, box.hazardous, box.oversize, box.empty
        if box.flow == "import" and box.bill and scenario.departures.pickup == "any-of-group":
            return box.bill, alike
        if box.flow == "export" and box.call and scenario.vessels.loading == "any-of-group":
            heavier_than = sum(box.weight_t >= limit for limit in (10, 18, 25))
            return box.call, box.pod, alike, heavier_than
        return box.id

    requests_s, lifts_s = defaultdict(list), defaultdict(list)
    for box in trace.boxes:
        if not np.isnan(box.departure_s):
            requests_s[asked_for(box)].append(max(box.departure_s, 0.0))
    for move in trace.moves[trace.moves["kind"] == RETRIEVE].itertuples():
        lifts_s[asked_for(trace.boxes[move.box])].append(move.start_s)
    for kind, times_s in lifts_s.items():
        assert len(times_s) <= len(requests_s[kind])
        assert (np.array(times_s) >= np.sort(requests_s[kind])[: len(times_s)] - SLACK).all()
    if not scenario.days and not trace.refused and trace.open_trips.empty:
        assert all(len(lifts_s[kind]) == len(times_s) for kind, times_s in requests_s.items())
    trips = trace.trips[(trace.trips["truck"] == ROAD_TRUCK) & (trace.trips["inbound"] == 0)]
    for trip in trips.itertuples():
        times_s = requests_s[asked_for(trace.boxes[trip.box])]
        assert trip.asked_s == pytest.approx(min(times_s, key=lambda s: abs(s - trip.asked_s)))


def audit_cranes(trace):
    """Each crane's drives join up, at no more than its speed, and it lifts only where it is."""
    workload, tracks = trace.workload, []
    site, streets = workload.terminal.site, workload.terminal.streets
    travel_kwh = most_extra_kwh = 0.0
    for index, crane in enumerate(workload.cranes):
        lane, at_m = site.bay_lane[crane.bay], trace.parked_m[index]
        track, clock_s = [], 0.0  # (lane, from_s, to_s, from_m, to_m)
        for drive in trace.drives[trace.drives["crane"] == index].itertuples():
            assert drive.start_s >= clock_s - SLACK, "in two places"
            if drive.lane == lane >= 0:
                assert drive.from_m == pytest.approx(at_m)
                track.append((lane, clock_s, drive.start_s, at_m, at_m))
            else:
                assert _junction(streets, lane, at_m) == _junction(
                    streets, drive.lane, drive.from_m
                )
            metres = abs(drive.to_m - drive.from_m)
            if drive.lane < 0:
                metres = streets.graph.to_undirected()[int(drive.from_m)][int(drive.to_m)]["m"]
            assert (drive.end_s - drive.start_s) * crane.type.speed_m_per_h / 3600 >= metres - SLACK
            travel_kwh += metres * crane.type.kwh_per_m
            # A drive has several legs here, and only one of them pays for its start.
            most_extra_kwh += crane.type.start_stop_kwh + crane.type.engine_kw / 3600 * (
                crane.type.start_stop_s + crane.type.lane_change_s * drive.changes_lane
            )
            track.append((drive.lane, drive.start_s, drive.end_s, drive.from_m, drive.to_m))
            lane, at_m, clock_s = drive.lane, drive.to_m, drive.end_s
        track.append((lane, clock_s, np.inf, at_m, at_m))
        # When the clock stops, a crane at a junction may have left its lane for the next one.
        may_have_left = workload.scenario.days and (
            lane < 0 or any(abs(at_m - m) < SLACK for m in streets.lanes[lane].junction_m)
        )
        tracks.append([*track[:-1], (-1, *track[-1][1:])] if may_have_left else track)

        lifts = trace.moves[trace.moves["crane"] == index]
        assert (lifts["start_s"].to_numpy()[1:] >= lifts["end_s"].to_numpy()[:-1] - SLACK).all()
        for move in lifts.to_dict("records"):
            bay = site.stack_bay[move["from"] if move["from_tier"] else move["to"]]
            assert any(
                lane == site.bay_lane[bay]
                and from_s <= move["start_s"] + SLACK
                and to_s >= move["start_s"] + move["lift_s"] - SLACK
                and abs(from_m - site.bay_lane_m[bay]) + abs(to_m - from_m) < SLACK
                for lane, from_s, to_s, from_m, to_m in track
            ), "it lifts away from its bay"
    charged_kwh = trace.moves["crane_travel_kwh"].sum()
    # A drive is charged with its crane's next lift, and there may be none.
    may_be_unpaid = trace.refused or workload.scenario.days or trace.policy.housekeeping != "none"
    assert charged_kwh <= travel_kwh + most_extra_kwh + SLACK
    assert charged_kwh >= travel_kwh - SLACK or may_be_unpaid
    return tracks


def _junction(streets, lane, at_m):
    if lane < 0:
        return int(at_m)
    track = streets.lanes[lane]
    return next(
        j for j, m in zip(track.junctions, track.junction_m, strict=True) if abs(m - at_m) < SLACK
    )


def audit_gaps(trace, tracks):
    """Two cranes in one lane keep their order and the gap at every moment."""
    gap_m = max(trace.workload.scenario.cranes.safety_gap_m, 6)
    for one, other in combinations(tracks, 2):
        first = 0
        for a in one:
            while other[first][2] < a[1] - SLACK:
                first += 1
            for b in other[first:]:
                if b[1] > a[2]:
                    break
                from_s, to_s = max(a[1], b[1]), min(a[2], b[2], 1e12)
                if a[0] == b[0] >= 0 and to_s > from_s + SLACK:
                    apart = [_position(a, t) - _position(b, t) for t in (from_s, to_s)]
                    assert apart[0] * apart[1] > 0, "one crane passes through another"
                    assert min(map(abs, apart)) >= gap_m - 1e-3


def _position(piece, time_s):
    _, from_s, to_s, from_m, to_m = piece
    return (
        from_m if from_m == to_m else from_m + (to_m - from_m) * (time_s - from_s) / (to_s - from_s)
    )


def audit_trucks(trace):
    trips = trace.trips
    assert trips["truck"].to_numpy().max(initial=0) < len(trace.workload.trucks)
    for _, own in trips[trips["truck"] >= 0].groupby("truck"):
        for before, after in pairwise(own.itertuples()):
            assert after.end_s - after.truck_busy_s >= before.end_s - SLACK


def audit_duty_and_engines(trace):
    """A crane lifts only while it is on duty and its engine runs."""
    for index in range(len(trace.workload.cranes)):
        lifts, runs, off = (
            log.loc[log["crane"] == index, ["start_s", "end_s"]].to_numpy()
            for log in (trace.moves, trace.engine_runs, trace.off_duty)
        )
        assert (runs[1:, 0] > runs[:-1, 1]).all()
        for start_s, _ in lifts:
            assert ((runs[:, 0] <= start_s + SLACK) & (start_s < runs[:, 1])).any()
            assert not ((off[:, 0] <= start_s) & (start_s < off[:, 1])).any()


def audit_quay(trace):
    """No berth or quay crane serves two at once, and each box passes its own ship's berth."""
    workload, calls, moves = trace.workload, trace.calls.fillna(np.inf), trace.quay_moves
    for _, own in calls[calls["berth"] >= 0].sort_values("berthed_s").groupby("berth"):
        gaps_s = own["berthed_s"].to_numpy()[1:] - own["end_s"].to_numpy()[:-1]
        assert (gaps_s >= workload.quay.changeover_hours * 3600 - SLACK).all()
    assert moves["crane"].to_numpy().max(initial=0) < workload.quay.cranes
    for _, own in moves.groupby("crane"):
        assert (own["start_s"].to_numpy()[1:] >= own["end_s"].to_numpy()[:-1] - SLACK).all()
    assert not moves.duplicated(["box", "inbound"]).any()
    stacked, fetched = (
        trace.moves[trace.moves["kind"] == kind].set_index("box") for kind in (STACK, RETRIEVE)
    )
    for row in calls.itertuples():
        call, own = workload.calls[row.call], moves[moves["call"] == row.call]
        off, on = (own[own["inbound"] == inbound].set_index("box") for inbound in (1, 0))
        assert call.berth in (-1, row.berth) or row.berth < 0
        assert own["crane"].nunique() <= call.cranes_wanted
        assert (own["start_s"] >= call.arrival_s).all() and (own["end_s"] <= row.end_s).all()
        assert (len(off), len(on)) == (row.discharged, row.loaded)
        assert set(off.index) <= {box.number for box in call.discharge}
        assert all(trace.boxes[box].call == call.name for box in on.index)
        assert (fetched["to"][on.index] == row.berth).all()
        assert (fetched["end_s"][on.index] <= on["wait_start_s"] + on["wait_s"] + SLACK).all()
        in_yard = stacked.reindex(off.index).dropna()
        assert (in_yard["from"] == row.berth).all()
        assert (in_yard["start_s"] >= off["end_s"][in_yard.index]).all()
        if row.end_s < np.inf:
            assert (len(off), len(on) + row.missed) == (len(call.discharge), len(call.load))


def audit_totals(trace, moves):
    figures = measure(trace)
    realised, moves = figures["realised"], moves[moves["start_s"] >= trace.start_s]
    kwh = moves[["truck_kwh", "crane_travel_kwh", "lift_kwh"]].sum(axis=1)
    assert realised["lifecycle_kwh"] == pytest.approx(kwh.sum())
    assert realised["energy_kwh"] == pytest.approx(kwh[moves["kind"] == "stack"].sum())
    for key, kind in (
        ("arrivals", "stack"),
        ("reshuffles_while_waiting", "reshuffle"),
        ("housekeeping_moves", "housekeeping"),
        ("retrievals", "retrieve"),
    ):
        assert realised[key] == (moves["kind"] == kind).sum()
    assert realised["reshuffles"] == moves["kind"].isin(["reshuffle", "housekeeping"]).sum()
    explained = figures["static"]["energy_kwh"] + sum(figures["difference"].values())
    assert explained == pytest.approx(realised["energy_kwh"])
    parts = ("lifecycle", "crane_idle", "truck_idle", "empty_truck", "outbound_truck")
    assert realised["total_kwh"] == pytest.approx(sum(realised[f"{part}_kwh"] for part in parts))
    assert 0 <= realised["crane_utilisation"] <= 1 + SLACK
    assert 0 <= realised["occupancy"] <= 1 + SLACK
