"""The givens of one run. Nothing in the search changes them."""

from __future__ import annotations

import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.modelling import flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants import columns
from rwa_ampl.variants.edits import Edits
from rwa_ampl.variants.feasibility_check import FeasibilityCheck
from rwa_ampl.variants.route_rules import read_limits
from rwa_ampl.variants.wavelength_rules import WavelengthRules, read_rules, refuse_nonsense


@dataclass(frozen=True)
class RunContext(Formulation):
    edits: Edits
    random: random.Random
    jobs: int
    """How many cores the run may keep busy. The plan does not depend on it."""

    @classmethod
    def of(cls, net: Network, library: Library, engine: Engine, jobs: int = 1) -> RunContext:
        """This gives the network the limits of the variant's route rules."""
        traffic = model_data.traffic(net)
        net.limits = read_limits(net, library, engine, traffic)
        edits = Edits(library, net)
        if "fibres" in edits.master:
            traffic |= model_data.fibres(net)
        if any(s.name == "ROUTABLE" for s in library.added(edits.master)):
            routes = RouteFinder(net).cheapest_routes(net.services)
            traffic["ROUTABLE"] = list(dict.fromkeys(map(net.pair, routes)))
        draws = random.Random(engine.seed)
        context = cls(
            net, library, engine, edits.master, edits.pricing, traffic, edits, draws, jobs
        )
        refuse_nonsense(context, edits)
        context.rules  # noqa: B018  read now, while no deadline can cut in
        return context

    @cached_property
    def feasibility(self) -> FeasibilityCheck:
        return FeasibilityCheck(self, self.edits, self.rules.entries)

    @property
    def rules(self) -> WavelengthRules:
        """The pricing rules as numbers. They may depend on W, which `dimension` changes."""
        if self.net.wavelengths not in self._rules:
            self._rules[self.net.wavelengths] = read_rules(self, self.edits)
        return self._rules[self.net.wavelengths]

    def source(
        self,
        names: Sequence[str],
        without: Collection[Statement] = (),
        rewritten: Mapping[Statement, str] | None = None,
    ) -> Source:
        if "outward" in names:
            without = [*without, *flows.left_out(self.net, self.library)]
        filled = [*self.edits.entries, *self.edits.named_duals]
        sparse = {statement: columns.with_default_zero(statement) for statement in filled}
        return Source(self.library, names, without, rewritten={**sparse, **(rewritten or {})})

    def data(self, more: Data) -> Data:
        return super().data({**model_data.real_network(self.net), **more})

    def open_relaxation(
        self, names: Sequence[str], data: Data, without: Collection[Statement] = ()
    ) -> Model:
        """Open the master without its constraints on configurations, followed by other models."""
        data = {**model_data.columns(self.net, {}), **data}
        return self.open([*self.master, *names], data, [*self.edits.column_rules, *without])

    def close_models(self) -> None:
        """Start afresh on the engine, which a stop may have killed."""
        self.engine.close_models()
        if "feasibility" in vars(self):
            self.feasibility.forget()

    @cached_property
    def _rules(self) -> dict[int, WavelengthRules]:
        return {}
