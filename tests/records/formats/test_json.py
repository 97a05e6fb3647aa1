"""What a JSON file says of its numbers is used, or else is not passed over in silence."""

import json

import pytest

from enginelife import api
from tests.records.test_stands import NOISE, ON, TIME
from tests.support.records import conditioned, write

BAR = 20 * ON + NOISE / 30


@pytest.mark.parametrize(("factor", "warned"), [(0.01, True), (1, False)])
def test_a_scale_that_is_not_applied_is_warned_of(tmp_path, factor, warned):
    channel = {"name": "PC", "unit": "bar", "scale_factor": factor, "data": BAR.tolist()}
    record = conditioned(write(tmp_path / "a.json", json.dumps({"time_s": TIME.tolist(), "channels": [channel]})))
    assert ("unapplied_scale" in {flag.code for flag in record.flags}) == warned


def test_units_may_be_stated_again_part_way_but_not_changed(tmp_path):
    def lines(later_unit):
        rows = [{"t": second, "PC": bar} for second, bar in zip(TIME.tolist(), BAR.tolist(), strict=True)]
        first, second = ({"units": {"t": "s", "PC": unit}} for unit in ("bar", later_unit))
        return write(tmp_path / "a.jsonl", "\n".join(map(json.dumps, [first, *rows[:200], second, *rows[200:]])))

    assert [firing.peak_pa for firing in conditioned(lines("bar")).firings] == [pytest.approx(20e5, rel=0.01)]
    with pytest.raises(api.RecordError, match="other units part-way"):
        conditioned(lines("psi"))
