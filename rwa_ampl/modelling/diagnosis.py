"""Word the errors for edited models that can be read but have no sensible solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from rwa_ampl.errors import ModelError
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement


def unbounded(source: Source) -> ModelError:
    """Return the error for an unbounded model, placed at the edit most likely to blame."""
    suspects = [s for s in source.edited if s.kind == "var" and s.name in source.objective.tokens]
    if source.objective in source.edited:
        suspects = [source.objective]
    return (suspects or source.edited or [source.objective])[0].place.error(
        f"the model is unbounded: {source.objective.name} can improve without end. "
        "Give its variables bounds, or put back the constraint that held them."
    )


def infeasible(
    source: Source, feasible_without: Callable[[Sequence[Statement]], bool], why: str = ""
) -> ModelError:
    """Return the error for an infeasible model, at the first constraint that makes it so."""
    suspects = [s for s in source.edited if s.kind == "constraint"]
    culprit = next(
        (s for i, s in reversed(list(enumerate(suspects))) if feasible_without(suspects[i:])),
        (suspects or source.edited or [source.objective])[0],
    )
    return culprit.place.error(
        f"the model is infeasible: {culprit.name} cannot hold together with the rest{why}. "
        "Loosen it, or change the instance."
    )


def not_a_count(source: Source, variable: str, key: Any, value: float) -> ModelError:
    index = ",".join(map(str, key)) if isinstance(key, tuple) else key
    declaration = next(s for s in source.statements if s.name == variable)
    return declaration.place.error(
        f"{variable}[{index}] came out as {value:g}, which no network can carry out. "
        f"Declare {variable} integer and >= 0."
    )


def impossible(library: Library, names: Sequence[str], faults: Sequence[str]) -> ModelError:
    """Return the error for edits that allow a physically impossible plan."""
    lost, added = library.loosened(names), library.added(names)
    place = added[0].place if added else library[names[0]].main.place(0)
    place = library.place_of_loss(names, lost) if lost else place
    listed = "".join(f"\n  - {fault}" for fault in faults[:5])
    listed += f"\n  - and {len(faults) - 5} more" if len(faults) > 5 else ""
    cure = (
        f"Look at {', '.join(sorted(lost))}: changed or removed." if lost else "Look at the edits."
    )
    error = place.error(
        f"the edited models allow a plan that is physically impossible, so none was written. {cure}"
    )
    return ModelError(f"{error}\nWhat is wrong:{listed}")
