"""The words that people head their columns with, in any letter case."""

from __future__ import annotations

import re

from rwa_ampl.importers.quantities import gbps_per_unit

_FILLER = re.compile(r"\b(?:node|site|city|name|id)\b|(?<=[abz] )end\b|\bend(?= [abz]\b)")
_SOURCES = {"from", "source", "src", "origin", "ingress", "start", "s", "a"}
_SOURCES |= {"von", "quelle", "de", "origine", "origen", "fra"}
_TARGETS = {"to", "destination", "dest", "dst", "target", "egress", "sink", "end", "d", "t", "b"}
_TARGETS |= {"z", "nach", "ziel", "vers", "destino", "til"}
_CHANNEL = "(?:lightpath|wavelength|channel|lambda)"
_CHANNELS = re.compile(rf"\b{_CHANNEL}s\b")
_LIGHTPATHS = re.compile(rf"\b(?:count|{_CHANNEL}s?)\b")
_WHICH_CHANNEL = re.compile(rf"{_CHANNEL}(?: (?:id|no|nr|number|index))?")
_QUANTITY = re.compile(r"\b(?:quantity|qty)\b")
_LINE_RATE = re.compile(r"\b(?:(?:bit)?rate|speed)\b")
_TRAFFIC = re.compile(r"demand|traffic|value|volume|amount|bandwidth|capacity|request|load|rate")
_OTHER_NUMBER = re.compile(r"\b(?:id|no|nr|km|hops|length|distance|cost|priority|year|date)\b|^$")
_TOTAL = re.compile(r"(?:grand |row |column |sub ?)?(?:totals?|sums?|summe|gesamt|totaal|σ)\b")


def names_source(heading: str) -> bool:
    return _is_among(heading, _SOURCES)


def names_target(heading: str) -> bool:
    return _is_among(heading, _TARGETS)


def names_lightpaths(heading: str) -> bool:
    """Whether the numbers below it count lightpaths. Under "Channel" they tell which one."""
    words = _words(heading)
    is_other = _WHICH_CHANNEL.fullmatch(words) or gbps_per_unit(heading)
    return bool(_LIGHTPATHS.search(words)) and not is_other


def names_count(heading: str) -> bool:
    is_quantity = _QUANTITY.search(_words(heading)) and not gbps_per_unit(heading)
    return bool(is_quantity) or names_lightpaths(heading)


def rules_out_gbps(heading: str) -> bool:
    """Whether it says "lightpaths" or the like in so many words, which a bare "count" does not."""
    return bool(_CHANNELS.search(_words(heading))) and not gbps_per_unit(heading)


def names_line_rate(heading: str) -> bool:
    return bool(_LINE_RATE.search(_words(heading)))


def names_unit(heading: str) -> bool:
    return _words(heading) in ("unit", "units")


def puts_target_first(corner: str) -> bool:
    """Whether a matrix's corner reads as "to/from" does."""
    rows, _, columns = corner.replace("\\", "/").partition("/")
    return names_target(rows) and names_source(columns)


def names_traffic(heading: str) -> bool:
    return bool(_TRAFFIC.search(heading.casefold()))


def names_other_number(heading: str) -> bool:
    """Whether the numbers below it are plainly not traffic."""
    words = _words(heading)
    return bool(_OTHER_NUMBER.search(words) or _WHICH_CHANNEL.fullmatch(words))


def names_total(label: str) -> bool:
    return bool(_TOTAL.match(label.casefold()))


def _is_among(heading: str, known: set[str]) -> bool:
    spellings = (_words(heading), _words(heading.casefold()))
    return any(_FILLER.sub("", words).strip() in known for words in spellings)


def _words(heading: str) -> str:
    """Such as "source node" for SourceNode, SOURCE_NODE or Source-Node."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
