"""The fibres that a route takes, and what is wrong with it whatever its wavelength."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rwa_ampl.problem.instance import Link
from rwa_ampl.verifier.fabric import Fabric

Fibre = tuple[str, str, str]
"""(link, from, to)."""

Fault = tuple[str, str]
"""(rule, what the lightpath does wrong)."""


class Route(NamedTuple):
    fibres: tuple[int, ...]
    faults: tuple[Fault, ...]
    km: float | None = None
    partly_dark: tuple[Link, ...] = ()
    """Its links that have unavailable wavelengths."""


class Tracer:
    """Numbers the fibres, and traces each route once. Under duplex a link's two count as one."""

    def __init__(self, fabric: Fabric, duplex: bool) -> None:
        self._fabric, self._duplex = fabric, duplex
        self.fibres: list[Fibre] = [
            (link, tail, head)
            for tail, ways in fabric.leaving.items()
            for link, head in ways.items()
        ]
        first: dict[Fibre | str, int] = {}
        self._numbers = {
            fibre: first.setdefault(fibre[0] if duplex else fibre, number)
            for number, fibre in enumerate(self.fibres)
        }
        self._routes: dict[tuple[object, ...], Route] = {}

    def trace(self, source: str, target: str, nodes: Sequence[str], links: Sequence[str]) -> Route:
        key = (source, target, tuple(nodes), tuple(links))
        if key not in self._routes:
            self._routes[key] = self._trace(source, target, nodes, links)
        return self._routes[key]

    def walk(self, source: str, links: Sequence[str]) -> list[str]:
        """The nodes along these links. At one that does not lead on, the walk stands still."""
        nodes = [source]
        for link in links:
            nodes.append(self._fabric.leaving.get(nodes[-1], {}).get(link, nodes[-1]))
        return nodes

    def _trace(self, source: str, target: str, nodes: Sequence[str], links: Sequence[str]) -> Route:
        if not links or len(nodes) != len(links) + 1:
            fault = f"has {len(nodes)} nodes and {len(links)} links, which make no route"
            return Route((), (("route", fault),))
        hops = list(zip(links, nodes, nodes[1:], strict=False))
        real = [hop for hop in hops if hop in self._numbers]
        faults = [
            ("route", _why_no_fibre(hop, self._fabric)) for hop in hops if hop not in self._numbers
        ]
        taken = [self._fabric.links[link] for link, _, _ in real]
        if not faults:
            faults.extend(self._turn_faults(nodes, links))
        if (nodes[0], nodes[-1]) != (source, target):
            faults.append(("route", f"has a route from {nodes[0]!r} to {nodes[-1]!r}"))
        if self._duplex:
            one_way = (link.id for link in taken if link.directed)
            faults.extend(("duplex", f"uses the one-way link {link!r}") for link in one_way)
        fibres = Counter(self._numbers[hop] for hop in real)
        repeated = (self.fibres[number] for number, count in fibres.items() if count > 1)
        faults.extend(("clash", f"uses {fibre_label(fibre)} twice") for fibre in repeated)
        lengths = [link.km for link in taken if link.km is not None]
        return Route(
            tuple(fibres),
            tuple(faults),
            sum(lengths) if len(lengths) == len(links) else None,
            tuple(link for link in taken if link.unavailable),
        )

    def _turn_faults(self, nodes: Sequence[str], links: Sequence[str]) -> Iterator[Fault]:
        for node, link_in, link_out in zip(nodes[1:], links, links[1:], strict=False):
            crosses = f"crosses {node!r} from {link_in!r} to {link_out!r}"
            if link_in == link_out:
                yield "switching", f"turns back at {node!r} through the port {link_in!r}"
            elif not self._fabric.is_connected(node, link_in, link_out):
                yield "switching", f"{crosses}, where there is no connection"
            elif self._duplex and not self._fabric.is_connected(node, link_out, link_in):
                yield "duplex", f"{crosses}, where there is no connection back"


def _why_no_fibre(hop: Fibre, fabric: Fabric) -> str:
    link_id, tail, head = hop
    link = fabric.links.get(link_id)
    if link is None:
        return f"uses the unknown link {link_id!r}"
    if (link.source, link.target) == (head, tail):
        return f"goes from {tail!r} to {head!r}, against the one-way link {link_id!r}"
    return (
        f"goes from {tail!r} to {head!r} by the link {link_id!r}, "
        f"which joins {link.source!r} and {link.target!r}"
    )


def fibre_label(fibre: Fibre) -> str:
    link, tail, head = fibre
    return f"the fibre of {link!r} from {tail!r} to {head!r}"
