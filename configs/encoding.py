"""Which encoding a text file is in."""

import codecs
from itertools import pairwise

# The UTF-32 marks come first, because the little-endian one begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# The degree sign decides between the Western code pages, which statistics cannot tell apart on a header.
_DEGREE_SIGNS = {b"\xb0": "cp1252", b"\xf8": "cp850", b"\xa1": "mac_roman"}
# It does so too between the East Asian ones, in a header that has few other characters of theirs.
_EAST_ASIAN_DEGREES = dict.fromkeys(["gb18030", "cp949", "cp932"], ("°C", "°F", "℃"))
_NON_LATIN = ["cp1251", "cp932", "gb18030", "cp949"]

# The figures below are judgements.
# How much of a file to look at: enough for a header and the first rows.
_UTF16_SAMPLE_BYTES = 4096
_CODE_PAGE_SAMPLE_BYTES = 8192
# Digits and Latin letters in UTF-16 are half zero bytes, and 8-bit text has none. This lies midway.
_UTF16_ZERO_SHARE = 0.25
# Cyrillic and East Asian words are runs of bytes above 127, while Western text has such bytes singly.
_NON_LATIN_RUN_SHARE = 0.4


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that begins with `head`."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if encoding_without_mark := _unmarked_utf16(head[:_UTF16_SAMPLE_BYTES]):
        return encoding_without_mark
    try:
        # An incremental decoder accepts a character that the end of `head` cuts in two.
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _guess_code_page(head)
    return "utf-8"


def _unmarked_utf16(sample: bytes) -> str | None:
    is_binary = b"\0\0\0\0" in sample
    if is_binary or sample.count(0) <= _UTF16_ZERO_SHARE * len(sample):
        return None
    zeros_come_second = sample[1::2].count(0) > sample[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _guess_code_page(head: bytes) -> str:
    sample = b"\n".join(line for line in head.splitlines() if not line.isascii())[:_CODE_PAGE_SAMPLE_BYTES]
    for encoding, signs in _EAST_ASIAN_DEGREES.items():
        if any(sign.encode(encoding) in sample for sign in signs) and _decodes(sample, encoding):
            return encoding
    if _looks_non_latin(sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_NON_LATIN).best():
            return best.encoding
    for sign, encoding in _DEGREE_SIGNS.items():
        if any(sign + scale in sample for scale in (b"C", b"F", b"R")):
            return encoding
    return "cp1252"


def _decodes(sample: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(sample)
    except UnicodeDecodeError:
        return False
    return True


def _looks_non_latin(sample: bytes) -> bool:
    is_high = [byte > 127 for byte in sample]
    high_pairs = sum(first and second for first, second in pairwise(is_high))
    return high_pairs >= _NON_LATIN_RUN_SHARE * sum(is_high)
