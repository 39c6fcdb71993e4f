"""Turns JSON into a Plan. Whether the plan is valid is for the verifier to say."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike

from rwa_ampl.problem.instance import Connection
from rwa_ampl.problem.plan import (
    FORMAT,
    Backup,
    Blocked,
    Bottleneck,
    Convergence,
    Lightpath,
    Plan,
    Regeneration,
    Step,
)
from rwa_ampl.reading.bulk import collector_paused
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.json_source import JsonSource, Place
from rwa_ampl.reading.json_values import JsonReader, LenientReader, Record
from rwa_ampl.reading.limits import MAX_PLAN_BYTES
from rwa_ampl.reading.text import read_text

PROBLEMS = ("an", "oas", "full")
STATUSES = ("feasible", "optimal", "stopped")
SENSES = ("maximize", "minimize")
REASONS = ("no_capacity", "no_route", "out_of_reach", "no_backup", "no_regenerator", "rule")
WAIVERS = ("wavelengths", "budgets", "cover_ports")


@dataclass(frozen=True)
class PartialPlan(Plan):
    """A plan that leaves out what only its instance can tell. `verifier.complete` fills it in."""

    unstated: tuple[str, ...] = ()
    """The fields that the file left out, among `wavelengths`, `requested`, `blocked` and the
    `links` of any route. They hold placeholder values."""
    where: str = field(default="plan", compare=False)
    """Its file, for messages."""


def read_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan from a JSON file. Raises InputError with a line for each mistake."""
    return read_plan_with_lines(path)[0]


@collector_paused()
def read_plan_with_lines(path: str | PathLike[str]) -> tuple[Plan, Callable[[Place], int]]:
    """Return the plan in a file, and a function that finds the line of any of its values."""
    findings = Findings(os.fspath(path))
    source = JsonSource(read_text(path, MAX_PLAN_BYTES), findings)
    return _plan(source.parse(), JsonReader(findings, source.line)), source.line


@collector_paused()
def plan_from_dict(data: object, where: str = "plan") -> Plan:
    """Make a plan of JSON data, such as `Plan.to_dict` returns. `where` names it in messages."""
    return _plan(data, JsonReader(Findings(where), lambda place: None))


def _plan(data: object, reader: JsonReader) -> Plan:
    _check_kind(data, reader)
    root = Record(reader, data, (), required=("lightpaths",))
    lightpaths, blocked = _lightpaths(root, "lightpaths"), _blocked(root)
    accepted = root.whole("accepted", len(lightpaths))
    objective = root.number("objective")
    # Fields that only describe the run, such as `seed`, are dropped if their type is wrong.
    run = Record(LenientReader(reader.findings, reader.line), data, ())
    configurations = run.record("configurations")
    plan = Plan(
        instance=run.text("instance"),
        problem=root.choice("problem", PROBLEMS),
        wavelengths=root.whole("wavelengths", max((x.wavelength for x in lightpaths), default=1)),
        requested=root.whole("requested", accepted + sum(entry.count for entry in blocked)),
        accepted=accepted,
        objective=accepted if objective is None else objective,
        lightpaths=lightpaths,
        blocked=blocked,
        switching=_switching(root.record("switching")),
        bound=root.number("bound"),
        gap=root.number("gap"),
        status=root.choice("status", STATUSES),
        method=run.text("method"),
        engine=run.text("engine"),
        solver=run.text("solver"),
        seed=run.whole("seed"),
        seconds=run.number("seconds") or 0.0,
        generated=configurations.whole("generated"),
        selected=configurations.whole("selected"),
        lp=root.number("lp"),
        wavelengths_bound=(
            root.whole("wavelengths_bound") if root.has("wavelengths_bound") else None
        ),
        sense=root.choice("sense", SENSES),
        edited=root.names("edited"),
        waived=_waived(root),
        bottlenecks=_bottlenecks(root),
        history=_history(root),
        spare=_lightpaths(root, "spare"),
        convergence=tuple(
            Convergence(x.number("master") or 0.0, x.number("bound"))
            for x in root.records("convergence", ("master",))
        ),
    )
    reader.findings.raise_any()
    unstated = tuple(key for key in ("wavelengths", "requested", "blocked") if not root.has(key))
    unstated += ("links",) * any(not route.links for x in lightpaths for route in x.routes)
    if not unstated:
        return plan
    return PartialPlan(**vars(plan), unstated=unstated, where=reader.findings.where)


