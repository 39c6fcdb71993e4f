"""Read the stock statements in place of edits that say the same thing.

An edit counts by what it does. Both the user's statements and the stock ones are translated on the
run's own data, and their rows are compared. Where they agree, the run reads the stock text. It then
has every shortcut and bound of the stock models, and duals with the usual sign and scale.
"""

from __future__ import annotations

import copy
import random
import re
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from rwa_ampl.engines.engine import Engine
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import chain_data, flows, model_data
from rwa_ampl.modelling.flows import AFFORDABLE_PRICING, SMALL_PRICING
from rwa_ampl.modelling.library import PAPER, Library, recorded, stock_text
from rwa_ampl.modelling.source import Source, last_objective
from rwa_ampl.modelling.statements import Statement, depending_on
from rwa_ampl.modelling.substitution import restored, same_but_for_indices, with_objective
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import layers

if TYPE_CHECKING:
    from rwa_ampl.variants.inequalities import Rows

_VARYING = frozenset(("W", "CONFIGS", "u2", "u3", "u13"))
"""The data that changes during a run. `dimension` changes W."""
_ARITHMETIC = frozenset(
    "set param var subject subj to s.t. maximize minimize integer binary sum in "  # noqa: SIM905
    "within default ( ) [ ] { } , + - * / < > = := : ;".split()
)
_IS_USED = (
    r" : (?:[ab] \[ [^\]]* \] (?:> 0|> = 1|< > 0|! = 0)|\w+ in (?:SERVING|USING) \[ [^\]]* \]) }"
)
"""Matches a condition that only asks whether a configuration has some route or connection."""


def restated(library: Library, net: Network, engine: Engine) -> Library:
    """Return the library with the stock text in place of each edit that is shown to equal it."""
    of_requests = copy.copy(net)  # with regenerators, a master's edits still speak of requests
    of_requests.demands = chain_data.requests(net)["T"]
    for models, seen in zip(layers.paper_models(net), (of_requests, net), strict=True):
        if library.edited(models):
            same = same_but_for_indices(library, models)
            library = restored(library, models, {s.name for s in same}, same)
        if library.edited(models):
            library = _Comparison(library, models, seen).outcome(engine)
    return library


def varies(library: Library, models: Sequence[str]) -> list[Statement]:
    """Return the statements that depend on a variant's sets and params with no fixed data.

    The driver fills those with duals or column entries, or a program sets them between solves.
    """
    settled = {*library.stock_names(*models), *library.given(models)}
    open_ = [s.name for s in library.added(models) if s.awaits_data and s.name not in settled]
    return depending_on(open_, library.statements(models))


