"""Demands from a spreadsheet, saved as CSV or as tab-separated text."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from os import PathLike

from rwa_ampl.importers.draft import Draft, Flow, Imported, some
from rwa_ampl.importers.quantities import Rate, exact_rate, gbps_per_unit, in_gbps
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.as_list import bare_list_at, headed_list_at
from rwa_ampl.importers.spreadsheet.as_matrix import matrix_at
from rwa_ampl.importers.spreadsheet.numerals import Numerals
from rwa_ampl.importers.spreadsheet.sheet import SAMPLE_ROWS, Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import read_table
from rwa_ampl.importers.traffic import NodeIndex, to_demands
from rwa_ampl.instance import Instance
from rwa_ampl.reading import check_instance
from rwa_ampl.reading.findings import listing, quote

_NOTHING = ("", "-", "–", "—")


def read_demands(
    path: str | PathLike[str], instance: Instance, rate: Rate | None = None
) -> Instance:
    """The instance with its demands replaced by a spreadsheet's.

    The amounts are lightpaths, or with `rate` (Gb/s per lightpath) volumes that are rounded up.
    """
    return import_demands(path, instance, rate).instance


def import_demands(
    path: str | PathLike[str],
    instance: Instance,
    rate: Rate | None = None,
    *,
    both_ways: bool = False,
) -> Imported:
    """As `read_demands`, with notes on what was read, assumed and dropped."""
    per_lightpath = exact_rate(rate)
    source = Source.read(path)
    nodes = NodeIndex({node.name: node.name for node in instance.nodes})
    draft = read(source, nodes, has_rate=rate is not None)
    notes = [draft.summary(source.name), *draft.notes]
    demands = to_demands(source, draft.flows, nodes, notes, rate=per_lightpath, both_ways=both_ways)
    loaded = replace(instance, demands=demands)
    check_instance(loaded, source.name)
    return Imported(loaded, tuple(notes), (source.name,))


def read(source: Source, nodes: NodeIndex, has_rate: bool) -> Draft:
    def is_expected(cell: str) -> bool:
        return bool(nodes.get(cell)) or headings.names_source(cell) or headings.names_target(cell)

    table = read_table(source, is_expected)
    layout = _layout(Sheet(source, table.rows, nodes), has_rate)
    unit = _unit(layout, has_rate)
    if unit and not has_rate:
        source.fail(
            None,
            f"{quote(unit)} says that this traffic is a bit rate. Give the Gb/s of one lightpath "
            "with --rate, such as --rate 100.",
        )
    has_rate = has_rate and layout.has_amounts
    if has_rate and not unit and headings.rules_out_gbps(layout.heading):
        source.fail(
            None,
            f"{quote(layout.heading)} says that this traffic counts lightpaths, but --rate takes "
            "it for Gb/s. Leave out --rate, or head the traffic `Gb/s`.",
        )
    numerals = Numerals((entry.amount for entry in layout.entries), table.delimiter)
    draft = Draft(layout.description)
    for entry in layout.entries:
        if amount := _amount(source, entry, nodes, numerals, has_rate):
            draft.flows.append(Flow(entry.source, entry.target, entry.line, amount, has_rate))
        else:
            nodes.find(source, entry.line, entry.source)
            nodes.find(source, entry.line, entry.target)
    if has_rate:
        draft.flows = in_gbps(draft.flows, unit, draft.notes)
    if layout.unread:
        columns = f"column{'s' * (len(layout.unread) > 1)} {listing(layout.unread)}"
        draft.notes.append(f"Ignored the {columns}.")
    used = {row.line for row in layout.used}
    if skipped := [str(row.line) for row in table.rows if row.line not in used]:
        lines = f"line{'s' * (len(skipped) > 1)} {some(skipped)}"
        draft.notes.append(f"Skipped {lines}: titles, totals or remarks.")
    return draft


def _layout(sheet: Sheet, has_rate: bool) -> Layout:
    """Under the first header, or failing one, from the first row that looks like a demand."""
    top = range(min(len(sheet.rows), SAMPLE_ROWS))
    for at in top:
        if headed := matrix_at(sheet, at) or headed_list_at(sheet, at, has_rate):
            return headed
        if sum(map(sheet.is_node, sheet.rows[at].cells)) >= 2:
            break  # traffic has begun, and a header further down must not make a title of it
    bare = next(filter(None, (bare_list_at(sheet, at) for at in top)), None)
    if bare is None:
        sheet.source.fail(
            None,
            "no traffic was found. Give a list under the header `from,to,count`, or a square "
            "matrix with the network's node names along its first row and first column.",
        )
    return bare


def _unit(layout: Layout, has_rate: bool) -> str:
    """The caption that says the amounts are bit rates. "100 Gb/s services" does not say so."""
    is_counted = headings.rules_out_gbps if has_rate else headings.names_lightpaths
    for caption in layout.captions:
        if is_counted(caption):
            break
        if gbps_per_unit(caption):
            return caption
    return ""


def _amount(
    source: Source, entry: Entry, nodes: NodeIndex, numerals: Numerals, has_rate: bool
) -> Fraction | None:
    """An entry's amount; None if it has none or a wrong one."""
    cell = entry.amount
    is_diagonal = (nodes.get(entry.source) or entry.source) == nodes.get(entry.target)
    if cell in _NOTHING or (is_diagonal and not any(map(str.isdigit, cell))):
        return None
    value = numerals.value(cell)
    if value is None:
        fault = "is not a number. Write a plain one, or leave the cell empty"
    elif value and is_diagonal:
        fault = "is traffic from a node to itself. Remove it"
    elif numerals.is_ambiguous(cell):
        whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
        fault = f"could be {whole} or a decimal number. Write {whole} or {decimal}0"
    elif value < 0:
        fault = "is negative. Write 0 or more"
    elif value.denominator != 1 and not has_rate:
        fault = "is not a whole number of lightpaths. If it is Gb/s, give --rate"
    else:
        return value
    ends = f"from {quote(entry.source)} to {quote(entry.target)}"
    source.problem(entry.line, f"{quote(cell)}, {ends}, {fault}.")
    return None