def _check_kind(data: object, reader: JsonReader) -> None:
    """Stop at a file of another kind or version, whose other mistakes would be noise."""
    if not isinstance(data, Mapping):
        reader.refuse((), "a plan, which is a JSON object with 'lightpaths'", data)
        raise reader.findings.error()
    version = Record(reader, data, ()).whole("format", FORMAT)
    if version > FORMAT:
        raise Findings(reader.findings.where).fatal(
            reader.line(("format",)),
            f"format {version} is newer than this version reads, which is format {FORMAT}.",
            "Upgrade rwa-ampl.",
        )
    if version < FORMAT:
        reader.refuse(("format",), str(FORMAT), version)


def _lightpaths(root: Record, key: str) -> tuple[Lightpath, ...]:
    return tuple(
        Lightpath(
            x.name("from"),
            x.name("to"),
            x.whole("wavelength"),
            x.names("nodes"),
            x.names("links"),
            backup=_backup(x.record("backup", ("nodes",))) if x.has("backup") else None,
            km=x.number("km"),
            thz=x.number("thz"),
            kept=x.flag("kept"),
            regenerated=tuple(
                Regeneration(joint.name("at"), joint.whole("hop"), joint.whole("wavelength"))
                for joint in x.records("regenerated", ("at", "hop", "wavelength"))
            ),
        )
        for x in root.records(key, ("from", "to", "wavelength", "nodes"))
    )


def _backup(record: Record) -> Backup:
    return Backup(record.names("nodes"), record.names("links"), record.number("km"))


def _blocked(root: Record) -> tuple[Blocked, ...]:
    return tuple(
        Blocked(
            x.name("from"),
            x.name("to"),
            x.whole("count"),
            x.choice("reason", REASONS),
            x.flag("protected"),
        )
        for x in root.records("blocked", ("from", "to", "count", "reason"))
    )


def _bottlenecks(root: Record) -> tuple[Bottleneck, ...]:
    return tuple(
        Bottleneck(x.name("link"), x.name("from"), x.name("to"), x.number("price") or 0.0)
        for x in root.records("bottlenecks", ("link", "from", "to", "price"))
    )


def _history(root: Record) -> tuple[Step, ...]:
    return tuple(
        Step(x.text("phase"), x.number("objective"), x.number("bound"))
        for x in root.records("history", ("phase",))
    )


def _switching(section: Record) -> dict[str, tuple[Connection, ...]]:
    reader = section.reader
    switching = {}
    for key in filter(section.has, section.fields):
        if not isinstance(key, str):
            reader.refuse(section.place, "nodes' names as keys", key)
            continue
        connections = []
        for item, place in section.items(key):
            if isinstance(item, list | tuple) and len(item) == 2:
                link_in, link_out = reader.names(item, place)
                connections.append((link_in, link_out))
            else:
                reader.refuse(place, "[link in, link out]", item)
        switching[reader.name(key, (*section.place, key))] = tuple(connections)
    return switching


def _waived(root: Record) -> tuple[str, ...]:
    waived = root.names("waived")
    for index, rule in enumerate(waived):
        if rule and rule not in WAIVERS:
            cause, cure = f"unknown rule {quote(rule)}.", f"Use {', '.join(WAIVERS)}."
            root.reader.note(("waived", index), cause, cure, Typo(rule, WAIVERS))
    return waived
