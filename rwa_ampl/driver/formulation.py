"""One problem as .mod files and data, with an engine to read them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network


@dataclass(frozen=True)
class Formulation:
    """A network, the models that state its problem, and the engine that solves them."""

    net: Network
    library: Library
    engine: Engine
    master: tuple[str, ...]
    """The models that make up the master, in reading order, such as ("master", "oas")."""
    pricing: tuple[str, ...]
    """The models that make up the pricing problem."""
    traffic: dict[str, Any]
    """The data that all models share: NODES, SD, T, and the candidates of `oas`."""

    def open(
        self,
        names: Sequence[str],
        data: Data,
        without: Collection[Statement] = (),
        rewritten: Mapping[Statement, str] | None = None,
    ) -> Model:
        """Open some models on the shared data and more."""
        return self.engine.open(self.source(names, without, rewritten), self.data(data))

    def source(
        self,
        names: Sequence[str],
        without: Collection[Statement] = (),
        rewritten: Mapping[Statement, str] | None = None,
    ) -> Source:
        """Return the text of some models, with some statements left out and some rewritten."""
        return Source(self.library, names, without, rewritten=rewritten)

    def data(self, more: Data) -> Data:
        """Return the shared data together with more."""
        return {**self.traffic, "W": self.net.wavelengths, **more}
