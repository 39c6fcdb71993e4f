"""The words that people head their columns with, in any letter case."""

from __future__ import annotations

import re

_FILLER = re.compile(r"\b(?:node|site|city|name|id)\b|(?<=[abz] )end\b|\bend(?= [abz]\b)")
_SOURCES = {"from", "source", "src", "origin", "ingress", "start", "s", "a"}
_SOURCES |= {"von", "quelle", "de", "origine", "origen", "fra"}
_TARGETS = {"to", "destination", "dest", "dst", "target", "egress", "sink", "end", "d", "t", "b"}
_TARGETS |= {"z", "nach", "ziel", "vers", "destino", "til"}
_LIGHTPATHS = re.compile(r"\b(?:count|(?:lightpath|wavelength|channel|lambda)s?)\b")
_TRAFFIC = re.compile(r"demand|traffic|value|volume|amount|bandwidth|capacity|request|load|rate")
_OTHER_NUMBER = re.compile(r"\b(?:id|no|nr|km|length|distance|cost|priority|year|date)\b|^$")
_TOTAL = re.compile(r"(?:grand |row |column |sub ?)?(?:totals?|sums?|summe|gesamt|totaal|σ)\b")


def names_source(heading: str) -> bool:
    return _is_among(heading, _SOURCES)


def names_target(heading: str) -> bool:
    return _is_among(heading, _TARGETS)


def names_lightpaths(heading: str) -> bool:
    return bool(_LIGHTPATHS.search(_words(heading)))


def names_traffic(heading: str) -> bool:
    return bool(_TRAFFIC.search(heading.casefold()))


def names_other_number(heading: str) -> bool:
    """Whether the numbers below it are plainly not traffic."""
    return bool(_OTHER_NUMBER.search(_words(heading)))


def names_total(label: str) -> bool:
    return bool(_TOTAL.match(label.casefold()))


def _is_among(heading: str, known: set[str]) -> bool:
    spellings = (_words(heading), _words(heading.casefold()))
    return any(_FILLER.sub("", words).strip() in known for words in spellings)


def _words(heading: str) -> str:
    """Such as "source node" for SourceNode, SOURCE_NODE or Source-Node."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
