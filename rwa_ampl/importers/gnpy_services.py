"""GNPy's requests, as its JSON and its workbook both give them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from rwa_ampl.importers.draft import Draft, Flow, Place, counted, some
from rwa_ampl.problem.instance import Grid


def assume_default_line(draft: Draft) -> None:
    """Give a topology the band of GNPy's default amplifiers."""
    draft.wavelengths, draft.grid = 96, Grid(first_thz=191.325, spacing_ghz=50)
    draft.notes += [
        "Assumed the grid of GNPy's default band: 96 channels, 50 GHz apart from 191.325 THz.",
        "Ignored amplifiers, fibre types and powers. "
        "--reach-km N stands in for the quality of signal.",
    ]


@dataclass(frozen=True)
class Request:
    source: str
    target: str
    place: Place
    gbps: Fraction
    """0 where the request gives no bandwidth."""
    spacing_ghz: Fraction | None = None
    both_ways: bool = False
    has_route: bool = False
    has_mode: bool = False
    has_slots: bool = False


def add_requests(draft: Draft, requests: Sequence[Request], disjoint: int) -> None:
    """Make flows of them, and say what a plan here leaves out. `disjoint` counts constraints."""
    if not requests:
        return
    draft.flows = [
        Flow(r.source, r.target, r.place, r.gbps or Fraction(1), bool(r.gbps), r.both_ways)
        for r in requests
    ]
    if unsized := sum(not request.gbps for request in requests):
        draft.notes.append(
            f"Assumed one lightpath for each request without a path bandwidth: {unsized}."
        )
    if spacings := Counter(request.spacing_ghz for request in requests if request.spacing_ghz):
        listed = [f"{n} at {float(ghz):g} GHz" for ghz, n in sorted(spacings.items())]
        draft.notes.append(
            f"Gave every lightpath one wavelength, whatever its request's spacing: {some(listed)}."
        )
    for what, count in (
        ("transceiver types and modes", sum(request.has_mode for request in requests)),
        ("route constraints", sum(request.has_route for request in requests)),
        ("frequency slots", sum(request.has_slots for request in requests)),
    ):
        if count:
            draft.notes.append(f"Dropped the {what} of {counted(count, 'request')}.")
    draft.note_dropped(disjoint, "disjointness constraint")
    draft.notes.append(
        "GNPy reserves a request's spectrum in both directions, whatever `bidirectional` says. "
        "--duplex does the same, and is recommended."
    )
