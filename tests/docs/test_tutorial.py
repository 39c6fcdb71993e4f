"""docs/tutorial.md is true: its commands print what it shows, and its hand calculations hold.

The LPs on tiny are degenerate, so a change to the solver may change the trace and break nothing
else. The failure then names the line of the page, and prints the new output to paste there. The
prose below each block discusses that block, so read it too.
"""

import itertools
import re
import shlex
import subprocess
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import brute_force
import pytest

import rwa_ampl

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


@dataclass
class Step:
    command: str
    shown: list = field(default_factory=list)
    """The lines of output, each with its line number on the page."""


def sessions(page=PAGE):
    """The commands under each heading. A block without a command continues the last output."""
    found, heading, console = {}, "", False
    for number, line in enumerate(page.splitlines(), 1):
        if line.startswith("```"):
            console = line == "```console"
        elif line.startswith("#"):
            heading = line.lstrip("# ")
        elif console and line.startswith("$ "):
            step = Step(line[2:])
            found.setdefault(heading, []).append(step)
        elif console:
            step.shown.append((number, line))
    return found


def first_difference(shown, output):
    """The first line shown that is not in its place in the output.

    A line of `...` skips any lines, and ` ...` within a line any part of it.
    """
    pattern = ""
    for number, line in shown:
        parts = map(re.escape, line.split(" ..."))
        pattern += r"(?:.*\n)*?" if line == "..." else "(?: .*)?".join(parts) + "\n"
        if not re.match(pattern, output):
            return f"line {number} of the page shows {line!r}"
    return None if re.fullmatch(pattern, output) else "the page leaves out the end"


