"""The one place that sets Numba's options.

Kernels are serial and release the GIL, so a thread pool runs them side by side: Numba's own thread layer
aborts when two threads enter it. The cache notices edits to a kernel's own file only, so kernels that call
one another share a file.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
