"""The givens of one run. Nothing in the search changes them."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rwa_ampl import model_data
from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Network
from rwa_ampl.routes import RouteFinder
from rwa_ampl.variants.edits import Edits


@dataclass(frozen=True)
class Setting(Formulation):
    edits: Edits
    random: random.Random
    jobs: int
    """How many cores the run may keep busy. The plan does not depend on it."""

    @classmethod
    def of(cls, net: Network, library: Library, engine: Engine, jobs: int = 1) -> Setting:
        edits = Edits(library, oas=net.problem == "oas")
        traffic = model_data.traffic(net)
        if any(s.name == "ROUTABLE" for s in library.added(edits.master)):
            traffic["ROUTABLE"] = list(map(net.pair, RouteFinder(net).cheapest_routes(net.demands)))
        draws = random.Random(engine.seed)
        return cls(net, library, engine, edits.master, edits.pricing, traffic, edits, draws, jobs)

    def open_relaxation(
        self, names: Sequence[str], data: Data, without: Collection[Statement] = ()
    ) -> Model:
        """Open the master without its constraints on configurations, followed by other models."""
        data = {**model_data.columns(self.net, {}), **data}
        return self.open([*self.master, *names], data, [*self.edits.column_rules, *without])
