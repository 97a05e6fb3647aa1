"""Telling a row of totals, means or medians from a test."""

import re
from decimal import Decimal

import numpy as np

from ...models.numerics.arrays import Floats, Mask
from .layout import Row

_CLEAR_WORDS = r"averages?|avg|means?|(sub)?totals?|sums?|median|geomean|summary|mittelwert|summe|moyenne"
_OTHER_WORDS = r"min(imum)?|max(imum)?|count|std|st ?dev|std dev|sd|s d|standard deviation|variance|cov|ave|σ|∑|ø"
_SUMMARY = re.compile(rf"((grand|overall|log|geometric) )?({_CLEAR_WORDS}|{_OTHER_WORDS})( values?)?")
_NAMES_A_SUMMARY = re.compile(rf"\b({_CLEAR_WORDS})\b")
# A test can lie midway between two others by design, so a row is compared with no fewer than this.
_FEWEST_SUMMED = 3
# However few digits a figure has, it must be this near a total or a mean to be taken for one. A judgement.
_LOOSEST_MATCH = 0.005
# However many it has, it need be no nearer than this: a spreadsheet sums more digits than it shows. A judgement.
_CLOSEST_MATCH = 1e-4


def find_labelled_summaries(rows: list[Row]) -> list[bool]:
    """The rows that begin with words like "Mean at 600 °C", or have a cell that is just such a word."""

    def is_labelled(row: Row) -> bool:
        texts = [" ".join(re.sub(r"[_.:()]", " ", cell.casefold()).split()) for cell in (*row.cells, row.comment)]
        first = next(filter(None, texts), "")
        return bool(_NAMES_A_SUMMARY.search(first)) or any(map(_SUMMARY.fullmatch, texts))

    labelled = [is_labelled(row) for row in rows]
    # On every row, such a word describes the tests, as "total" does a kind of strain control.
    return [False] * len(rows) if all(labelled) else labelled


def find_unlabelled_summaries(figures: Floats) -> Mask:
    """The rows in which every figure, as it was rounded, is the total, mean or median of a block of other rows.

    The blocks are all the tests above the row, those since the last summary, and for a first row, those below.
    """
    summaries = np.zeros(len(figures), dtype=bool)
    block_start = 0
    for number, row in enumerate(figures):
        blocks = [figures[:number][~summaries[:number]], figures[block_start:number]] if number else [figures[1:]]
        if any(_summarises(row, block) for block in blocks):
            summaries[number] = True
            block_start = number + 1
    return summaries


def _summarises(row: Floats, block: Floats) -> bool:
    # Repeats at one load may well have one that lives as long as their mean.
    if len(block) < _FEWEST_SUMMED or (np.ptp(block, axis=0) > 0).sum() < 2:
        return False
    last_digit = np.array([10.0 ** min(int(Decimal(f"{figure:.12g}").as_tuple().exponent), 0) for figure in row])
    tolerance = np.clip(last_digit / 2, _CLOSEST_MATCH * np.abs(row), _LOOSEST_MATCH * np.abs(row))
    is_total = np.abs(block.sum(axis=0) - row) <= tolerance
    is_mean = np.abs(block.mean(axis=0) - row) <= tolerance
    is_median = np.abs(np.median(block, axis=0) - row) <= tolerance
    return bool((is_total | is_mean).all() or is_median.all())
