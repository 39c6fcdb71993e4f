"""Inner loops, compiled by numba when they are first needed.

Importing numba takes half a second, and the first run on a machine compiles for some seconds more.
So small runs stay away from `compiled`. A kernel is a plain function of numbers and numpy arrays.
It returns within a fraction of a second, because Ctrl-C and the time limit cannot get into it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = Callable[..., Any]
Kernel = TypeVar("Kernel", bound=Function)
Helper = Function | tuple[Function, Function]
"""A function that a kernel calls, perhaps with another to take its place in compiled code."""


def compiled(kernel: Kernel, *helpers: Helper, allocates: bool = True) -> Kernel:
    """The kernel as machine code, which lets other threads run.

    The code is kept on disk until the kernel's file changes, so helpers belong in that file.
    Where neither they nor the kernel make an array, say so: calls then skip counting references.
    """
    return cast(Kernel, _compile(kernel, helpers, allocates))


@functools.cache
def _compile(kernel: Function, helpers: tuple[Helper, ...], allocates: bool) -> Any:
    import numba

    for helper in helpers:
        _register(helper, allocates)
    try:
        return numba.njit(kernel, cache=True, nogil=True, **_options(allocates))
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(kernel, nogil=True, **_options(allocates))


@functools.cache
def _register(helper: Helper, allocates: bool) -> None:
    from numba.extending import overload

    called, body = helper if isinstance(helper, tuple) else (helper, helper)
    overload(called, jit_options=_options(allocates), strict=False)(lambda *_, **__: body)


def _options(allocates: bool) -> dict[str, Any]:
    return {"error_model": "numpy", "_nrt": allocates}
