"""Gather what all steps of one run share, and open models with the run's data."""

from __future__ import annotations

import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.modelling import chain_data, flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import OWN, Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants import layers
from rwa_ampl.variants.edits import Edits
from rwa_ampl.variants.feasibility_check import FeasibilityCheck
from rwa_ampl.variants.notices import refuse_data_for_the_driver
from rwa_ampl.variants.restating import restated
from rwa_ampl.variants.route_rules import read_limits
from rwa_ampl.variants.scaling import scaled
from rwa_ampl.variants.wavelength_rules import (
    WavelengthRules,
    read_rules,
    refuse_unsolvable_pricing,
)


@dataclass(frozen=True)
class RunContext(Formulation):
    """The network, the models and the engine of one run, with what is known about the edits.

    Its fields always name the same objects, but several of those change as the run goes on: the
    engine's deadline, the random numbers, the network's wavelengths under `dimension`, and the
    answers that the feasibility check remembers.
    """

    edits: Edits
    random: random.Random
    jobs: int
    """How many cores the run may keep busy. The plan does not depend on it."""
    _rules: dict[int, WavelengthRules] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, net: Network, library: Library, engine: Engine, jobs: int = 1) -> RunContext:
        """Read the edits. This also gives the network the limits of the variant's route rules."""
        traffic = model_data.traffic(net)
        requested = dict.fromkeys(net.demands, 0) | model_data.by_pair(net.requests)
        net.limits = read_limits(net, library, engine, traffic | {"T": requested})
        master = layers.master_models(net, library)
        if "fibres" in master:
            traffic |= model_data.fibres(net)
        if any(s.name == "ROUTABLE" for s in library.added(master)):
            traffic[OWN + "ROUTABLE"] = _routable(net)
        library, unit = scaled(restated(library, net, engine), net, engine, traffic)
        edits = Edits(library, net, unit)
        if net.regenerators and (lost := library.lost(["master"]) & chain_data.SEGMENT_STATEMENTS):
            raise library.place_of_loss(["master"], lost).error(
                f"{min(lost)} is changed, but with regenerators it is about segments. "
                "Put it back, and add your rule as a constraint of its own."
            )
        refuse_data_for_the_driver(library, net, edits)
        draws = random.Random(engine.seed)
        context = cls(
            net, library, engine, edits.master, edits.pricing, traffic, edits, draws, jobs
        )
        if library.lost(edits.pricing):  # a layer may need a name that is gone
            engine.proofread(context.source(edits.pricing))
        refuse_unsolvable_pricing(context, edits)
        context.rules  # noqa: B018  This caches them before a deadline can interrupt the reading.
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
        if "outward" in names or "wavelength_class" in names:
            without = [*without, *flows.left_out(self.net, self.library)]
        # The data of these params lists no zeros.
        filled = [*self.edits.columns.entries, *self.edits.pricing_edits.named_duals]
        sparse = {statement: statement.with_default(0) for statement in filled}
        return Source(self.library, names, without, rewritten={**sparse, **(rewritten or {})})

    def data(self, more: Data) -> Data:
        return super().data({**model_data.real_network(self.net), **more})

    def open_relaxation(
        self, names: Sequence[str], data: Data, without: Collection[Statement] = ()
    ) -> Model:
        """Open the master without its constraints on configurations, followed by other models."""
        data = {**model_data.columns(self.net, {}), **data}
        return self.open([*self.master, *names], data, [*self.edits.columns.rules, *without])

    def close_models(self) -> None:
        """Close all open models, so that the run can go on after an interrupt killed the engine."""
        self.engine.close_models()
        if "feasibility" in vars(self):
            self.feasibility.forget()


def _routable(net: Network) -> list[Pair]:
    """Return the requested pairs that an empty network could serve."""
    finder, sites = RouteFinder(net), dict.fromkeys(net.regenerators, 0.0)
    segment_cost = cache(lambda pair: finder.cheapest(pair)[0])
    reached = cache(lambda s: net.chain_arcs.graph.cheapest_chains(s, segment_cost, sites))
    served = (
        service.pair
        for service in net.requests
        if finder.exists(service)
        or (not service.protected and service.target in reached(service.source))
    )
    return list(dict.fromkeys(served))
