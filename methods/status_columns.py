"""The methods' own columns of `status`. They are listed apart from the methods, which are slow to import."""

from .equivalent_cycles import columns as equivalent_cycles

STATUS_COLUMNS = (*equivalent_cycles.COLUMNS,)
