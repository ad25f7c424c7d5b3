import numpy as np
import pytest

from optimizer.equipment import DriveSurcharge
from simulator.engine.routes import Routes
from simulator.errors import InputError
from simulator.inputs.documents.layouts import load_terminal
from simulator.terminal.slots import SlotError
from simulator.terminal.yard import YardState
from tests.builders import at, build, line_layout, random_layout
from tests.reference import Map


def test_distances_of_the_five_block_layout_by_hand():
    terminal = load_terminal("vigo-like")
    site, bay = terminal.site, terminal.slots.bay
    assert site.truck_m[0, bay("14-053-011")] == 100 + 15
    assert site.truck_m[1, bay("16-001-011")] == 120 + 60 + 12
    assert site.crane_m(bay("14-051-011"), bay("14 - 052 - 011")) == 30.5 / 2
    assert site.crane_m(bay("14-001-011"), bay("15-003-011")) == 12 + 30 + 18.5
    assert terminal.capacity == 5 * 52 * 24


@pytest.mark.parametrize("seed", range(25))
def test_distances_equal_shortest_paths_on_a_plain_graph(seed):
    rng = np.random.default_rng(seed)
    terminal = build(random_layout(rng))
    site, plain, routes = terminal.site, Map(terminal), Routes(terminal, DriveSurcharge())
    for a, b in rng.integers(site.n_bays, size=(30, 2)):
        start, end = plain.place_of_bay(site, a), plain.place_of_bay(site, b)
        assert site.crane_m(a, b) == pytest.approx(plain.crane_m(start, end))
        assert routes.crane_m(a, b) == pytest.approx(plain.crane_m(start, end))
        assert routes.truck_m(a, b) == pytest.approx(plain.directed_m(start, end))
        assert site.truck_m[seed % 3, a] == pytest.approx(plain.truck_m(seed % 3, start))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"one_way": True, "lane": ["E", "W"]}, None),
        ({"lane": ["W", "Ee"]}, r"blocks\[0\].lane: there is no junction 'Ee'; did you mean 'E'"),
        ({"bay_pitch_m": 20}, "bay 19 lies 190 m along a lane that is only 110 m long"),
        ({"gaps": [{"after_bay": 2, "m": 1}]}, "gaps: the block has no bay 2"),
    ],
)
def test_layout_faults(change, message):
    layout = line_layout(**change)
    if message is None:
        layout["gates"], message = layout["gates"][:1], "block 01 is unreachable"
    with pytest.raises(InputError, match=message):
        build(layout)


@pytest.mark.parametrize(
    ("code", "length_ft", "cause"),
    [
        ("1/1/11", 20, "not a slot code"),
        ("02-001-011", 20, "no block 02"),
        ("01-021-011", 20, "no bay 21"),
        ("01-002-011", 20, "needs a 20-ft bay"),
        ("01-001-011", 40, "needs a bay between two"),
        ("01-001-041", 20, "stacks 1 to 3, not 4"),
        ("01-001-010", 20, "tiers 1 to 3, not 0"),
    ],
)
def test_slot_faults(code, length_ft, cause):
    with pytest.raises(SlotError, match=cause):
        build(line_layout()).slots.slot(code, length_ft)


def test_a_long_box_covers_two_bays():
    terminal = build(line_layout())
    yard = YardState(terminal.site, [at(terminal, "01-004-011", "LONG", length_ft=40)])

    def fault(code, length_ft):
        box = at(terminal, code, length_ft=length_ft)
        return yard.fault(box, box.stack, box.tier)

    for code, length_ft in (("003", 20), ("005", 20), ("002", 40), ("006", 45)):
        assert "LONG (40 ft) covers it" in fault(f"01-{code}-011", length_ft)
    assert "cannot rest on a 40-ft box" in fault("01-004-012", 45)
    assert fault("01-004-012", 40) is fault("01-008-011", 40) is fault("01-003-021", 20) is None


def test_a_promise_that_cannot_be_kept_is_hidden_from_policies():
    terminal = build(line_layout())
    yard, promised = YardState(terminal.site), at(terminal, "01-001-011")
    yard.reserve(promised, promised.stack)
    assert yard.planned().height[promised.stack] == 1
    long = at(terminal, "01-002-011", length_ft=40)
    yard.put(long, long.stack)
    assert yard.planned().height[promised.stack] == 0
