"""Compiles inner loops, called kernels, to machine code with numba when they are first needed.

Importing numba takes half a second, and the first run on a machine compiles for some seconds more.
So small runs do not call `compiled`. A kernel is a plain function of numbers and numpy arrays.
It returns within a fraction of a second, because Ctrl-C and the time limit cannot get into it.
The compiler can be stopped between any two of its passes, each of which is as short.
"""

from __future__ import annotations

import functools
import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from rwa_ampl.support import interrupts

Function = Callable[..., Any]
Kernel = TypeVar("Kernel", bound=Function)
Helper = Function | tuple[Function, Function]
"""A function that a kernel calls, perhaps with another to take its place in compiled code."""


@dataclass
class _Limit:
    check: Callable[[], None]
    reached: bool = False


_limit: ContextVar[_Limit | None] = ContextVar("limit", default=None)


@contextmanager
def limited_by(check: Callable[[], None]) -> Iterator[None]:
    """Let this thread compile only until `check` raises. A kernel's call then raises the same.

    An `Engine` does this with its deadline, in the thread that enters it.
    """
    outer = _limit.get()
    _limit.set(_Limit(check))
    try:
        yield
    finally:
        _limit.set(outer)


def abandoned() -> bool:
    """Whether the present limit has stopped the compiler. Plain Python must then do the rest."""
    limit = _limit.get()
    return limit is not None and limit.reached


def compiled(
    kernel: Kernel, *helpers: Helper, allocates: bool = True, or_plain: bool = False
) -> Kernel:
    """Return the kernel as machine code, which lets other threads run.

    The code is kept on disk until the kernel's file changes, so helpers belong in that file.
    Pass allocates=False if neither they nor the kernel make an array, to skip counting references.
    With `or_plain`, a call that has no time left to compile runs as plain Python, and does not
    raise. That is slow, so ask `abandoned` before the next call.
    """
    machine_code = _dispatcher(kernel, helpers, allocates)

    def call(*arguments: Any) -> Any:
        try:
            return machine_code(*arguments)
        except Exception:
            if or_plain and abandoned():
                return kernel(*arguments)
            raise

    return cast(Kernel, call)


@functools.cache
@interrupts.postponed()  # an import that is cut short leaves numba unusable
def _dispatcher(kernel: Function, helpers: tuple[Helper, ...], allocates: bool) -> Any:
    """Return numba's wrapper of the kernel, which calls its `compile` for new types of argument."""
    import numba

    for helper in helpers:
        _register(helper, allocates)
    try:
        dispatcher = numba.njit(kernel, cache=True, nogil=True, **_options(allocates))
        record, checksum = _cache_checksum(dispatcher)
        if not record.exists() or record.read_bytes() != checksum:
            dispatcher.recompile()  # nothing is compiled yet, so this only empties the cache
    except (RuntimeError, OSError):  # the cache cannot be read or written
        dispatcher = numba.njit(kernel, nogil=True, **_options(allocates))
    dispatcher.compile = functools.partial(_compile, dispatcher, dispatcher.compile)
    return dispatcher


def _compile(dispatcher: Any, compile_or_load: Function, signature: Any) -> Any:
    with _stoppable():
        with suppress(OSError):  # on a full disk, the code still serves this process
            compile_or_load(signature)
            if dispatcher.stats.cache_path and dispatcher.stats.cache_misses:
                record, checksum = _cache_checksum(dispatcher)
                record.write_bytes(checksum)
        return compile_or_load(signature)


def _cache_checksum(dispatcher: Any) -> tuple[Path, bytes]:
    """Return the file for the checksum of a kernel's cache files, and their present checksum.

    numba trusts its files, and damaged machine code could crash or give wrong answers.
    """
    folder, kernel = Path(dispatcher.stats.cache_path), dispatcher.py_func
    name = f"{Path(kernel.__code__.co_filename).stem}.{kernel.__name__}"
    contents = (file.read_bytes() for file in sorted(folder.glob(f"{name}-*.nb[ic]")))
    return folder / f"{name}.sha256", hashlib.sha256(b"".join(contents)).digest()


@contextmanager
def _stoppable() -> Iterator[None]:
    """Heed Ctrl-C and this thread's limit before each pass of the compiler.

    Elsewhere in numba, Ctrl-C can arrive in a callback from C, which would swallow it.
    """
    from numba.core import event

    limit, thread = _limit.get(), threading.current_thread()

    class BeforeEachPass(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if threading.current_thread() is thread:  # a listener hears every thread
                deliver_interrupts()
                if limit:
                    limit.reached = True  # it stays True if the check raises
                    limit.check()
                    limit.reached = False

        def on_end(self, _: Any) -> None:
            pass

    with (
        interrupts.postponed() as deliver_interrupts,
        event.install_listener("numba:run_pass", BeforeEachPass()),
    ):
        yield


@functools.cache
def _register(helper: Helper, allocates: bool) -> None:
    from numba.extending import overload

    called, body = helper if isinstance(helper, tuple) else (helper, helper)
    overload(called, jit_options=_options(allocates), strict=False)(lambda *_, **__: body)


def _options(allocates: bool) -> dict[str, Any]:
    return {"error_model": "numpy", "_nrt": allocates}