@pytest.mark.parametrize("heading", sessions())
def test_commands_print_what_the_page_shows(heading, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_steps(sessions()[heading], command)


def check_steps(steps, command):
    """Run some commands in the current folder, and compare their output with the page's."""
    Path("instances").symlink_to(ROOT / "instances")
    for step in steps:
        program, *words = shlex.split(step.command)
        if program == "rwa-ampl":
            engine = [] if words[0] == "models" else ["--engine", "glpk"]
            status, out, err = command(*words, *engine)
            output = err + out
        else:
            status, output = subprocess.getstatusoutput(step.command)
        assert status == 0, output
        if difference := first_difference(step.shown, output):
            pytest.fail(f"{difference}, but it is now:\n$ {step.command}\n{output}", pytrace=False)


# The rest uses no solver. Nodes are letters, so a route is a word such as "ABED".

TINY = rwa_ampl.load("tiny")
T = {s + d: count for (s, d), count in TINY.demands.items()}
KM = {a + b: k.km for k in TINY.links for a, b in itertools.permutations((k.source, k.target))}
GIVEN = {"ABE", "EBA", "CBE", "EBC", "BED", "DEB", "DEF", "FED"}
AT_B, AT_E = (
    [a + node + b for a, b in itertools.permutations(ports, 2)]
    for node, ports in (("B", "ACE"), ("E", "BDF"))
)


def pieces(route, size):
    return [route[i : i + size] for i in range(len(route) - size + 1)]


def pair(route):
    return route[0] + route[-1]


def routes(connections):
    """Every route of a pair with traffic, through these connections of B and E."""

    def extend(route, target):
        if route[-1] == target:
            yield route
            return
        for fibre in KM:
            turn = route[-2:] + fibre[1]
            crosses = len(turn) < 3 or turn in connections or turn[1] not in "BE"
            if fibre[0] == route[-1] and fibre not in route and crosses and turn[0] != fibre[1]:
                yield from extend(route + fibre[1], target)

    return [route for s, d in T for route in extend(s, d) if s not in route[1:]]


def configurations(usable):
    found = [()]
    for route in usable:
        found += [
            (*others, route)
            for others in found
            if not any(fibre in other for fibre in pieces(route, 2) for other in others)
            and sum(pair(other) == pair(route) for other in others) < T[pair(route)]
        ]
    return found


def plans(usable):
    """What each choice of two configurations accepts, by pair."""
    columns = {tuple(sorted(map(pair, c))) for c in configurations(usable)}
    for first, second in itertools.combinations_with_replacement(columns, TINY.wavelengths):
        yield Counter(first + second) & Counter(T)


def best(usable):
    return max(plan.total() for plan in plans(usable))


def largest_reduced_cost(among, u2, u3):
    return max((sum(u3[pair(route)] for route in c) - u2 for c in among), default=0)


def table(first_heading):
    """The rows of a table on the page, headings first."""
    lines = re.search(rf"^\| {first_heading} \|.*\n(?:\|.*\n)+", PAGE, re.MULTILINE)[0].splitlines()
    return [[c.strip() for c in line.replace(">", "").split("|")[1:-1]] for line in lines]


def iterations():
    """The page's trace of `an`: value, u2, u3, and the new configuration with its reduced cost."""
    text = "\n".join(line for _, line in sessions()["The first master"][0].shown).replace(">", "")
    pattern = r"value (\S+), .*\n  u2 = (.*)\n  u3: (.*)\n  (?:new .* cost (.*): (.*)|no new)"
    for value, u2, u3, cost, new in re.findall(pattern, text):
        worth = Counter({p: float(u) for p, u in map(str.split, u3.split(", "))})
        yield float(value), float(u2), worth, float(cost or 0), new.split(", ") if new else []


def test_every_sum_on_the_page_is_right():
    sums = re.findall(r"`([-+*/(). \d]+) = ([.\d]+)`", PAGE)
    assert len(sums) > 10
    for expression, value in sums:
        assert eval(expression) == pytest.approx(float(value), abs=5e-4), expression


def test_half_the_budgets_allow_seven_lightpaths():
    halved = {node: replace(switch, budget=2) for node, switch in TINY.switching.items()}
    instance = replace(TINY, switching=halved)
    assert brute_force.optimum(instance, "oas", brute_force.Rules(cover_ports=False)) == 7


def test_the_table_of_routes_is_complete():
    _, _, *rows = table("pair")
    assert {row[0]: int(row[1]) for row in rows} == T
    listed = [route for row in rows for route in re.findall(r"`(\w+)`", row[2])]
    assert sorted(listed) == sorted(routes(GIVEN))


def test_each_iteration_prices_the_best_of_all_configurations():
    everything, generated = configurations(routes(GIVEN)), []
    for value, u2, u3, cost, new in iterations():
        dual_value = TINY.wavelengths * u2 + sum(T[p] * (1 - u3[p]) for p in T)
        assert dual_value == pytest.approx(value, abs=1e-3)
        assert largest_reduced_cost(generated, u2, u3) == pytest.approx(0, abs=1e-3)
        assert largest_reduced_cost(everything, u2, u3) == pytest.approx(cost, abs=1e-3)
        assert largest_reduced_cost([*generated, new], u2, u3) == pytest.approx(cost, abs=1e-3)
        generated.append(new)
    assert len(generated) == 6


def test_three_fibre_prices_prove_the_last_duals():
    *_, (_, u2, u3, _, _) = iterations()
    prices = Counter(AD=0.5, EB=0.5, ED=0.5)
    assert prices.total() == u2
    for route in routes(GIVEN):
        assert sum(prices[fibre] for fibre in pieces(route, 2)) == u3[pair(route)]


def test_the_fractional_solution_is_feasible_and_worth_the_lp_value():
    (_, _, *pairs), _, *rows, (_, _, *accepted) = table("configuration")
    *generating, (value, *_) = iterations()
    z = [float(row[1]) for row in rows]
    columns = [Counter(map(pair, new)) for *_, new in generating]
    assert [list(map(int, row[2:])) for row in rows] == [[c[p] for p in pairs] for c in columns]
    assert sum(z) == TINY.wavelengths
    y = [min(T[p], sum(n * c[p] for n, c in zip(z, columns, strict=True))) for p in pairs]
    assert y == list(map(float, accepted))
    assert sum(y) == value == 5.5


def test_the_answers_with_given_connections_by_enumeration():
    usable = routes(GIVEN)
    everything = list(plans(usable))
    assert best(usable) == 5
    weighted = max(everything, key=lambda y: y.total() + 2 * y["AC"])
    assert (weighted["AC"], weighted.total()) == (2, 4)
    assert max(y.total() for y in everything if all(y[p] >= T[p] // 2 for p in T)) == 5
    short = [route for route in usable if len(route) <= 3]
    assert (sorted(short), best(short)) == (["AD", "EBA", "EDA"], 4)


def test_the_answers_with_chosen_connections_by_enumeration():
    def km(route):
        return sum(KM[fibre] for fibre in pieces(route, 2))

    def two_way(at_node):
        return [{c for c in at_node if c not in (cut, cut[::-1])} for cut in at_node]

    assert best(routes({"ABC", "CBE", "EBA", "BEF", "FED"})) == 8
    everything = routes({*AT_B, *AT_E})
    assert min(km(route) for route in everything if pair(route) == "FA") == 290
    assert best([route for route in everything if km(route) <= 250]) == 7
    assert max(best(routes(b | e)) for b in two_way(AT_B) for e in two_way(AT_E)) == 7
    lean = itertools.product(AT_B, itertools.combinations(AT_E, 4))
    assert max(best(routes({b, *e})) for b, e in lean) == 6
