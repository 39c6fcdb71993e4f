"""What the trace records of the default method. docs/paper-method.md lists the fields."""

from __future__ import annotations

from collections.abc import Sequence

from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network
from rwa_ampl.support.tolerances import TOLERANCE


def routing(incumbent: Incumbent, net: Network, value: float, prices: Sequence[float]) -> None:
    """The routing LP has been solved."""
    labelled = zip(net.fibre_labels, prices, strict=True)
    incumbent.trace.record(
        "routing",
        lambda: {
            "value": incumbent.shown(value),
            "bound": incumbent.shown(incumbent.bound),
            "prices": {label: price for label, price in labelled if price > TOLERANCE},
        },
    )


def dive(
    incumbent: Incumbent, net: Network, left: int, value: float, chosen: Configuration, copies: int
) -> None:
    """Diving has given a configuration some of the wavelengths that were left."""
    incumbent.trace.record(
        "dive",
        lambda: {
            "wavelengths_left": left,
            "value": incumbent.shown(value),
            "copies": copies,
            "routes": [net.path(leg) for route in chosen for leg in net.legs(route)],
        },
    )
