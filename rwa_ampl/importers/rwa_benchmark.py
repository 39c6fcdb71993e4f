"""The RWA benchmark files: a .net with a .trf, or both in one file.

The first line gives the counts: `nodes arcs` in a .net, `requests` in a .trf, and all three in the
one-file form. Each further line is one directed arc or one request, its nodes counted from 0.
"""

from __future__ import annotations

import re
from itertools import islice
from pathlib import Path

from rwa_ampl.importers.draft import Draft, Edge, Flow, Site, counted
from rwa_ampl.importers.source import MAX_FIBRES, MAX_RECORDS, Source
from rwa_ampl.reading import limits

FORMAT = "RWA benchmark"

_WHOLE = re.compile(r"[0-9]{1,15}")


def counts(source: Source) -> list[int]:
    """The numbers that head a benchmark file; none if it is another kind of file."""
    for _, words in islice(source.lines_of_words(), 1):
        if len(words) <= 3 and all(map(_WHOLE.fullmatch, words)):
            return [int(word) for word in words]
    return []


def is_one(source: Source) -> bool:
    """Whether the first line gives counts, rather than the first link between numbered nodes."""
    head = counts(source)
    sample = [words for _, words in islice(source.lines_of_words(), 1, 200)]
    if not head or source.name.lower().endswith(".net"):
        return bool(head)
    if 2 * sum(map(_is_pair, sample)) < len(sample):
        return False
    highest = max((int(word) for words in sample if _is_pair(words) for word in words), default=0)
    is_counted = len(head) == 2 and head[1] == len(sample) > 0 and head[0] >= highest
    return len(head) != 2 or is_counted or head[0] > highest > 0


def is_requests(source: Source) -> bool:
    """Whether this is a .trf, rather than a table whose title is a number."""
    second = [words for _, words in islice(source.lines_of_words(), 1, 2)]
    return len(counts(source)) == 1 and all(_is_pair(words) for words in second)


def request_files(network: Path) -> list[Path]:
    """The .trf files beside a .net that share its stem, such as NSF.trf or NSF.12.trf."""
    try:
        beside = sorted(network.parent.iterdir())
    except OSError:
        return []
    prefix = f"{network.stem}."
    return [p for p in beside if p.name.startswith(prefix) and p.suffix.lower() == ".trf"]


def read(source: Source) -> Draft:
    head = counts(source)
    nodes, arcs, requests = (0, 0, *head) if len(head) == 1 else (*head, 0)[:3]
    rows = source.lines_of_words()
    first, _ = next(rows)
    source.limit(nodes, limits.MAX_NODES, "nodes", first)
    source.limit(arcs, MAX_FIBRES, "arcs", first)
    source.limit(requests, MAX_RECORDS, "requests", first)

    draft = Draft(FORMAT)
    draft.sites = [Site(str(node), str(node), first) for node in range(nodes)]
    listed = 0
    for listed, (line, words) in enumerate(rows, start=1):
        if not _is_pair(words):
            source.problem(line, "expected two node numbers, such as `0 1`.")
            continue
        start, end = (str(int(word)) for word in words)
        if listed <= arcs:
            draft.edges.append(Edge(start, end, line, directed=True))
        elif listed <= arcs + requests:
            draft.flows.append(Flow(start, end, line))
    if listed != arcs + requests:
        source.problem(
            first,
            f"this line announces {counted(arcs, 'arc')} and {counted(requests, 'request')}, but "
            f"the file goes on for {counted(listed, 'line')}. Correct the counts or the lists. "
            "If this line is a link, head the file `from to`.",
        )
    return draft


def _is_pair(words: list[str]) -> bool:
    return len(words) == 2 and all(map(_WHOLE.fullmatch, words))
