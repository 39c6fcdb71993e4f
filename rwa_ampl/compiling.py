"""Inner loops, compiled by numba when they are first needed.

Importing numba takes half a second, and the first run on a machine compiles for some seconds more.
So small runs stay away from `compiled`. A kernel is a plain function of numbers and numpy arrays.
It returns within a fraction of a second, because Ctrl-C and the time limit cannot get into it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(kernel: Kernel, *helpers: Callable[..., Any]) -> Kernel:
    """The kernel as machine code, which lets other threads run. `helpers` are what it calls.

    The code is kept on disk until the kernel's file changes, so helpers belong in that file.
    """
    return cast(Kernel, _compile(kernel, helpers))


@functools.cache
def _compile(kernel: Callable[..., Any], helpers: tuple[Callable[..., Any], ...]) -> Any:
    import numba

    for helper in helpers:
        _register(helper)
    try:
        return numba.njit(kernel, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(kernel, nogil=True, error_model="numpy")


@functools.cache
def _register(helper: Callable[..., Any]) -> None:
    from numba.extending import register_jitable

    register_jitable(error_model="numpy")(helper)
