"""Records each step of a solve for `--trace`, as text to read and as JSON Lines."""

from __future__ import annotations

import contextlib
import json
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, TextIO

Event = dict[str, Any]

_MOST_SHOWN = 12  # duals on the terminal; the JSON has them all


class Trace:
    """The events of one run. It is silent, and nearly free of cost, until it is switched on."""

    def __init__(self, on: bool = False, stream: TextIO | None = None) -> None:
        self._on, self._stream = on, stream
        self.events: list[Event] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)
        """The time in "master", heuristic "pricing" and "exact" pricing, even while it is off."""
        self.counts: Counter[str] = Counter()
        """The number of events of each kind. It too is kept while the trace is off."""
        self._timed: list[str] = []
        self._since = 0.0

    @contextlib.contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Count the time in a block towards `part`, less that of the blocks inside it."""
        self._charge_elapsed_time()
        self._timed.append(part)
        try:
            yield
        finally:
            self._charge_elapsed_time()
            self._timed.pop()

    def record(self, event: str, fields: Callable[[], Event]) -> None:
        """Note an event. `fields` is called only if the trace is on."""
        self.counts[event] += 1
        if self._on:
            self.events.append({"event": event, **fields()})
            if self._stream:
                print(*_lines(self.events[-1]), sep="\n", file=self._stream, flush=True)

    def json_lines(self) -> str:
        """Return the events as the text of trace.jsonl."""
        return "".join(json.dumps(event, ensure_ascii=False) + "\n" for event in self.events)

    def _charge_elapsed_time(self) -> None:
        now = time.monotonic()
        if self._timed:
            self.seconds[self._timed[-1]] += now - self._since
        self._since = now


def _lines(event: Event) -> Iterator[str]:
    """Yield the lines that show an event on the terminal."""
    match event["event"]:
        case "iteration":
            yield (
                f"{event['model']} LP, iteration {event['iteration']}: "
                f"value {_number(event['master'])}, bound {_number(event['bound'])}"
            )
            yield from _duals(event["duals"])
            for new in event["configurations"]:
                yield (
                    f"  new configuration {new['number']}, reduced cost "
                    f"{_number(new['reduced_cost'])}: {_routes(new['routes'])}"
                )
            if not event["configurations"]:
                yield f"  no new configuration: {event['ending']}"
        case "rounding":
            why = " (the nearest integer would break the rules on x)" if event["forced"] else ""
            value = _number(event["value"])
            yield f"round x[{event['connection']}] = {value} to {event['to']}{why}"
        case "routing":
            yield f"routing LP: value {_number(event['value'])}, bound {_number(event['bound'])}"
            yield from _listed("fibre prices", event["prices"].items())
        case "dive":
            yield (
                f"dive, {event['wavelengths_left']} wavelengths left, "
                f"LP {_number(event['value'])}: {event['copies']} x {_routes(event['routes'])}"
            )
        case "integer":
            value, bound = _number(event["value"]), _number(event["bound"])
            yield f"integer master: value {value}, bound {bound}"
            for used in event["configurations"]:
                yield f"  z[{used['number']}] = {used['z']}: {_routes(used['routes'])}"


def _duals(duals: Event) -> Iterator[str]:
    yield f"  u2 = {_number(duals['u2'])}"
    yield from _listed("u3", ((f"{u['from']}>{u['to']}", u["value"]) for u in duals["u3"]))
    if "u13" in duals:
        yield from _listed("u13", duals["u13"].items())


def _listed(title: str, entries: Any) -> Iterator[str]:
    shown = [f"{name} {_number(value)}" for name, value in entries]
    more = f", and {len(shown) - _MOST_SHOWN} more" if len(shown) > _MOST_SHOWN else ""
    yield f"  {title}: {', '.join(shown[:_MOST_SHOWN]) or 'all 0'}{more}"


def _routes(routes: list[list[str]]) -> str:
    return ", ".join(">".join(route) for route in routes) or "no routes"


def _number(value: float | None) -> str:
    return "none yet" if value is None else f"{round(value, 4) + 0.0:.10g}"
