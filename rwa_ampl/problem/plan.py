"""Defines a plan as plain data, and writes it as JSON (format 1)."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from typing import Any

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.instance import Regeneration as Regeneration
from rwa_ampl.support import jupyter
from rwa_ampl.support.files import write_text

FORMAT = 1


@dataclass(frozen=True)
class Backup:
    """The second route of a protected lightpath, on the same wavelength."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    km: float | None = None


@dataclass(frozen=True)
class Lightpath:
    source: str
    target: str
    wavelength: int
    nodes: tuple[str, ...]
    links: tuple[str, ...]
    backup: Backup | None = None
    km: float | None = None
    thz: float | None = None
    kept: bool = False
    """Whether it was taken over from an earlier plan."""
    regenerated: tuple[Regeneration, ...] = ()
    """Its joints, in order. `wavelength` and `thz` are then those of the first segment."""

    @property
    def segments(self) -> tuple[Lightpath, ...]:
        """The parts between its regenerators, each an ordinary lightpath on one wavelength.

        A lightpath that is not regenerated is its own only segment. The segments of one that is
        have no `km` or `thz` until they are `measured`.
        """
        if not self.regenerated:
            return (self,)
        starts = (Regeneration(self.source, 0, self.wavelength), *self.regenerated)
        ends = (*self.regenerated, Regeneration(self.target, len(self.nodes) - 1, 0))
        return tuple(
            Lightpath(
                start.at,
                end.at,
                start.wavelength,
                self.nodes[start.hop : end.hop + 1],
                self.links[start.hop : end.hop],
                kept=self.kept,
            )
            for start, end in zip(starts, ends, strict=True)
        )

    @property
    def routes(self) -> tuple[Lightpath | Backup, ...]:
        """The lightpath itself, and its backup if it has one."""
        return (self,) if self.backup is None else (self, self.backup)


@dataclass(frozen=True)
class Blocked:
    source: str
    target: str
    count: int
    reason: str
    """`no_route`, `out_of_reach`, `no_backup`, `no_regenerator`, `rule` or `no_capacity`."""
    protected: bool = False


@dataclass(frozen=True)
class Bottleneck:
    """A fibre with a positive dual in the routing LP: what one more wavelength on it is worth."""

    link: str
    source: str
    target: str
    price: float


@dataclass(frozen=True)
class Step:
    """The best objective and bound after a step of the search. None while there is none."""

    phase: str
    objective: float | None
    bound: float | None


@dataclass(frozen=True)
class Convergence:
    """One iteration of column generation: the master LP's value, and the Lagrangian bound."""

    master: float
    bound: float | None
    """None where the iteration proved no bound."""


