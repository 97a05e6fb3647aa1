"""Python's garbage collector, in the processes that are ours alone."""

import atexit
import gc

# Python's own figure is 700, at which a third of Prefect's start-up goes to searching its imports for garbage.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_garbage_less_often() -> None:
    """And not at all on exit, where a search of numba's objects takes as long as a small command's work."""
    atexit.register(gc.freeze)
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