class _Comparison:
    """Compares the edited statements of the master, or those of pricing, with the stock ones."""

    def __init__(self, library: Library, models: tuple[str, ...], net: Network) -> None:
        self._library, self._models, self._net = library, models, net
        self._stock_library = library.replacing({name: stock_text(name) for name in models})
        self._stock = {s.name: s for s in self._stock_library.statements(models)}
        self._mine = {s.name: s for s in library.statements(models)}
        self._lost = library.lost(models)
        self._objective = last_objective(library.statements(models))
        changed = [self._mine[name] for name in self._lost & self._mine.keys()]
        self._changed_data = {s.name for s in changed if s.kind in ("set", "param")}
        on_data = depending_on(self._changed_data, self._stock.values())
        self._doubted = self._lost | {s.name for s in on_data}
        """The stock statements that may no longer say what they did."""
        self._other_flows = "alpha" not in self._mine or "USABLE" in library.given(models)
        varying = _VARYING & self._stock.keys()
        sides = self._stock.values(), library.statements(models)
        self._varying = {s.name for side in sides for s in depending_on(varying, side)}
        """The statements whose data changes during a run. They are translated on random data."""

    def outcome(self, engine: Engine) -> Library:
        """Return the library after the comparison. Whatever cannot be compared stays as it is."""
        library, models = self._library, self._models
        mine, stock = self._to_translate()
        if not mine and not stock:
            return library
        try:
            my_rows, stock_rows = self._both_translated(engine, mine, stock)
        except ModelError:  # either only AMPL can read it, or the run will report the mistake
            return library
        compared = {s.name for s in mine if s.kind != "objective"}
        doubted = self._doubted & {s.name for s in stock}
        sure = self._stock.keys() - self._doubted
        # That one row is tighter than another on random data says nothing about other data.
        exact = self._varying
        implied = stock_rows.implied(doubted, my_rows.system(compared | sure), exact)
        harmless = redundant = my_rows.implied(compared, stock_rows.system(sure | doubted), exact)

        # A stock statement comes back if it is implied, and the user's one of that name can go.
        # That one can go if it follows from the stock statements which are then in force.
        back = doubted
        while blocked := (back - implied) | ((back & self._mine.keys()) - redundant):
            back = back - blocked
            redundant = my_rows.implied(compared, stock_rows.system(sure | back), exact)
        data = {n for n in self._doubted if self._stock[n].kind in ("set", "param")}
        back = back | (data - {"USABLE", "USERS"} if self._other_flows else data)
        with_dual = {s.name[2:] for s in library.added(PAPER) if s.name.startswith("u_")}
        gone = {n for n in redundant - with_dual if n not in self._stock or n in back & self._lost}
        after = restored(library, models, back, [self._mine[name] for name in gone])

        same_cost = self._objective in mine and my_rows.is_proportional(stock_rows)
        if same_cost and "pricing" in models:
            after = with_objective(after, models, self._stock["ReducedCost"].text, is_stock=True)
        if self._changed_data and not (same_cost and self._data_changes_nothing(after, back)):
            return library
        holding, idle = frozenset(implied), frozenset(self._mine[name] for name in harmless)
        return after.replacing(
            {name: replace(after[name], implied=holding, harmless=idle) for name in models}
        )

    def _to_translate(self) -> tuple[list[Statement], list[Statement]]:
        """Return the user's statements that may equal stock ones, and those stock ones."""
        library, stock, doubted = self._library, self._stock, self._doubted
        variables = {name for name, s in stock.items() if s.kind == "var"}

        # Only the rows that hold a variable show its bounds. Lit alone holds every alpha.
        changed = doubted & variables - {"alpha"}
        needed = doubted | ({"Lit"} if "alpha" in doubted else set())
        theirs = [s for s in stock.values() if s.name in needed or changed & s.mentions]
        added, unsure = library.added(self._models), self._incomparable(variables)
        mine = [s for s in added if s.kind in ("constraint", "var") and s not in unsure]

        # Flows take long to translate, so they are compared only where a stock statement changed.
        on_flows = {s.name for s in depending_on(["alpha"], [*stock.values(), *mine])}
        is_large = flows.size(self._net) > AFFORDABLE_PRICING
        if is_large or self._other_flows or on_flows.isdisjoint(s.name for s in theirs):
            mine, theirs = ([s for s in some if s.name not in on_flows] for some in (mine, theirs))
        # An added constraint may repeat a stock one on the same variables.
        kinds = {s.mentions & variables for s in mine if s.name not in on_flows}
        theirs += (s for s in stock.values() if s.is_rule and s.mentions & variables in kinds)
        theirs = [s for s in theirs if s.kind in ("constraint", "var")]
        unchanged = (self._mine[s.name] for s in theirs if s.name not in self._lost)
        mine = [*mine, *(s for s in unchanged if s not in unsure)] if theirs else []
        in_doubt = self._objective in added and "pricing" in self._models
        if (in_doubt or self._changed_data) and self._objective not in unsure:
            mine.append(self._objective)
        return mine, theirs

    def _incomparable(self, variables: Collection[str]) -> set[Statement]:
        """Return the statements for which one translation cannot settle that they equal stock ones.

        Two polynomials that agree at a random point are almost surely equal, but that is not so
        for conditions, or for functions such as min. Nor can a row on a variable of the user's own
        be a stock row.
        """
        library, models = self._library, self._models
        statements, added = library.statements(models), library.added(models)
        varying = (s for s in added if s.name in self._varying)
        suspects = [s for s in varying if not _is_arithmetic(s, self._mine)]
        own = [s.name for s in added if s.kind == "var" and s.name not in variables]
        own += ["load"] * ("load" not in self._mine)
        own += (s.name for s in suspects if s.kind in ("set", "param"))
        return {*suspects, *depending_on(own, statements), *varies(library, models)}

    def _data_changes_nothing(self, after: Library, back: Collection[str]) -> bool:
        """Return whether the changed sets and parameters have turned out to change nothing."""
        on_data = depending_on(self._changed_data, self._stock.values())
        if any(s.name not in back for s in on_data if s.kind != "objective"):
            return False
        return not depending_on(self._changed_data, after.added(recorded()))

    def _both_translated(
        self, engine: Engine, mine: Collection[Statement], stock: Collection[Statement]
    ) -> tuple[Rows, Rows]:
        """Return the user's rows and the stock ones. Flows are worth a second process."""
        translate_stock = partial(self._translated, library=self._stock_library, rows=stock)
        if not any("alpha" in s.mentions for s in stock) or flows.size(self._net) <= SMALL_PRICING:
            return self._translated(engine, self._library, mine), translate_stock(engine)
        with engine.sibling() as second, ThreadPoolExecutor(1) as thread:
            stock_rows = thread.submit(translate_stock, second)
            return self._translated(engine, self._library, mine), stock_rows.result()

    def _translated(self, engine: Engine, library: Library, rows: Collection[Statement]) -> Rows:
        from rwa_ampl.variants.inequalities import Rows  # it loads numpy

        net, models = self._net, self._models
        if "master" in models and "fibres" in layers.master_models(net, library):
            models += ("fibres",)
        without = [s for s in library.statements(models) if s.is_rule and s not in rows]
        source = Source(library, models, without)
        declared = {source.spelled(s.name): s.name for s in source.edited}
        return Rows(engine.matrix(source, _random_data(net, models)), declared)


