"""Which encoding a text file is in."""

import codecs
from itertools import pairwise

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# The degree and micro signs decide between the Western code pages, which statistics cannot tell apart on a header.
_DEGREE_SIGNS = {b"\xb0": "cp1252", b"\xf8": "cp850", b"\xa1": "mac_roman"}
_EASTERN = ["cp1251", "cp932", "gb18030", "cp949"]


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that begins with `head`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:4096]
    if sample.count(0) > len(sample) / 4 and b"\0\0\0\0" not in sample:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _legacy(head)
    return "utf-8"


def _legacy(head: bytes) -> str:
    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())[:8192]
    high = [byte > 127 for byte in lines]
    in_runs = sum(first and second for first, second in pairwise(high))
    if in_runs >= 0.4 * sum(high):
        from charset_normalizer import from_bytes

        if best := from_bytes(lines, cp_isolation=_EASTERN).best():
            return best.encoding
    for sign, encoding in _DEGREE_SIGNS.items():
        if any(sign + scale in lines for scale in (b"C", b"F", b"R")):
            return encoding
    return "cp1252"
