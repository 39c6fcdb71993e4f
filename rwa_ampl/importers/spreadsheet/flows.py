"""From the cells of a list or a matrix to flows: numbers, units and protection."""

from __future__ import annotations

from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Flow
from rwa_ampl.importers.numerals import Numerals, either_reading
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.amounts import split_amount
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.traffic import conversion_note
from rwa_ampl.reading.findings import quote

_NOTHING = ("", "-", "–", "—")
_PROTECTED = ("yes", "y", "true", "1", "x", "1+1", "protected", "ja", "oui", "si", "sí", "wahr")
_UNPROTECTED = ("no", "n", "false", "0", "1+0", "unprotected", "none", "n/a", "nein", "nei", "non")
_GIVE_RATE = "Give the Gb/s of one lightpath with --rate, such as --rate 100"


class FlowReader:
    """Settles the unit of a layout's bare numbers, and then reads its entries."""

    def __init__(
        self, sheet: Sheet, layout: Layout, delimiter: str, has_rate: bool, is_named: bool
    ) -> None:
        """`is_named` says that the user chose the column, and so vouches for its heading."""
        self._sheet, self._source, self._layout = sheet, sheet.source, layout
        self._has_rate = has_rate and layout.has_amounts
        self._parts = [split_amount(entry.amount) or (1, "", "") for entry in layout.entries]
        self._numerals = Numerals((number for _, number, _ in self._parts), delimiter)
        self._cell_units = {unit: units.gbps_in(unit) for _, _, unit in self._parts if unit}
        self._unit = self._stated_unit(is_named) if layout.has_amounts else ""
        self._each: Fraction | None = None
        """The Gb/s that a bare 1 stands for, where the sheet says so."""
        if self._unit:
            self._each = units.gbps_in(self._unit)
        elif self._has_rate and not self._cell_units:
            self._each = self._line_rate(is_named)
        elif not (is_named or self._cell_units or layout.unit) and headings.names_bit_rate(
            layout.heading
        ):
            self._source.fail(
                None,
                f"{quote(layout.heading)} suggests a bit rate. {_GIVE_RATE}. "
                "If it counts lightpaths, name it with --column.",
            )

    def flows(self) -> list[Flow]:
        flows = []
        for entry, parts in zip(self._layout.entries, self._parts, strict=True):
            if amount := self._amount(entry, *parts):
                place, protected = self._source.place(entry.line), self._is_protected(entry)
                flows.append(
                    Flow(
                        entry.source, entry.target, place, amount, self._has_rate, False, protected
                    )
                )
            else:
                self._sheet.nodes.find(self._source, entry.line, entry.source)
                self._sheet.nodes.find(self._source, entry.line, entry.target)
        return flows

    def notes(self) -> list[str]:
        if not self._has_rate or not self._layout.entries:
            return []
        if stated := list(filter(None, (self._unit, *self._cell_units))):
            return [
                conversion_note(unit) for unit in stated if units.gbps_in(unit) not in (1, None)
            ]
        if self._each:
            return [
                f"Took {quote(self._layout.heading)} for services of {float(self._each):g} Gb/s."
            ]
        return [conversion_note("")]

    def _stated_unit(self, is_named: bool) -> str:
        """The bit rate in the unit column, else in the heading, else in the nearest caption."""
        layout, heading = self._layout, self._layout.heading
        kind = headings.kind(heading)
        headed = headings.unit(heading)
        if is_named and not units.rate_unit(heading) and not units.gbps_in(headed):
            headed = ""
        if layout.unit and not headings.names_lightpaths(layout.unit):
            return self._checked(layout.unit, layout.unit)
        if headed and (kind is not Kind.LIGHTPATHS or units.measures_no_traffic(headed)):
            return self._checked(headed, heading)
        if layout.unit or kind is Kind.LIGHTPATHS:
            if self._has_rate:
                self._refuse_rate(layout.unit or heading, "says that this traffic counts")
            return ""
        if "count" in headings.words(heading).split() and not self._has_rate:
            return ""
        for caption in layout.captions:
            if unit := headings.caption_unit(caption):
                return self._checked(unit, caption)
            if headings.names_lightpaths(caption):
                if self._has_rate and headings.kind(caption) is Kind.LIGHTPATHS and not heading:
                    self._refuse_rate(caption, "says that this traffic counts")
                break
        return ""

    def _checked(self, unit: str, text: str) -> str:
        if units.gbps_in(unit) is None:
            within = "" if unit == text else f", in {quote(text)},"
            if units.gbps_in(unit.lower()):
                bits = f"{unit[0].upper()}b/s"
                self._source.fail(
                    None,
                    f"{quote(unit)}{within} could be bits or bytes. "
                    f"Write {bits} for bits, or {bits.replace('b', 'B')} for bytes.",
                )
            self._source.fail(
                None,
                f"{quote(unit)}{within} is no known unit of traffic. Give the traffic in "
                f"lightpaths, or in a bit rate such as {units.RATES}. "
                "If it is no unit, remove it.",
            )
        if not self._has_rate:
            self._source.fail(
                None, f"{quote(text)} says that this traffic is a bit rate. {_GIVE_RATE}."
            )
        return unit

    def _line_rate(self, is_named: bool) -> Fraction | None:
        """The size of what a heading such as "10G services" counts."""
        heading = self._layout.heading
        size = units.line_rate(heading)
        if size:
            is_doubtful = headings.kind(heading) is not Kind.COUNT
        else:
            is_doubtful = headings.names_services(heading) and not is_named
        if is_doubtful:
            self._refuse_rate(heading, "suggests that this traffic counts")
        return size

    def _refuse_rate(self, text: str, says: str) -> None:
        self._source.fail(
            None,
            f"{quote(text)} {says} lightpaths, but --rate takes it for Gb/s. "
            "Leave out --rate, or head the traffic `Gb/s`.",
        )

    def _amount(self, entry: Entry, times: int, number: str, unit: str) -> Fraction | None:
        """An entry's amount; None if it has none or a wrong one."""
        cell, nodes = entry.amount, self._sheet.nodes
        is_diagonal = (nodes.get(entry.source) or entry.source) == nodes.get(entry.target)
        if cell in _NOTHING or (is_diagonal and not any(map(str.isdigit, cell))):
            return None
        value, each = self._numerals.value(number), self._cell_units.get(unit, self._each)
        if value is None:
            fault = "is not a number. Write a plain one, or leave the cell empty"
        elif unit and each is None:
            fault = f"is in no known unit. Write a plain number, or one in {units.RATES}"
        elif unit and not self._has_rate:
            self._source.fail(entry.line, f"{quote(cell)} is a bit rate. {_GIVE_RATE}.")
        elif value and each is None and any(self._cell_units.values()) and self._has_rate:
            fault = "has no unit, though other cells have one. Add it"
        elif value and is_diagonal:
            fault = "is traffic from a node to itself. Remove it"
        elif self._numerals.is_ambiguous(number):
            fault = either_reading(number)
        elif value < 0:
            fault = "is negative. Write 0 or more"
        elif value.denominator != 1 and not self._has_rate:
            fault = "is not a whole number of lightpaths. If it is Gb/s, give --rate"
        else:
            return value * times * (each or 1) * self._services(entry)
        self._problem(entry, cell, fault)
        return None

    def _services(self, entry: Entry) -> int:
        count = Fraction(1) if entry.times == "1" else self._numerals.value(entry.times)
        if count is None or count < 0 or count % 1 or self._numerals.is_ambiguous(entry.times):
            self._problem(entry, entry.times, "is no count of services. Write a whole number")
            return 0
        return int(count)

    def _is_protected(self, entry: Entry) -> bool:
        word = entry.protected.casefold().replace(" ", "").removesuffix(".0")
        if word not in (*_PROTECTED, *_UNPROTECTED, *_NOTHING, "falsch"):
            fault = "does not say whether it has 1+1 protection. Write yes or no"
            self._problem(entry, entry.protected, fault)
        return word in _PROTECTED

    def _problem(self, entry: Entry, cell: str, fault: str) -> None:
        ends = f"from {quote(entry.source)} to {quote(entry.target)}"
        self._source.problem(entry.line, f"{quote(cell)}, {ends}, {fault}.")