def _is_arithmetic(statement: Statement, declared: Collection[str]) -> bool:
    """Return whether it has only sums, products and quotients, without conditions or functions."""
    words = re.sub(_IS_USED, " }", " ".join(statement.tokens))
    known = {*_ARITHMETIC, *declared, *statement.indices}
    is_plain = all(word in known or word[0] in ".0123456789'\"" for word in words.split())
    return is_plain and words.split().count(":") == (not statement.is_declaration)


def _random_data(net: Network, models: Collection[str]) -> dict[str, Any]:
    """Return the run's data, with random values for whatever changes during the run."""
    draws = random.Random(0)
    data = model_data.traffic(net) | {"W": net.wavelengths + draws.randrange(1000, 2000)}
    if "pricing" in models:
        u3 = {pair: draws.random() for pair in net.demands}
        u13 = {net.connection_labels[c]: draws.random() for c in sorted(net.choices)}
        return data | model_data.expanded_graph(net) | {"u2": draws.random(), "u3": u3, "u13": u13}
    # Each bit of a number splits the pairs and connections in two. So for any two of them, some
    # column has the first and lacks the second.
    parts = [*net.demands, *sorted(net.choices)]
    columns = [model_data.Coefficients()]
    for bit, value in ((bit, value) for bit in range(len(parts).bit_length()) for value in (0, 1)):
        half = [part for number, part in enumerate(parts) if number >> bit & 1 == value]
        routes = {part: draws.randrange(1, 1000) for part in half if isinstance(part, tuple)}
        columns.append(model_data.Coefficients(routes, {c: 1 for c in half if isinstance(c, int)}))
    return data | model_data.fibres(net) | model_data.columns(net, dict(enumerate(columns, 1)))
