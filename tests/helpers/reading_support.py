"""Samples and Hypothesis strategies for the tests of the readers, verifier and generator."""

import unicodedata

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.reading.names import name_fault

HARBOUR = """\
name: harbour
wavelengths: 2
nodes:
  - Quay
  - {name: Hub, lon: 4.5, lat: 51.9}
  - Tårn
  - Isle
links:
  - [Quay, Hub]
  - {id: north, from: Hub, to: Tårn, km: 12.5}
  - {id: south, from: Hub, to: Tårn, directed: true}
switching:
  Hub:
    budget: 3
    connections:
      - {from: Quay, to: north, directed: true}
demands:
  - [Quay, Tårn, 3]
  - {from: Tårn, to: Quay, count: 1}
  - [Hub, Tårn, 1]
"""

AWKWARD_NAMES = [
    *("NO", "on", "01", "1", "1.10", "12:30", "null", "~", "1e3", "2001-01-01", "<<", "=", "-"),
    *("a: b", "a #b", "it's", '"', "[x]", "{y}", "a,b", "*z", "&z", "!z", " pad ", "\\n", "?"),
    *("A", "B", "A-B", "A-B.2", "Bodø", "Hà Nội", "東京", "🛰", "x" * 200, "'" * 200),
]


def harbour_plan():
    """A valid `an` plan for HARBOUR, as fresh JSON data."""
    via_hub = {"from": "Quay", "to": "Tårn", "nodes": ["Quay", "Hub", "Tårn"]}
    direct = {"from": "Hub", "to": "Tårn", "nodes": ["Hub", "Tårn"]}
    return {
        "format": 1,
        "instance": "harbour",
        "problem": "an",
        "wavelengths": 2,
        "requested": 5,
        "accepted": 3,
        "objective": 3,
        "bound": 3.0,
        "gap": 0.0,
        "status": "optimal",
        "switching": {"Hub": [["Quay-Hub", "north"]]},
        "lightpaths": [
            {**via_hub, "wavelength": 1, "links": ["Quay-Hub", "north"]},
            {**via_hub, "wavelength": 2, "links": ["Quay-Hub", "north"]},
            {**direct, "wavelength": 1, "links": ["south"]},
        ],
        "blocked": [
            {"from": "Quay", "to": "Tårn", "count": 1, "reason": "no_capacity"},
            {"from": "Tårn", "to": "Quay", "count": 1, "reason": "no_route"},
        ],
    }


def seeded(examples):
    """Settings for a property test that runs the same examples every time."""
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def mutated(text, rng):
    """The text after a few slips of the keyboard or the clipboard."""
    scraps = [*"[]{},:-#&*!|>'\"\t\n 0?%\\", "null", "1e999", "-1", "<<: ", "\n---\n", "\\ud800"]
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 1, 1, 4, 25])
        other = rng.randrange(len(text) + 1)
        text = text[:start] + rng.choice(["", rng.choice(scraps), text[other:][:20]]) + text[end:]
    return text


def crossings(node, links):
    """Every (link in, link out) that a node could connect."""
    entering = [x.id for x in links if node == x.target or (node == x.source and not x.directed)]
    leaving = [x.id for x in links if node == x.source or (node == x.target and not x.directed)]
    return [(a, b) for a in entering for b in leaving if a != b]


names = st.sampled_from(AWKWARD_NAMES) | (
    st.text(min_size=1, max_size=6)
    .map(lambda text: unicodedata.normalize("NFC", text))
    .filter(lambda text: name_fault(text) is None)
)
_numbers = st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def instances(draw, names=names):
    """Small multigraphs with one-way links, any switching and any demands."""
    nodes = draw(st.lists(names, min_size=2, max_size=5, unique=True))
    pairs = st.sampled_from([(a, b) for a in nodes for b in nodes if a != b])
    links = {}
    for source, target in draw(st.lists(pairs, max_size=8)):
        link_id = draw(st.just(f"{source}-{target}"[:200]) | names)
        if link_id not in nodes:
            km = draw(st.none() | _numbers.map(abs))
            links[link_id] = Link(link_id, source, target, draw(st.booleans()), km)
    switching = {}
    for node in nodes:
        chosen = tuple(x for x in sorted(crossings(node, links.values())) if draw(st.booleans()))
        switch = Switch(draw(st.none() | st.integers(0, 9)), draw(st.sampled_from([chosen, None])))
        if switch != Switch():
            switching[node] = switch
    positions = st.just(()) | st.tuples(_numbers, _numbers)
    return Instance(
        name=draw(names),
        wavelengths=draw(st.integers(1, 1600)),
        nodes=tuple(Node(name, *draw(positions)) for name in nodes),
        links=tuple(links.values()),
        switching=switching,
        demands=draw(st.dictionaries(pairs, st.integers(1, 99), max_size=6)),
    )
