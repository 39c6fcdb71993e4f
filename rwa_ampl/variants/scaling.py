"""Give the master's objective coefficients of ordinary size, whatever scale the user wrote it in.

Solvers and the search call two values equal when they differ by about a millionth. That would make
every plan optimal under `maximize V: 1e-6 * sum ...`. So the run reads the objective divided by a
`unit`, and multiplies by the unit whatever it shows.
"""

from __future__ import annotations

import math
from collections import defaultdict

from rwa_ampl.engines.engine import Engine
from rwa_ampl.engines.protocol import Linear
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import chain_data, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library, stock_text
from rwa_ampl.modelling.source import Source, last_objective
from rwa_ampl.modelling.statements import depending_on
from rwa_ampl.modelling.substitution import with_objective
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import layers
from rwa_ampl.variants.columns import as_entry
from rwa_ampl.variants.restating import varies

ORDINARY = 1e-3, 1e4
"""The weights that the search handles well. The least is 100 times its tolerance, and the largest
is a tenth of what the routing LP charges for an artificial variable."""
_COUNTS = ("y", "load", "regenerated")
"""These are whole numbers in every plan, however they are declared."""


def scaled(library: Library, net: Network, engine: Engine, traffic: Data) -> tuple[Library, float]:
    """Return the library with the objective divided by a unit, and that unit.

    A multiple of the stock objective becomes the stock objective itself.
    """
    models = layers.master_models(net, library)
    statements = library.statements(models)
    objective = last_objective(statements)
    if objective not in library.added(models):
        return library, 1.0
    try:
        linear = _translated(library, models, net, engine, traffic)
    except ModelError:  # either only AMPL can read it, or the run will report the mistake
        return library, 1.0

    unit = max(linear.cost.values(), default=0.0)
    y = chain_data.REQUEST_NAMES["y"] if net.regenerators else "y"
    costs = [linear.cost.get((y, pair), 0.0) for pair in chain_data.requests(net)["SD"]]
    is_even = len(costs) == len(linear.cost) and all(math.isclose(cost, unit) for cost in costs)
    changing = [*depending_on(["W", "CONFIGS"], statements), *varies(library, models)]
    if is_even and unit > 0 and not linear.constant and objective not in changing:
        stock = last_objective(stock_text("master").statements)
        return with_objective(library, models, stock.text, is_stock=True), unit
    if not (exponent := _exponent(linear)):
        return library, 1.0
    terms = objective.text_after(":").removesuffix(";")
    text = f"{objective.tokens[0]} {objective.name}: 1e{exponent} * ({terms});"
    return with_objective(library, models, text, is_stock=False), float(f"1e{-exponent}")


def _exponent(linear: Linear) -> int:
    """Return the power of ten by which to multiply the objective."""
    weights = _weights(linear)
    if not weights:
        return 0
    # The least power that lifts the smallest weight into the range, and the largest to 1 or more.
    needed = math.ceil(round(math.log10(max(ORDINARY[0] / min(weights), 1 / max(weights))), 6))
    allowed = math.floor(round(math.log10(ORDINARY[1] / max(weights)), 6))
    if needed > 0:
        return max(min(needed, allowed), 0)
    return needed if allowed < 0 else 0


def _weights(linear: Linear) -> list[float]:
    """Return the objective coefficients of the integer quantities, such as lightpaths.

    A continuous variable hands its weight on to the others in its rows, since a small factor may
    stand there instead, as in `profit = 1e-6 * sum ...`.
    """
    rows = defaultdict(list)
    for row in linear.rows:
        for member in row.terms:
            rows[member].append(row.terms)
    weights = {member: abs(cost) for member, cost in linear.cost.items()}
    found, queue = [], list(weights)
    for member in queue:
        if member in linear.integer or member[0] in _COUNTS or not rows[member]:
            found.append(weights[member])
            continue
        for terms in rows[member]:
            for other in terms.keys() - weights.keys():
                weights[other] = weights[member] * abs(terms[other] / terms[member])
                queue.append(other)
    return found or list(weights.values())


def _translated(
    library: Library, models: tuple[str, ...], net: Network, engine: Engine, traffic: Data
) -> Linear:
    """Translate the objective and the rows on continuous variables, over unit columns."""
    added = library.added(models)
    continuous = {s.name for s in added if s.kind == "var" and not s.is_integer_variable}
    rules = [s for s in library.statements(models) if s.is_rule]
    without = [s for s in rules if s not in added or continuous.isdisjoint(s.mentions)]
    entries = {s: s.with_default(1) for s in added if as_entry(s)}
    columns = [model_data.Coefficients()]
    if any(s.mentions & {"a", "b"} for s in added if s not in without):
        columns += (model_data.Coefficients(routes={pair: 1}) for pair in net.demands)
        columns += (model_data.Coefficients(connections={c: 1}) for c in sorted(net.choices))
    data = model_data.real_network(net) | model_data.columns(net, dict(enumerate(columns, 1)))
    return engine.linear(Source(library, models, without, rewritten=entries), {**traffic, **data})
