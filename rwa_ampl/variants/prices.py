"""The master's duals where layers or a variant give a column more coefficients than a and b."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from rwa_ampl.driver.duals import Duals
from rwa_ampl.engines.protocol import Member, Values
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route


@dataclass(frozen=True, repr=False)
class Prices(Duals):
    """The price of each coefficient. u2, u3 and u13 include what a variant's rows add to them."""

    fibres: Mapping[int, float] = field(default_factory=dict)
    """The charge for lighting a fibre."""
    backups: Mapping[Pair, float] = field(default_factory=dict)
    """What a protected lightpath is worth beyond u3."""
    classes: Mapping[int, float] = field(default_factory=dict)
    """What a wavelength of a class costs beyond u2."""
    entries: Mapping[Member, float] = field(default_factory=dict)
    """The worth of one unit of each column coefficient that a variant declares."""
    named: Mapping[str, Values] = field(default_factory=dict)
    """The duals of the master's constraint NAME, for each pricing parameter u_NAME."""
    plain: Duals | None = None
    """The duals of (2), (3) and (13) alone, for a pricing objective that adds the rest itself."""
    wavelength_class: int = 0
    """The class of wavelengths that is being priced."""

    @classmethod
    def of(cls, duals: Duals) -> Prices:
        """Return the duals as prices, with 0 for all that they lack."""
        return duals if isinstance(duals, Prices) else cls(**vars(duals))

    def worth(self, net: Network, route: Route) -> float:
        worth = super().worth(net, route)
        if self.fibres:
            worth -= sum(self.fibres.get(fibre, 0.0) for fibre in net.held(route))
        if self.backups and net.service(route).protected:
            worth += self.backups.get(net.pair(route), 0.0)
        return worth

    def reduced_cost(self, net: Network, configuration: Configuration) -> float:
        column = model_data.coefficients(net, configuration)
        return (
            super().reduced_cost(net, configuration)
            - sum(self.fibres.get(fibre, 0.0) * n for fibre, n in column.fibres.items())
            + sum(self.backups.get(pair, 0.0) * n for pair, n in column.protected.items())
            + sum(self.entries.get(member, 0.0) * n for member, n in column.entries.items())
            - self.classes.get(configuration.wavelength_class, 0.0)
        )
