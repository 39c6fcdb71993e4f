"""This module knows the words that people head their columns with, in any letter case."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import lru_cache

from rwa_ampl.importers import units


class Kind(Enum):
    """What a heading says of the numbers below it."""

    LIGHTPATHS = auto()
    COUNT = auto()
    """They count something, as under "Quantity"."""
    VOLUME = auto()
    """They are traffic in a stated unit."""
    TRAFFIC = auto()
    """They are traffic, in no stated unit."""
    OTHER = auto()
    """They are plainly no traffic."""
    UNKNOWN = auto()


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FILLER = re.compile(r"\b(?:node|site|city|name|id)\b|(?<=[abz] )end\b|\bend(?= [abz]\b)")
_NUMBERED_END = re.compile(r"(?:n|node|site|city|end|endpoint|location) ?([12])")
_SOURCES = _vocabulary(
    "from source src origin ingress start s a u i von quelle de origine origen fra"
)
_TARGETS = _vocabulary(
    "to destination dest dst target egress sink end d t b z v j nach ziel vers destino til"
)
_CHANNEL = re.compile(r"(?:lightpath|wavelength|channel|lambda)s?|lps|λs?|waves|wellenlängen")
_COUNTS = _vocabulary(
    "count counts quantity qty number num nb n services circuits connections anzahl menge nombre "
    "quantité cantidad quantità quantidade antal antall aantal määrä liczba"
)
# Whatever stands before these, the heading means traffic: "IP traffic", but not "Error rate".
_SURELY_TRAFFIC = _vocabulary(
    "traffic demand demands bandwidth bw bitrate throughput verkehr bedarf bandbreite trafic "
    "demande débit tráfico demanda traffico trafikk trafik"
)
_TRAFFIC = _SURELY_TRAFFIC | _vocabulary(
    "value volume amount capacity request requests load rate speed forecast flow"
)
_QUALIFIERS = _vocabulary(
    "of the in total sum required requested offered needed planned expected new peak busy hour "
    "average avg mean max min year fy q h x bit data line service client unit units size per pair"
)
_NO_TRAFFIC = _vocabulary(
    "cost price growth free spare available used lost blocked dropped carried system protected "
    "unprotected limit link links"
)
_OTHER = _vocabulary(
    "id no nr index row km hops length distance priority date latency delay loss osnr class type"
)
_WHICH_CHANNEL = re.compile(r"(?:lightpath|wavelength|channel|lambda|λ)(?: (?:number|num))?")
_MAY_NUMBER_ROWS = re.compile(r"(?:(?:demand|request|flow) ?)?(?:number|num|nb|n)?")
_BIT_RATE = re.compile(r"\b(?:(?:bit)?rate|speed|bandwidth|bw|throughput|bandbreite|débit)\b")
_SERVICES = re.compile(r"\b(?:services|circuits|connections)\b")
_OTHER_MATRIX = re.compile(
    r"(?:distance|length|latency|delay|cost|loss|hop|km|adjacency)s?"
    r"(?: matrix)?(?: in)?(?: \w{1,5})?"
)
_PROTECTED = re.compile(r"(?:is )?protect(?:ed|ion)?(?: (?:type|scheme|required|y n|1 1))?|1 1")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TOTAL = re.compile(r"(?:grand |row |column |sub ?)?(?:totals?|sums?|summe|gesamt|totaal|σ)\b")


def names_source(heading: str) -> bool:
    """Tell whether it heads the nodes where links or demands start, as "From" or "Node 1" does."""
    return _is_end(heading, _SOURCES, "1")


def names_target(heading: str) -> bool:
    """Tell whether it heads the nodes where links or demands end, as "To" or "Z-end" does."""
    return _is_end(heading, _TARGETS, "2")


def names_end(heading: str) -> bool:
    return names_source(heading) or names_target(heading)


def kind(heading: str) -> Kind:
    """Classify a heading by its words, such as "Requested lightpaths" or "IP traffic".

    It means an amount if all its words are words for amounts, or its last one always means traffic.
    """
    text = re.sub(r"(?i)\b(?:no|nr)\.? of\b|^#(?= ?\w)", "number of ", heading)
    said = _plain_words(_BRACKETS.sub(" ", text))
    bracketed = _plain_words(" ".join(_BRACKETS.findall(text)))
    if _NO_TRAFFIC.intersection(said):
        return Kind.OTHER
    if units.rate_unit(heading):
        return Kind.VOLUME
    if _OTHER.intersection(said[-1:]) or _WHICH_CHANNEL.fullmatch(words(text)):
        return Kind.OTHER
    if said[1:] and said[-1] in ("g", "m", "t") and said[-2] in _TRAFFIC:
        said.pop()
    fits = all(w in _COUNTS or w in _TRAFFIC or _CHANNEL.fullmatch(w) for w in said)
    if not (fits or said[-1] in _SURELY_TRAFFIC or _CHANNEL.fullmatch(said[-1])):
        return Kind.UNKNOWN
    if said and _WHICH_CHANNEL.fullmatch(said[-1]):  # as in "Assigned wavelength"
        return Kind.UNKNOWN
    if any(map(_CHANNEL.fullmatch, said + bracketed)):
        return Kind.LIGHTPATHS
    if said and units.gbps_in(unit(heading)):
        return Kind.VOLUME
    if _COUNTS.intersection(said) - {"number"} or said == ["number"]:
        return Kind.COUNT
    if said:
        return Kind.TRAFFIC
    is_count = units.line_rate(heading) or words(heading) in ("requested", "required", "units")
    return Kind.COUNT if is_count else Kind.UNKNOWN


def unit(heading: str) -> str:
    """Return the unit that a heading states, known or not, or else the empty string."""
    if rate := units.rate_unit(heading):
        return rate
    if letter := re.search(r"(?<=[^\W\d])(?:_| in | )([GMTg])$", heading):
        return letter[1]
    for text in _BRACKETS.findall(heading):
        said = _plain_words(text)
        if text.strip() and not (said or re.search(r"\w", text)):
            return str(text.strip())  # a sign, such as %
        if not all(w in _COUNTS or w in _TRAFFIC or _CHANNEL.fullmatch(w) for w in said):
            return str(re.sub(r"(?i)^in ", "", text.strip()))
    return ""


def caption_unit(caption: str) -> str:
    """Do as `unit` does for a title or a footnote, where brackets and initials mean many things."""
    stated = units.rate_unit(caption)
    if len(stated) == 2 and not re.search(rf"(?i)(?:[(\[]|\bin |^){stated}", caption):
        stated = ""
    if stated or not names_amount(caption):
        return stated
    marked = [*_BRACKETS.findall(caption), *re.findall(r"(?i)\bin (\S+?)\.?$", caption)]
    return next((t for t in marked if units.gbps_in(t) or units.measures_no_traffic(t)), "")


def names_amount(text: str) -> bool:
    """Tell whether a heading, or a title such as "Traffic matrix", announces traffic."""
    return kind(re.sub(r"(?i)\b(?:in \S+|matrix)$", "", text)) not in (Kind.OTHER, Kind.UNKNOWN)


def is_unit(cell: str) -> bool:
    """Tell whether a cell holds nothing but a known unit."""
    is_rate = units.gbps_in(cell) or units.gbps_in(cell.lower())
    return bool(is_rate or units.measures_no_traffic(cell) or _CHANNEL.fullmatch(cell.lower()))


def names_lightpaths(text: str) -> bool:
    """Tell whether a text says "lightpaths" or the like. "Wavelength plan" does not."""
    said = words(text).replace("light path", "lightpath").split()
    named = (word for word in said if _CHANNEL.fullmatch(word))
    return any(word.endswith("s") or len(said) == 1 for word in named) and not units.rate_unit(text)


def names_other_matrix(caption: str) -> bool:
    """Tell whether it is the title of a matrix of distances or the like."""
    return bool(_OTHER_MATRIX.fullmatch(words(caption)))


def may_number_rows(heading: str) -> bool:
    """Tell whether a heading such as "Demand" could head row numbers as well as amounts."""
    return bool(_MAY_NUMBER_ROWS.fullmatch(words(heading)))


def names_bit_rate(heading: str) -> bool:
    """Tell whether a heading such as "Bandwidth" implies a bit rate without stating a unit."""
    return bool(_BIT_RATE.search(words(heading))) and kind(heading) is Kind.TRAFFIC


def names_services(heading: str) -> bool:
    """Tell whether a heading such as "Circuits" surely counts things, unlike a bare "Count"."""
    return bool(_SERVICES.search(words(heading))) and kind(heading) is Kind.COUNT


def names_protection(heading: str) -> bool:
    return bool(_PROTECTED.fullmatch(words(heading)))


def names_total(label: str) -> bool:
    return bool(_TOTAL.match(label.casefold()))


def words(heading: str) -> str:
    """Return a heading as plain words: "source node" for SourceNode or SOURCE_NODE."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _plain_words(text: str) -> list[str]:
    """Return the words that tell what is meant, without units, numbers and fillers."""
    spelt = words(units.without_rates(text)).replace("light path", "lightpath")
    return [word for word in re.findall(r"[^\W\d]+", spelt) if word not in _QUALIFIERS]


@lru_cache(maxsize=4096)  # the search for a header asks about the same cells many times
def _is_end(heading: str, known: frozenset[str], number: str) -> bool:
    spellings = (words(heading), words(heading.casefold()))
    if numbered := _NUMBERED_END.fullmatch(spellings[0]):
        return numbered[1] == number
    return any(_FILLER.sub("", each).strip() in known for each in spellings)
