"""How large a record may be. Each limit is far above real use, and is checked before the work is done."""

from ..configs.errors import RecordError

LARGEST_FILE = 8 * 10**9
MOST_VALUES = 10**9
MOST_COLUMNS = 5000
LONGEST_LINE = 10**6
# JSON takes some ten times its size in memory while it is read.
LARGEST_JSON = 500 * 10**6
DEEPEST_JSON = 32
# A packed file that is more than small may not unpack to more than this many times its size.
MOST_PACKING = 200
_SMALL_FILE = 10**8


def check_size(size: int, packed_size: int | None = None) -> None:
    if size > LARGEST_FILE:
        verb = "is" if packed_size is None else "unpacks to"
        raise RecordError(f"{verb} more than {LARGEST_FILE // 10**9} GB, the limit for one file. Split it.")
    if packed_size is not None and size > max(_SMALL_FILE, MOST_PACKING * packed_size):
        raise RecordError(f"unpacks to more than {MOST_PACKING} times its size, the limit. Store it unpacked.")


def check_shape(columns: int, values: int = 0) -> None:
    if columns > MOST_COLUMNS:
        raise RecordError(f"has {columns} columns; the limit is {MOST_COLUMNS}.")
    if values > MOST_VALUES:
        raise RecordError(f"holds {values:,} values; the limit is {MOST_VALUES:,}. Split it.")


def line_too_long() -> RecordError:
    return RecordError(f"has a line of more than {LONGEST_LINE:,} characters, the limit.")


def check_json(size: int = 0, depth: int = 0) -> None:
    if size > LARGEST_JSON:
        raise RecordError(
            f"is more than {LARGEST_JSON // 10**6} MB, the limit for JSON. Split it, or export it as CSV."
        )
    if depth > DEEPEST_JSON:
        raise RecordError(f"nests more than {DEEPEST_JSON} levels deep, the limit for JSON.")