@dataclass(frozen=True)
class Plan:
    """The result of a solve. docs/plans.md describes each field."""

    instance: str
    problem: str
    wavelengths: int
    requested: int
    accepted: int
    objective: float
    lightpaths: tuple[Lightpath, ...]
    blocked: tuple[Blocked, ...] = ()
    switching: Mapping[str, tuple[Connection, ...]] = field(default_factory=dict)
    bound: float | None = None
    gap: float | None = None
    status: str = "feasible"
    method: str = ""
    engine: str = ""
    solver: str = ""
    seed: int = 0
    seconds: float = 0.0
    generated: int = 0
    """The number of configurations handed to the master."""
    selected: int = 0
    """The number of distinct configurations in the plan."""
    lp: float | None = None
    """The master LP's value, where column generation converged."""
    wavelengths_bound: int | None = None
    """From `dimension`: no plan carries all traffic on fewer wavelengths."""
    sense: str = "maximize"
    """`minimize` when an edited master minimises; `bound` is then a lower bound."""
    edited: tuple[str, ...] = ()
    """The model files that differ from the stock ones."""
    waived: tuple[str, ...] = ()
    """The instance's rules that the run replaced: `wavelengths`, `budgets`, `cover_ports`."""
    bottlenecks: tuple[Bottleneck, ...] = ()
    history: tuple[Step, ...] = ()
    spare: tuple[Lightpath, ...] = ()
    """Routes that carry nothing, held free because an edited master asks for them through `a`."""
    network: Instance | None = field(default=None, compare=False, repr=False)
    """The instance that was solved, for pictures. It is not written to the plan's file."""
    convergence: tuple[Convergence, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The plan as JSON data. Optional fields are left out while they say nothing."""
        optional = {
            "lp": self.lp,
            "wavelengths_bound": self.wavelengths_bound,
            "sense": None if self.sense == "maximize" else self.sense,
            "edited": list(self.edited) or None,
            "waived": list(self.waived) or None,
        }
        return {
            "format": FORMAT,
            "instance": self.instance,
            "problem": self.problem,
            "method": self.method,
            "engine": self.engine,
            "solver": self.solver,
            "seed": self.seed,
            "seconds": self.seconds,
            "wavelengths": self.wavelengths,
            "requested": self.requested,
            "accepted": self.accepted,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "status": self.status,
            **_stated(optional),
            "configurations": {"generated": self.generated, "selected": self.selected},
            "switching": {node: [list(c) for c in on] for node, on in self.switching.items()},
            "lightpaths": [_lightpath(path) for path in self.lightpaths],
            **_stated({"spare": [_lightpath(path) for path in self.spare] or None}),
            "blocked": [
                {"from": b.source, "to": b.target, "count": b.count, "reason": b.reason}
                | _stated({"protected": b.protected or None})
                for b in self.blocked
            ],
            "bottlenecks": [
                {"link": b.link, "from": b.source, "to": b.target, "price": b.price}
                for b in self.bottlenecks
            ],
            "history": [asdict(step) for step in self.history],
            **_stated({"convergence": [asdict(c) for c in self.convergence] or None}),
        }

    def to_json(self) -> str:
        """JSON text with one lightpath a line, so that plans can be read and compared."""
        encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

        def show(value: Any) -> str:
            if isinstance(value, list) and value and isinstance(value[0], dict):
                return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
            return encode(value)

        fields = (f" {encode(key)}: {show(value)}" for key, value in self.to_dict().items())
        return "{\n" + ",\n".join(fields) + "\n}\n"

    def write(self, path: str | PathLike[str]) -> None:
        """Write the plan as JSON, atomically."""
        write_text(path, self.to_json())

    def _repr_svg_(self) -> str | None:
        """The map of loads that Jupyter shows."""
        return jupyter.draw(self)


def joined(segments: Sequence[Lightpath]) -> Lightpath:
    """The lightpath that is regenerated wherever one of these segments ends and the next starts."""
    path = segments[0]
    for segment in segments[1:]:
        joint = Regeneration(segment.source, len(path.links), segment.wavelength)
        path = replace(
            path,
            target=segment.target,
            nodes=path.nodes + segment.nodes[1:],
            links=path.links + segment.links,
            km=None,
            regenerated=(*path.regenerated, joint),
        )
    return path


def lit_lightpaths(instance: Instance) -> tuple[Lightpath, ...]:
    """The instance's lit lightpaths, with the nodes that their links pass through.

    A link that does not lead on repeats the node before it, for the readers to refuse.
    """
    far_end = {(link.id, link.source): link.target for link in instance.links}
    far_end |= {(link.id, link.target): link.source for link in instance.links}
    paths = []
    for lit in instance.lit:
        nodes = [lit.source]
        for link in lit.links:
            nodes.append(far_end.get((link, nodes[-1]), nodes[-1]))
        path = Lightpath(lit.source, lit.target, lit.wavelength, tuple(nodes), lit.links)
        paths.append(replace(path, regenerated=lit.regenerated))
    return tuple(paths)


def measured(instance: Instance, lightpaths: Iterable[Lightpath]) -> tuple[Lightpath, ...]:
    """The lightpaths with `km` where each of their links has one, and `thz` if there is a grid."""
    lengths = {link.id: link.km for link in instance.links if link.km is not None}

    def km(links: tuple[str, ...]) -> float | None:
        known = all(link in lengths for link in links)
        return round(float(sum(lengths[link] for link in links)), 6) if known else None

    return tuple(
        replace(
            path,
            km=km(path.links),
            thz=instance.grid.thz(path.wavelength) if instance.grid else None,
            backup=path.backup and replace(path.backup, km=km(path.backup.links)),
        )
        for path in lightpaths
    )


def _lightpath(path: Lightpath) -> dict[str, Any]:
    return _stated(
        {
            "from": path.source,
            "to": path.target,
            "wavelength": path.wavelength,
            "thz": path.thz,
            **_route(path),
            "regenerated": [asdict(joint) for joint in path.regenerated] or None,
            "backup": path.backup and _route(path.backup),
            "kept": path.kept or None,
        }
    )


def _route(route: Lightpath | Backup) -> dict[str, Any]:
    return _stated({"nodes": list(route.nodes), "links": list(route.links), "km": route.km})


def _stated(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}
