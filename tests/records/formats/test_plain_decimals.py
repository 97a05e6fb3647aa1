"""The quick parser gives exactly what Python's own does, or nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enginelife.records.formats.delimited.plain_decimals import parse_plain_decimals

PLAIN = st.from_regex(r"-?([0-9]{1,7}(\.[0-9]{0,8})?|\.[0-9]{1,15}|[0-9]{15})", fullmatch=True)


@given(st.lists(st.tuples(PLAIN, PLAIN), min_size=1, max_size=5), st.sampled_from([",.", ";,", "\t."]))
def test_plain_decimals_are_read_to_the_last_bit(rows, marks):
    separator, decimal = marks
    block = "".join(separator.join(cell.replace(".", decimal) for cell in row) + "\n" for row in rows)
    columns = parse_plain_decimals(block.encode(), 2, separator, decimal)
    assert np.array(columns).T.tobytes() == np.array([[float(cell) for cell in row] for row in rows]).tobytes()


@pytest.mark.parametrize(
    "row",
    ["1", "1,", ",1", "1,2,3", "-,1", ".,1", "1.2.3,4", "1e3,2", "+1,2", " 1,2", "1-,2", "", "9007199254740993,1"],
)
def test_anything_else_is_left_to_the_general_parser(row):
    assert parse_plain_decimals(f"1,2\n{row}\n3,4\n".encode(), 2, ",", ".") is None


def test_so_is_a_last_line_that_may_be_cut_off():
    assert parse_plain_decimals(b"1,2\n3,4", 2, ",", ".") is None
