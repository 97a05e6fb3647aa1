"""A quick way through rows that hold nothing but plain decimals, as most loggers write them.

A number of up to 15 digits is a whole number that a float holds exactly, over a power of ten that it holds exactly
too. Their quotient is rounded once, and so is the float that any correct parser gives. Anything else is left to Arrow.
"""

import numpy as np
from numpy.typing import NDArray

from ....models.numerics.arrays import Floats, kernel

_MOST_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_ZERO, _NINE, _MINUS, _LINE_FEED = b"09-\n"


def parse_plain_decimals(block: bytes, width: int, separator: str, decimal: str) -> list[Floats] | None:
    """The columns of whole lines of `width` numbers such as -12.5, or None if the block holds anything else."""
    if not block.endswith(b"\n"):
        return None
    text = np.frombuffer(block, np.uint8)
    columns = np.empty((width, np.count_nonzero(text == _LINE_FEED)))
    return list(columns) if _fill_columns(text, ord(separator), ord(decimal), columns) else None


@kernel
def _fill_columns(text: NDArray[np.uint8], separator: int, decimal: int, columns: Floats) -> bool:
    """Whether all was plain. Only a row's end passes a line feed, and the text ends in one, so none is read past it."""
    width, rows = columns.shape
    # An unsigned place spares each look-up the test for a negative index.
    place, one = np.uint64(0), np.uint64(1)
    for row in range(rows):
        for column in range(width):
            is_negative = text[place] == _MINUS
            place += np.uint64(is_negative)
            whole = digits = decimals = 0
            while _ZERO <= text[place] <= _NINE:
                whole = 10 * whole + (text[place] - _ZERO)
                digits += 1
                place += one
            if text[place] == decimal:
                place += one
                while _ZERO <= text[place] <= _NINE:
                    whole = 10 * whole + (text[place] - _ZERO)
                    decimals += 1
                    place += one
            ending = separator if column < width - 1 else _LINE_FEED
            if text[place] != ending or not 0 < digits + decimals <= _MOST_DIGITS:
                return False
            place += one
            size = whole / _POWERS_OF_TEN[decimals]
            columns[column, row] = -size if is_negative else size
    return True
