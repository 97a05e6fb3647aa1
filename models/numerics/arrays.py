"""Array types, and the decorator that compiles a sequential kernel."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# A law that takes a number or an array, and gives back the same.
Real = TypeVar("Real", float, Floats)
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use and keep the machine code on disk.

    numba renews that cache only when the function's own file changes, so a kernel calls no kernel of another module.
    """
    import numba

    compile_with = partial(numba.njit, function, nogil=True, error_model="numpy")
    try:
        return cast(Function, compile_with(cache=True))
    except RuntimeError:
        # Neither the install nor the user's home can be written, so each process compiles for itself.
        return cast(Function, compile_with(cache=False))
