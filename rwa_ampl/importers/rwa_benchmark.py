"""This module reads files that start with a line of counts, as those of the RWA benchmark do.

The first line gives the counts: `nodes arcs` in a .net, `requests` in a .trf, and all three where
one file holds both. Each further line is an arc or a request, as two node numbers.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from rwa_ampl.importers.draft import Draft, Edge, Flow, Site
from rwa_ampl.importers.source import Source, counted, some
from rwa_ampl.importers.topology import lists_fibres
from rwa_ampl.reading.limits import MAX_NODES

FORMAT = "RWA benchmark"
_NO_WHOLE_NUMBER = re.compile(r'[^0-9\s,;|"]|[0-9]{16}')


def is_one(source: Source) -> bool:
    """Tell whether the first line gives counts, rather than a link between numbered nodes.

    A first line `3 2` announces 3 nodes and 2 arcs if two lines such as `0 1` and `1 2` follow. If
    the lines that follow are `2 7` and `7 3`, it is a link, because 3 nodes would include no node
    7.
    """
    head = _counts(source)
    if not head or source.name.lower().endswith(".net"):
        return bool(head)
    rows = [numbers for _, numbers in islice(_rows(source), 1, None)]
    pairs = [row for row in rows if len(row) == 2]
    # Wrong counts deserve their error, unless commas or a header show that this is a table.
    top = "".join(text for _, text in islice(source.lines(), 2))
    is_table = re.search(r"[,;|]", top) or re.match(r"#.* to\b", source.text)
    if len(head) == 1 and rows:  # a count of requests, unless it is a title or a matrix's corner
        return head != [0] and len(rows[0]) == 2 and (head[0] == len(rows) or not is_table)
    if 2 * len(pairs) < len(rows):
        return False
    highest = max(map(max, pairs), default=0)
    if sum(head[1:] or head) == len(rows) > 0 and (len(head) != 2 or head[0] >= highest):
        return True
    return not is_table and (len(head) != 2 or head[0] > highest > 0)


def is_requests(source: Source) -> bool:
    """Tell whether this is a .trf, rather than a table whose title is a number."""
    return len(_counts(source)) == 1 and is_one(source)


def requests_beside(network: Source) -> Source | None:
    """Return X.trf, if it lies beside X.net. Files such as X.12.trf are only named in a note."""
    path, found = Path(network.name), []
    with suppress(OSError):
        beside = (file for file in path.parent.iterdir() if file.suffix.lower() == ".trf")
        found = sorted(file for file in beside if file.name.startswith(f"{path.stem}."))
    if same := [file for file in found if file.stem == path.stem]:
        network.note(f"Found {same[0].name} beside {path.name}. --demands names another file.")
        return Source.read(same[0])
    if found:
        names = some([file.name for file in found], most=12)
        network.note(f"Left the traffic files beside it for --demands to choose from: {names}.")
    return None


def read(source: Source) -> Draft:
    """Read a network, its requests, or both."""
    (first, head), *rows = _rows(source)
    nodes, arcs, requests = (0, 0, *head) if len(head) == 1 else (*head, 0)[:3]
    source.limit(nodes, MAX_NODES, "nodes", first)
    if len(rows) != arcs + requests:
        source.problem(
            first,
            f"this line announces {counted(arcs, 'arc')} and {counted(requests, 'request')}, but "
            f"the file goes on for {counted(len(rows), 'line')}. Correct the counts or the lists. "
            "If this line is a link, head the file `from to`.",
        )
    draft = Draft(source, FORMAT)
    for index, (line, pair) in enumerate(rows):
        if len(pair) != 2:
            source.problem(line, "expected two node numbers, such as `0 1`.")
        elif index < arcs:
            draft.edges.append(Edge(str(pair[0]), str(pair[1]), line, directed=True))
        else:
            draft.flows.append(Flow(str(pair[0]), str(pair[1]), line))
    used = {number for _, pair in rows for number in pair}
    if start := int(nodes in used and 0 not in used):
        source.note(f"Counted the nodes from 1, as the lines use {nodes} and never 0.")
    draft.sites = [Site(str(node), str(node), first) for node in range(start, start + nodes)]
    if draft.edges and not lists_fibres(draft.edges):
        _settle_directions(draft)
    return draft


def _settle_directions(draft: Draft) -> None:
    """Take the arcs for one-way fibres if each lies on a cycle, or else for two-way links."""
    import networkx

    graph = networkx.DiGraph((edge.source, edge.target) for edge in draft.edges)
    if networkx.condensation(graph).number_of_edges():
        draft.edges = [replace(edge, directed=False) for edge in draft.edges]
        draft.source.note(
            "Took each line for a two-way link: one-way, some would have no way back."
        )
    else:
        draft.source.note(
            "Took each line for a one-way fibre, since each has a way back. "
            "If they are two-way links, replace the line of counts with `from to`."
        )


def _counts(source: Source) -> list[int]:
    _, head = next(_rows(source), (0, []))
    return head if len(head) <= 3 else []


def _rows(source: Source) -> Iterator[tuple[int, list[int]]]:
    """Yield each line with its whole numbers, or with none if it holds anything else."""
    for line, text in source.lines():
        if _NO_WHOLE_NUMBER.search(text):
            yield line, []
        elif numbers := re.findall("[0-9]+", text):
            yield line, list(map(int, numbers))
