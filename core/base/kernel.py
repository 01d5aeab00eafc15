"""The one place that sets Numba's options.

Kernels are serial and release the GIL, so a thread pool runs them side by side: Numba's own thread layer
aborts when two threads enter it. The cache notices edits to a kernel's own file only, so kernels that call
one another share a file.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code beside the source or else in the user's cache."""
    return _compiled(function)


def step(function: Function) -> Function:
    """A small part of a kernel, which neither makes nor returns an array.

    It keeps no count of references to the arrays that it is given, which can cost more than its work.
    """
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    if bundle := getattr(sys, "_MEIPASS", None):
        # PyInstaller's file names are relative, and Numba would keep one cache for each working folder.
        source = Path(bundle, function.__code__.co_filename)
        function.__code__ = function.__code__.replace(co_filename=str(source))
    compiled = partial(numba.njit, nogil=True, error_model="numpy", **options)
    try:
        return cast(Function, compiled(cache=True)(function))
    except RuntimeError:  # nowhere to write, as on a cluster's node without a home folder
        return cast(Function, compiled()(function))
