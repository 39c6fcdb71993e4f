"""One problem as .mod files and data, with an engine to read them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network


@dataclass(frozen=True)
class Formulation:
    net: Network
    library: Library
    engine: Engine
    master: tuple[str, ...]
    """The models that make up the master, in reading order, such as ("master", "oas")."""
    pricing: tuple[str, ...]
    traffic: Data
    """The data that all models share: NODES, SD, T, and the candidates of `oas`."""

    def open(self, names: Sequence[str], data: Data, without: Collection[Statement] = ()) -> Model:
        """Open some models, less some statements, on the traffic and further data."""
        return self.engine.open(self.source(names, without), self.data(data))

    def source(self, names: Sequence[str], without: Collection[Statement] = ()) -> Source:
        return Source(self.library, names, without)

    def data(self, more: Data) -> Data:
        return {**self.traffic, "W": self.net.wavelengths, **more}
