"""This module reads the amounts of a list or a matrix: their numbers, units and protection."""

from __future__ import annotations

from fractions import Fraction
from typing import NoReturn

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Flow, Options
from rwa_ampl.importers.source import DASHES, Source
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.reading.findings import quote

_PROTECTED = ("yes", "y", "true", "1", "x", "1+1", "protected", "ja", "oui", "si", "sí", "wahr")
_UNPROTECTED = ("no", "n", "false", "0", "1+0", "unprotected", "none", "n/a", "nein", "nei", "non")
_GIVE_RATE = "Give the Gb/s of one lightpath with --rate, such as --rate 100"


def read(sheet: Sheet, layout: Layout, options: Options, draft: Draft) -> Draft:
    """Add the layout's entries to the draft: as lightpaths, or with --rate as Gb/s."""
    source, nodes = sheet.source, sheet.nodes
    in_gbps = options.rate is not None and layout.has_amounts
    parts = [units.split_amount(entry.amount) or (1, "", "") for entry in layout.entries]
    numerals = units.Numerals((number for _, number, _ in parts), sheet.table.delimiter)
    sizes = {unit: units.gbps_in(unit) for _, _, unit in parts if unit}
    for unit in (unit for unit, size in sizes.items() if size not in (1, None)):
        source.note(units.conversion_note(unit))
    implied = _implied_gbps(source, layout, in_gbps, bool(options.column), has_units=bool(sizes))
    blank = []
    # The cell "2x100G" has times 2, number "100" and unit "G". `size` is the Gb/s in one unit.
    for entry, (times, number, unit) in zip(layout.entries, parts, strict=True):
        start, end = (nodes.find(source, entry.line, name) for name in (entry.source, entry.target))
        value, size = numerals.value(number), sizes.get(unit, implied)
        is_loop = start and start == end
        if entry.amount in ("", *DASHES) or (is_loop and not any(map(str.isdigit, entry.amount))):
            blank += [f"{entry.source} to {entry.target}"] * (not is_loop)
        elif value is None:
            _refuse(source, entry, "is not a number. Write a plain one, or leave the cell empty")
        elif unit and size is None:
            _refuse(source, entry, f"is in no known unit. Write it plain, or in {units.RATES}")
        elif unit and not in_gbps:
            source.fail(entry.line, f"{quote(entry.amount)} is a bit rate. {_GIVE_RATE}.")
        elif value and size is None and in_gbps and any(sizes.values()):
            _refuse(source, entry, "has no unit, though other cells have one. Add it")
        elif value and is_loop:
            _refuse(source, entry, "is traffic from a node to itself. Remove it")
        elif numerals.is_ambiguous(number):
            _refuse(source, entry, units.either_reading(number))
        elif value < 0:
            _refuse(source, entry, "is negative. Write 0 or more")
        elif value.denominator != 1 and not in_gbps:
            _refuse(source, entry, "is no whole number of lightpaths. For Gb/s, give --rate")
        elif amount := value * times * (size or 1) * _services(source, entry, numerals):
            flow = entry.source, entry.target, source.place(entry.line), amount, in_gbps
            draft.flows.append(Flow(*flow, protected=_is_protected(source, entry)))
    source.note_count("Left out {} with an empty amount", "row", blank)
    is_stated = any(map(headings.names_lightpaths, (layout.unit, layout.heading, *layout.captions)))
    draft.may_be_gbps = not (in_gbps or is_stated or headings.names_services(layout.heading))
    return draft


def _implied_gbps(
    source: Source, layout: Layout, in_gbps: bool, is_named: bool, has_units: bool
) -> Fraction | None:
    """Return the Gb/s that a 1 without a unit stands for, if the sheet says so.

    `is_named` says that the user chose the column, and `has_units` that some cells have a unit.
    """
    heading = layout.heading
    unit, text = _stated_unit(source, layout, in_gbps, is_named) if layout.has_amounts else ("", "")
    if unit:
        within = quote(unit) if unit == text else f"{quote(unit)}, in {quote(text)},"
        if (size := units.gbps_in(unit)) is None:
            bits = f"{unit[0].upper()}b/s"
            fault = f"is no known unit of traffic. Use lightpaths or {units.RATES}, or remove it"
            if units.gbps_in(unit.lower()):
                fault = f"could be bits or bytes. Write {bits}, or {bits.replace('b', 'B')}"
            source.fail(None, f"{within} {fault}.")
        if not in_gbps:
            source.fail(None, f"{quote(text)} says that this traffic is a bit rate. {_GIVE_RATE}.")
        if size != 1:
            source.note(units.conversion_note(unit))
        return size
    if in_gbps and not has_units:
        size = units.line_rate(heading)  # as in "10G services"
        is_unsized = not size and not is_named and headings.names_services(heading)
        if is_unsized or (size and headings.kind(heading) is not Kind.COUNT):
            _refuse_rate(source, heading)
        services = f"Took {quote(heading)} for services of {float(size or 0):g} Gb/s."
        source.note(services if size else units.conversion_note(""))
        return size
    if not (is_named or has_units or layout.unit) and headings.names_bit_rate(heading):
        cure = f"{_GIVE_RATE}. If it counts lightpaths, name it with --column"
        source.fail(None, f"{quote(heading)} suggests a bit rate. {cure}.")
    return None


def _stated_unit(source: Source, layout: Layout, in_gbps: bool, is_named: bool) -> tuple[str, str]:
    """Return the unit and the text that states it: a unit column, the heading, or a caption."""
    heading, kind = layout.heading, headings.kind(layout.heading)
    headed = headings.unit(heading)
    if is_named and not units.rate_unit(heading) and not units.gbps_in(headed):
        headed = ""
    if layout.unit and not headings.names_lightpaths(layout.unit):
        return layout.unit, layout.unit
    if headed and (kind is not Kind.LIGHTPATHS or units.measures_no_traffic(headed)):
        return headed, heading
    if layout.unit or kind is Kind.LIGHTPATHS:
        if in_gbps:
            _refuse_rate(source, layout.unit or heading)
    elif in_gbps or "count" not in headings.words(heading).split():
        for caption in layout.captions:
            if unit := headings.caption_unit(caption):
                return unit, caption
            if headings.names_lightpaths(caption):
                if in_gbps and headings.kind(caption) is Kind.LIGHTPATHS and not heading:
                    _refuse_rate(source, caption)
                break
    return "", ""


def _refuse_rate(source: Source, text: str) -> NoReturn:
    cause = f"{quote(text)} suggests that this traffic counts lightpaths, but --rate means Gb/s"
    source.fail(None, f"{cause}. Leave out --rate, or head the traffic `Gb/s`.")


def _services(source: Source, entry: Entry, numerals: units.Numerals) -> int:
    count = Fraction(1) if entry.times == "1" else numerals.value(entry.times)
    if count is None or count < 0 or count % 1 or numerals.is_ambiguous(entry.times):
        _refuse(source, entry, "is no count of services. Write a whole number", entry.times)
    return int(count or 0)


def _is_protected(source: Source, entry: Entry) -> bool:
    word = entry.protected.casefold().replace(" ", "").removesuffix(".0")
    if word not in ("", "falsch", *_PROTECTED, *_UNPROTECTED, *DASHES):
        _refuse(source, entry, "does not say if it is protected. Write yes or no", entry.protected)
    return word in _PROTECTED


def _refuse(source: Source, entry: Entry, fault: str, cell: str | None = None) -> None:
    shown = quote(entry.amount if cell is None else cell)
    source.problem(
        entry.line, f"{shown}, from {quote(entry.source)} to {quote(entry.target)}, {fault}."
    )
