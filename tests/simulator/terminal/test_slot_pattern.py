"""A terminal's own slot codes are read, and plans come back in them."""

import re
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.inputs.survey.slot_forms import slot_form
from simulator.terminal.slot_pattern import FIELDS, SlotError, SlotParts, SlotPattern
from tests.simulator.inputs.test_any_input import seeded

N4 = "Y-PORT-{block:2}{bay:2}{stack:2}.{tier}"


@st.composite
def patterns(draw):
    marks = st.sampled_from(["", "", "-", ".", " ", "Y-", "(", "\\", "1"])
    widths = st.sampled_from(["", ":1", ":2", ":3"])
    fields = [f"{draw(marks)}{{{name}{draw(widths)}}}" for name in draw(st.permutations(FIELDS))]
    return SlotPattern("".join(fields) + draw(marks))


@pytest.mark.parametrize(
    ("pattern", "code", "parts"),
    [
        (N4, "Y-PORT-3A3810.4", ("3A", 38, 10, 4)),
        ("{block}.{bay:2}.{stack:2}.{tier}", "2.03.02.1", ("02", 3, 2, 1)),
        ("{block}-{bay:2}-{stack:2}-{tier}", "2-05-02-1", ("02", 5, 2, 1)),
        ("{block:1}{bay:2}{stack:1}{tier}", "A02B3", ("A", 2, 2, 3)),
    ],
)
def test_usual_codes(pattern, code, parts):
    assert SlotPattern(pattern).parts(code) == parts
    assert SlotPattern(pattern).spelled_like([code]).code(SlotParts(*parts)) == code


def test_a_code_that_can_be_cut_in_two_ways_is_refused():
    with pytest.raises(SlotError, match="two ways"):
        SlotPattern("{block}{bay}{stack}{tier}").parts("A12031")


@seeded
@given(patterns(), st.text("0123456789AZ-. Y(²", max_size=14))
def test_any_code_gives_a_slot_or_a_clear_error(pattern, code):
    with suppress(SlotError):
        parts = pattern.parts(code)
        assert (parts is None) == (not pattern.matches(code))


@seeded
@given(patterns(), st.integers(0, 40), st.text("{}:0[-b", max_size=2))
def test_any_text_is_a_pattern_or_a_clear_error(pattern, at, slip):
    try:
        mistyped = SlotPattern(pattern.text[:at] + slip + pattern.text[at + 1 :])
    except ValueError as error:
        assert re.search("once each|width", str(error))
    else:
        assert mistyped.parts("") is None


@seeded
@given(patterns(), st.lists(st.tuples(*[st.integers(1, 12)] * 4), unique=True, max_size=20))
def test_no_two_slots_get_one_code(pattern, slots):
    codes = [pattern.code(SlotParts(f"{block:02}", *rest)) for block, *rest in slots]
    assert len(set(codes) - {None}) == len(codes) - codes.count(None)


def test_the_pattern_of_a_few_bays_is_found():
    codes = [
        f"Y-PORT-3A{bay}{row:02}.{t}" for bay in (34, 38) for row in (9, 10, 11) for t in (1, 2)
    ]
    assert slot_form(codes, None, {}).pattern == N4


@pytest.mark.parametrize(
    ("pattern", "own_slot", "form"),
    [
        (N4, "Y-PORT-020902.1", r"Y-PORT-0[12]\d{4}\.\d"),
        ("{block:1}{bay:2}{stack:1}{tier}", "209B1", r"[12]\d\d[A-Z]\d"),
    ],
)
def test_a_plan_comes_back_in_the_pattern_and_is_valid(yardsim, tmp_path, pattern, own_slot, form):
    (tmp_path / "yard.csv").write_text(
        f"Unit Nbr,Unit Position,Unit Weight (kg)\nY,{own_slot},9000"
    )
    rows = [f"J{n},V-SHIP-0204{n},{9000 + n},{'22G1' if n % 2 else '45G1'}" for n in range(8)]
    (tmp_path / "jobs.csv").write_text("\n".join(["Unit Nbr,From Position,VGM,Type ISO", *rows]))
    setting = f'tables.slot_pattern="{pattern}"'
    shared = ("--layout", "teaching", "--yard", "yard.csv", "--set", setting)
    yardsim("plan", *shared, "--jobs", "jobs.csv", "--optimizer", "greedy", "--out", "out")
    plan = tmp_path / "out/plan.csv"
    assert [bool(re.fullmatch(form, code)) for code in pd.read_csv(plan)["finalPosition"]] == [
        True
    ] * 8
    checked = yardsim(
        "validate", *shared, "--jobs", plan, "--replications", 1, "--workers", 1, "--json"
    )
    assert (checked.json["realised"]["arrivals"], checked.json["realised"]["replanned"]) == (8, 0)
