"""Check configurations that were found without pricing against the pricing model in use.

The default method builds configurations by its own means, so an edited pricing model must have the
last word on each. pool.mod ties the model's variables to a list of known routes, the *pool*. A
question then fixes some routes, weighs the others, and solves a small MIP. Where the variant has
column entries, the same solve fills them. The routes need not settle the entries, and each way to
fill them is called a *reading*.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Member, Values
from rwa_ampl.modelling import flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.network import Route, Service, WavelengthClass
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants import layers
from rwa_ampl.variants.edits import Edits

QUESTION_NODES = 50
"""Branch-and-bound nodes for one question. Most questions end at the root."""
POOL_ROUTES = 4000
"""The routes that one translation keeps. Each question pays for loading them all."""
BATCH = 10
"""The number of configurations whose routes are put into the pool by one translation."""
ENUMERATED_ENTRIES = 3
"""Up to so many column entries, all readings are sought. Each entry doubles the questions."""

_TIE_BREAK = 1e-3  # the weight of a column entry beside that of a route


class FeasibilityCheck:
    """Answers questions about routes on one wavelength, and remembers the answers."""

    def __init__(self, formulation: Formulation, edits: Edits, entries: Collection[Member]) -> None:
        self._formulation, self._net, self._edits = formulation, formulation.net, edits
        net, pricing = self._net, edits.pricing_edits
        self._services = {service: g for g, service in enumerate(net.services)}
        self._entries = tuple(entries)
        self.entry_prices: Mapping[Member, float] = dict.fromkeys(entries, -1.0)
        """What each column entry is worth, where the routes leave it open."""
        self.plausible = net
        """The network to search for routes. learned_limit.py may add a guessed length limit."""
        self._verdicts: dict[tuple[tuple[Route, ...], int], Configuration] = {}
        self._valid: set[Configuration] = set()
        self._unproven = 0
        """How many questions the solver has left without a proven answer."""
        self._wavelengths = net.wavelengths
        self._with_flows = pricing.needs_flows and pricing.pair_flows
        """Whether the routes are also tied to the flows alpha, for rules that look at those."""
        self._layered = pricing.needs_flows and bool(net.duplex or net.protected or pricing.layers)
        """Whether the layers of pricing are needed to say what is lit."""
        self._tries_without_pool = not (
            pricing.pair_flows or self._layered or edits.columns.entries
        )
        """Whether to try `_is_solution` first, which saves translating the model with a pool."""
        self.forget()

    def forget(self) -> None:
        """Drop the open models, which the engine may have closed."""
        self._model: Model | None = None
        self._poolless_model: Model | None = None
        self._pool: dict[Route, int] = {}
        self._service_limits: dict[int, float] = {}

    def holds(self, configuration: Configuration) -> bool:
        """Return whether a configuration and its entries keep the rules. An empty one does."""
        lit = Configuration(configuration.routes, configuration.wavelength_class)
        if not lit or self._edits.stock_pricing:
            return not configuration.entries
        self._reset_if_resized()
        whole = Configuration(lit.routes, lit.wavelength_class, configuration.entries)
        return whole in self._valid or whole in self.readings(lit)

    def admit(
        self, candidate: Configuration, worth: Mapping[Service, float] | None = None
    ) -> Configuration:
        """Return as many of a candidate's routes as the rules allow, with the column's entries."""
        if self._edits.stock_pricing or not candidate:
            return candidate
        self._reset_if_resized()
        key = candidate.routes, candidate.wavelength_class
        if key not in self._verdicts:
            weights = {r: 1 + max((worth or {}).get(self._net.service(r), 0), 0) for r in candidate}
            scale = max([*map(abs, self.entry_prices.values()), TOLERANCE]) / _TIE_BREAK
            ties = {m: self.entry_prices.get(m, 0.0) / scale - _TIE_BREAK**2 for m in self._entries}
            self._verdicts[key] = self.best(weights, None, candidate.wavelength_class, ties)
        return self._verdicts[key]

    def readings(self, configuration: Configuration) -> list[Configuration]:
        """Return these routes with entries chosen by price, as low and as high as possible."""
        if self._edits.stock_pricing or not configuration:
            return [configuration]
        weights, kind = dict.fromkeys(configuration, 0.0), configuration.wavelength_class
        choices = [self.entry_prices, *(dict.fromkeys(self._entries, w) for w in (-1.0, 1.0))]
        found = (
            self.best(weights, None, kind, prices, forced=configuration.routes)
            for prices in (choices if self._edits.columns.entries else choices[:1])
        )
        return list(dict.fromkeys(filter(None, found)))

    def all_readings(self, configuration: Configuration) -> tuple[list[Configuration], bool]:
        """Return the readings of these routes, and whether it is proven that none is missing.

        Every way to weigh the entries by 1 and -1 is tried. That finds each reading of binary
        entries. Others are known only where the routes settle them.
        """
        before, kind = self._unproven, configuration.wavelength_class
        if len(self._entries) > ENUMERATED_ENTRIES:
            found = self.readings(configuration)
            return found, not found and before == self._unproven
        weights, found = dict.fromkeys(configuration, 0.0), []
        for signs in product((-1.0, 1.0), repeat=len(self._entries)):
            prices = dict(zip(self._entries, signs, strict=True))
            if not (reading := self.best(weights, None, kind, prices, configuration.routes)):
                break
            if reading not in found:
                found.append(reading)
        names = {entry.name for entry in self._edits.columns.entries.values()}
        declared = self._formulation.library.added(self._edits.pricing)
        binary = all("binary" in s.tokens for s in declared if s.kind == "var" and s.name in names)
        return found, before == self._unproven and (binary or len(found) < 2)

    def best(
        self,
        worth: Mapping[Route, float],
        most: Mapping[Service, float] | None,
        wavelength_class: int | None = 0,
        entry_prices: Mapping[Member, float] | None = None,
        forced: Collection[Route] = (),
        gap: float = 0.0,
    ) -> Configuration:
        """Return the most valuable configuration of these routes, or an empty one if none is found.

        `most` limits the new routes of each service, and `forced` routes must be among them.
        Without a class of wavelengths, no fibre is unavailable and no lightpath is kept.
        """
        net = self._net
        kind = WavelengthClass(()) if wavelength_class is None else net.classes[wavelength_class]
        forced = [*kind.kept, *forced]
        offered = [route for route in worth if kind.unavailable.isdisjoint(route)]
        everything = Configuration.of({*offered, *forced}, wavelength_class or 0)
        wants_all = most is None and min(worth.values(), default=0) >= 0
        if self._tries_without_pool and wants_all and self._is_solution(everything):
            self._valid.add(everything)
            return everything
        model = self.prepare([*offered, *forced])
        pool, kept = self._pool, net.carried(kind.kept)
        limits = {
            g: net.services[service] if most is None else most.get(service, 0) + kept[service]
            for service, g in self._services.items()
        }
        if changed := {g: n for g, n in limits.items() if self._service_limits.get(g) != n}:
            model.fix("pool_most", changed)
        self._service_limits = limits
        model.unfix("Take", [pool[route] for route in offered])
        model.fix("Take", {pool[route]: 1 for route in forced})

        prefer: dict[str, Values] = defaultdict(dict)
        prefer["Take"] = {pool[route]: worth[route] for route in offered}
        for (name, index), price in (entry_prices or {}).items():
            prefer[model.source.spelled(name)][index] = price
        options = {"nodes": QUESTION_NODES, "gap": gap, "purpose": "quick"}
        result = model.solve(prefer=dict(prefer), **options)
        self._unproven += result.status not in ("optimal", "infeasible")
        if result.status == "unbounded":  # an entry has no limit on the side that is preferred
            result = model.solve(prefer={"Take": prefer["Take"]}, **options)
        found = self._read(model, wavelength_class or 0) if result.solved else None
        model.fix("Take", {pool[route]: 0 for route in (*offered, *forced)})
        return found or Configuration((), wavelength_class or 0)

    def in_batches(
        self, wavelengths: Mapping[Configuration, int]
    ) -> Iterator[tuple[Configuration, int]]:
        """Yield the items, and put the routes of each batch into the pool before it comes."""
        items = list(wavelengths.items())
        for start in range(0, len(items), BATCH):
            batch = items[start : start + BATCH]
            if not (self._edits.stock_pricing or self._tries_without_pool):
                new = (c for c, _ in batch if (c.routes, c.wavelength_class) not in self._verdicts)
                self.prepare(route for configuration in new for route in configuration)
            yield from batch

    def prepare(self, routes: Iterable[Route]) -> Model:
        """Put these routes into the pool, so that later questions need no new translation."""
        self._reset_if_resized()
        routes = list(dict.fromkeys(routes))
        new = [route for route in routes if route not in self._pool]
        too_large = len(self._pool) > POOL_ROUTES + len(routes)
        if self._model and new and (too_large or self._edits.pricing_edits.needs_flows):
            self._model.close()
            self._model, self._pool, self._service_limits = None, {}, {}
            new = routes
        numbered = dict(enumerate(new, len(self._pool)))
        if self._model is None:
            self._model = self._open_with_pool(numbered)
        elif new:
            self._model.add_columns(self._data(numbered))
        if new:
            self._pool.update((route, number) for number, route in numbered.items())
            self._model.fix("Take", dict.fromkeys(numbered, 0))
        return self._model

    def allows_without(self, routes: Collection[Route], rules: Collection[Statement]) -> bool:
        """Return whether just these routes make a configuration once some rules are left out."""
        with self._open_with_pool(dict(enumerate(routes)), rules) as model:
            model.fix("Take", dict.fromkeys(range(len(routes)), 1))
            return model.solve(prefer={}, purpose="quick").solved

    def _is_solution(self, configuration: Configuration) -> bool:
        """Return whether pricing has a solution with a and lit fixed at just these routes.

        This needs no pool, so one translation serves all configurations.
        """
        self._reset_if_resized()
        net, names = self._net, layers.paper_models(self._net)[1]
        fibres = [net.fibre_labels[f] for route in configuration for f in route]
        if len(set(fibres)) < len(fibres):
            return False
        if self._poolless_model is None:
            data = {**model_data.expanded_graph(net), "u2": 0}
            self._poolless_model = self._open_without(names, data, {"Tolls"})
        model, counts = self._poolless_model, Counter(map(net.pair, configuration))
        turns = [net.connection_labels[c] for route in configuration for c in net.crossings(route)]
        unlit = dict.fromkeys([*net.fibre_labels, *net.connection_labels], 0)
        model.fix("lit", unlit | dict.fromkeys([*fibres, *turns], 1))
        model.fix("a", {pair: counts[pair] for pair in net.demands})
        return model.solve(prefer={}, nodes=QUESTION_NODES, purpose="quick").solved

    def _reset_if_resized(self) -> None:
        """Drop all answers and models if `dimension` has changed W, which a rule may mention."""
        if self._wavelengths != self._net.wavelengths:
            self._wavelengths = self._net.wavelengths
            self.plausible = self._net
            self._verdicts.clear()
            self._valid.clear()
            for model in filter(None, (self._model, self._poolless_model)):
                model.close()
            self.forget()

    def _open_with_pool(
        self, numbered: Mapping[int, Route], without: Collection[Statement] = ()
    ) -> Model:
        """Open the pricing model with pool.mod, less the rows that every known route keeps."""
        net, edits = self._net, self._edits.pricing_edits
        names = layers.paper_models(net)[1] + (flows.layers(net) if self._layered else ())
        data = {**model_data.expanded_graph(net), "u2": 0, **self._data(numbered)}
        data |= flows.data(net) if self._layered else {}
        data["POOL_SERVICES"] = list(self._services.values())
        needless = {"Tolls"}  # it sets a price, and is no rule
        if edits.pair_flows:
            needless |= {"Arrive", "Depart", "NoReturn"}
            # pool_counts.mod says the same, and USERS takes longer to translate than all the rest.
            needless |= set() if self._layered else {"Routes", "Lit"}
        if not edits.stock_lit or (edits.layers and not net.protected):
            needless = needless - {"Lit"} | {"PoolLit"}
        names += ("pool", "pool_counts")
        if self._with_flows:
            names += ("pool_flows",)
            data["USABLE"] = flows.usable(net, numbered.values())
        return self._open_without(names, data, needless, without)

    def _open_without(
        self,
        names: Sequence[str],
        data: Data,
        needless: set[str],
        without: Collection[Statement] = (),
    ) -> Model:
        """Open models without some stock statements, by name, and without those that steer."""
        library = self._formulation.library
        edited = library.added(names)
        left_out = [s for s in library.statements(names) if s.name in needless and s not in edited]
        left_out += (s for s in self._edits.pricing_edits.steering if s.is_rule)
        source = self._formulation.source(names, [*left_out, *without])
        return self._formulation.engine.open(source, self._formulation.data(data), inner=True)

    def _data(self, numbered: Mapping[int, Route]) -> dict[str, Any]:
        net = self._net
        fibre, connection = net.fibre_labels, net.connection_labels
        of, pairs, arcs, flow = (defaultdict[Any, list[int]](list) for _ in range(4))
        for number, route in numbered.items():
            flowing = flows.as_flow(net, route) if net.kept else route
            pair, working = net.pair(route), net.legs(flowing)[0]
            held = flowing if self._layered else route
            of[self._services[net.service(route)]].append(number)
            pairs[pair].append(number)
            lit = [fibre[f] for f in net.held(held)] + [connection[c] for c in net.crossings(held)]
            for arc in dict.fromkeys(lit):
                arcs[arc].append(number)
            if self._with_flows:
                turns = (connection[net.connections[step]] for step in pairwise(working))
                for arc in dict.fromkeys([*(fibre[f] for f in working), *turns]):
                    flow[*pair, arc].append(number)
        return {
            "POOL": list(numbered),
            "POOL_OF": dict(of),
            "POOL_PAIR": dict(pairs),
            "POOL_ARC": dict(arcs),
            "POOL_FLOW": dict(flow),
        }

    def _read(self, model: Model, wavelength_class: int) -> Configuration:
        routes = list(self._pool)
        taken = [routes[number] for number, take in model.values("Take").items() if take > 0.5]
        entries: dict[Member, float] = {}
        for entry in self._edits.columns.entries.values():
            for index, value in model.values(model.source.spelled(entry.name)).items():
                near = abs(value - round(value)) < INTEGRALITY / 10
                entries[entry.name, index] = round(value) if near else round(value, 9)
        filled = tuple(sorted(((m, v) for m, v in entries.items() if v), key=repr))
        found = Configuration(tuple(sorted(taken)), wavelength_class, filled)
        self._valid.add(found)
        return found
