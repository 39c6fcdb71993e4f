"""Threads that share out a search's tasks, so that just so many cores are busy.

The caller is one of the crew: while it waits for a result, it takes tasks itself. With one job
there is no thread, and a task runs when its result is asked for, or never. So that the number of
jobs changes nothing, a task must not depend on when it runs.
"""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from rwa_ampl.engines.engine import Engine, OutOfTimeError

T = TypeVar("T")


class Crew:
    """Use it in a `with` block. Leaving the block, for whatever reason, ends all of its work."""

    def __init__(self, engine: Engine, jobs: int) -> None:
        self._engine, self._jobs = engine, jobs
        self._changed = threading.Condition()
        self._queue: deque[Future[Any]] = deque()
        self._work: dict[Future[Any], Callable[[], Any]] = {}
        self._long: set[Future[Any]] = set()
        self._threads: list[threading.Thread] = []
        self._engines: list[Engine] = []
        self._dismissed = False

    def __enter__(self) -> Crew:
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._dismissed = True
            for engine in self._engines:
                engine.deadline = 0
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def submit(self, work: Callable[[], T], long: bool = False) -> Future[T]:
        """The caller never takes up a `long` task while it waits for another."""
        task: Future[T] = Future()
        with self._changed:
            self._work[task] = work
            self._queue.append(task)
            if long:
                self._long.add(task)
            self._changed.notify()
        if len(self._threads) < min(self._jobs - 1, len(self._work)):
            self._threads.append(threading.Thread(target=self._serve, daemon=True))
            self._threads[-1].start()
        return task

    def result(self, task: Future[T]) -> T:
        while not task.done():
            with self._changed:
                mine = (t for t in (task, *self._queue) if t is task or t not in self._long)
                if taken := next((t for t in mine if t in self._queue), None):
                    self._queue.remove(taken)
            if taken:
                taken.set_result(self._work[taken]())
            else:
                wait([task], timeout=0.05)  # in steps, as Ctrl-C cannot end a wait everywhere
        return task.result()

    def check(self) -> None:
        """For a task to call often. Raises once its result is no longer wanted."""
        if self._dismissed:
            raise OutOfTimeError
        self._engine.check_time()

    @contextlib.contextmanager
    def engine(self) -> Iterator[Engine]:
        """An engine for one task alone."""
        sibling = self._engine.sibling()
        with self._changed:
            self.check()
            self._engines.append(sibling)
        with sibling:
            yield sibling

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._queue or self._dismissed)
                if self._dismissed:
                    return
                task = self._queue.popleft()
            task.set_running_or_notify_cancel()
            try:
                task.set_result(self._work[task]())
            except BaseException as error:
                task.set_exception(error)
