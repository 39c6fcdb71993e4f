"""Rules to compose variants from. Each function draws one Rule for the instance at hand."""

from collections import Counter, defaultdict

from brute_force import Turn, budgets, hops, possible_turns
from variant_oracle import Rule, pair

KINDS = defaultdict(list)
"""The functions, by what their rules are about. A variant has at most one objective, and
one change to a stock statement.
"""

ACCEPTED = "sum {(s,d) in SD} y[s,d]"
ROUTES = "sum {(s,d) in SD} a[s,d]"
LIT = "sum {c in CONFIGS} z[c]"


def kind(name):
    def register(function):
        KINDS[name].append(function)
        return function

    return register


class Draw:
    """Random parts of an instance, each with its spelling in a model."""

    def __init__(self, random, instance):
        self.instance, self.T, self.W = instance, instance.demands, instance.wavelengths
        self.random, self.number, self.one_of = random, random.randint, random.choice

    def pairs(self, count):
        return [(p, f"'{p[0]}','{p[1]}'") for p in self.random.sample(list(self.T), count)]

    def fibres(self, count):
        chosen = self.random.sample(list(hops(self.instance)), count)
        return [
            (hop, f"sum {{l in FIBRES: link[l] = '{hop.link}' and tail[l] = '{hop.tail}'}}")
            for hop in chosen
        ]

    def node(self):
        return self.one_of(self.instance.nodes).name

    def turn(self):
        nodes = budgets(self.instance)
        turn = self.one_of([t for node in nodes for t in possible_turns(self.instance, node)])
        ports = f"port_in[l] = '{turn.into}' and port_out[l] = '{turn.out}'"
        return turn, f"sum {{l in AT['{turn.node}']: {ports}}} x[l]"


def routes_of(p):
    return lambda routes: sum(pair(route) == p for route in routes)


def fibres_where(test):
    return lambda routes: sum(test(hop) for route in routes for hop in route)


def on(fibre):
    return fibres_where(lambda hop: hop == fibre)


length = fibres_where(lambda hop: hop.km)
fibres = fibres_where(lambda hop: 1)


@kind("y")
def pair_cap(draw):
    [(p, name)], most = draw.pairs(1), draw.number(0, 1)
    return Rule({"master": f"PairCap: y[{name}] <= {most};"}, plan=lambda f: f.y[p] <= most)


@kind("y")
def pair_floor(draw):
    [(p, name)] = draw.pairs(1)
    least = draw.number(1, draw.T[p])
    return Rule({"master": f"PairFloor: y[{name}] >= {least};"}, plan=lambda f: f.y[p] >= least)


@kind("y")
def total_floor(draw):
    least = draw.number(1, 4)
    return Rule({"master": f"Floor: {ACCEPTED} >= {least};"}, plan=lambda f: f.y.total() >= least)


@kind("y")
def half_of_all(draw):
    text = "Half {(s,d) in SD}: y[s,d] >= floor(T[s,d] / 2);"
    return Rule({"master": text}, plan=lambda f: all(f.y[p] >= n // 2 for p, n in draw.T.items()))


@kind("y")
def all_or_nothing(draw):
    text = "var granted {SD} binary; Whole {(s,d) in SD}: y[s,d] = T[s,d] * granted[s,d];"
    return Rule({"master": text}, plan=lambda f: all(f.y[p] in (0, n) for p, n in draw.T.items()))


@kind("y")
def equal_pairs(draw):
    (p, one), (q, other) = draw.pairs(2)
    return Rule({"master": f"Equal: y[{one}] = y[{other}];"}, plan=lambda f: f.y[p] == f.y[q])


@kind("y")
def rivals(draw):
    (p, one), (q, other) = draw.pairs(2)
    text = f"var wins binary; One: y[{one}] <= 3 * wins; Other: y[{other}] <= 3 - 3 * wins;"
    return Rule({"master": text}, plan=lambda f: not (f.y[p] and f.y[q]))


@kind("load")
def fibre_cap(draw):
    [(hop, over)], most = draw.fibres(1), draw.number(0, draw.W - 1)
    text = f"FibreCap: {over} load[l] <= {most};"
    return Rule({"master": text}, totals={hop: on(hop)}, plan=lambda f: f.total[hop] <= most)


@kind("load")
def fibre_floor(draw):
    [(hop, over)] = draw.fibres(1)
    text = f"FibreFloor: {over} load[l] >= 1;"
    return Rule({"master": text}, totals={hop: on(hop)}, plan=lambda f: f.total[hop] >= 1)


@kind("load")
def balance(draw):
    (one, first), (other, second) = draw.fibres(2)
    return Rule(
        {"master": f"Balance: {first} load[l] = {second} load[l];"},
        totals={one: on(one), other: on(other)},
        plan=lambda f: f.total[one] == f.total[other],
    )


@kind("load")
def duct(draw):
    most, ids = draw.number(1, 2 * draw.W - 1), [link.id for link in draw.instance.links]
    text = f"Duct {{l in FIBRES}}: sum {{m in FIBRES: link[m] = link[l]}} load[m] <= {most};"
    return Rule(
        {"master": text},
        totals={k: fibres_where(lambda hop, k=k: hop.link == k) for k in ids},
        plan=lambda f: all(f.total[k] <= most for k in ids),
    )


@kind("load")
def transit(draw):
    node, most = draw.node(), draw.number(0, 2)
    entering = f"sum {{l in FIBRES: head[l] = '{node}'}} load[l]"
    text = f"Transit: {entering} - sum {{(s,d) in SD: d = '{node}'}} y[s,d] <= {most};"
    passing = {"transit": lambda routes: sum(h.head == node for r in routes for h in r[:-1])}
    return Rule({"master": text}, totals=passing, plan=lambda f: f.total["transit"] <= most)


@kind("load")
def km_budget(draw):
    most = 100 * draw.number(3, 15)
    text = f"KmBudget: sum {{l in FIBRES}} km[l] * load[l] <= {most};"
    return Rule({"master": text}, totals={"km": length}, plan=lambda f: f.total["km"] <= most)


@kind("x")
def two_way(draw):
    text = (
        "TwoWay {v in BUDGETED, l in AT[v], m in AT[v]: "
        "port_in[l] = port_out[m] and port_out[l] = port_in[m]}: x[l] = x[m];"
    )
    possible = {t for node in budgets(draw.instance) for t in possible_turns(draw.instance, node)}
    return Rule(
        {"oas": text}, plan=lambda f: {Turn(t.node, t.out, t.into) for t in f.x} & possible <= f.x
    )


@kind("x")
def settled(draw):
    (turn, x), value = draw.turn(), draw.number(0, 1)
    return Rule({"oas": f"Settled: {x} = {value};"}, plan=lambda f: (turn in f.x) == value)


@kind("x")
def few_connections(draw):
    most = max(sum(budgets(draw.instance).values()) - draw.number(1, 2), 0)
    text = f"Few: sum {{l in CANDIDATES}} x[l] <= {most};"
    return Rule({"oas": text}, plan=lambda f: len(f.x) <= most)


@kind("x")
def tied_to_traffic(draw):
    (turn, x), [(p, name)] = draw.turn(), draw.pairs(1)
    return Rule({"oas": f"Tied: {x} <= y[{name}];"}, plan=lambda f: (turn in f.x) <= f.y[p])


@kind("a")
def route_cap(draw):
    most = draw.number(1, 3)
    return Rule({"pricing": f"Cap: {ROUTES} <= {most};"}, wavelength=lambda w: len(w) <= most)


@kind("a")
def route_floor(draw):
    """The empty configuration breaks it, which an unlit wavelength may."""
    least = draw.number(2, 3)
    return Rule({"pricing": f"Least: {ROUTES} >= {least};"}, wavelength=lambda w: len(w) >= least)


@kind("a")
def worth_lighting(draw):
    least = draw.number(2, 3)
    text = f"var on binary; Enough: {ROUTES} >= {least} * on; Dark {{l in FIBRES}}: lit[l] <= on;"
    return Rule({"pricing": text}, wavelength=lambda w: len(w) >= least)


@kind("a")
def symmetric(draw):
    def holds(routes):
        a = Counter(map(pair, routes))
        return all(a[s, d] == a[d, s] for s, d in draw.T if (d, s) in draw.T)

    text = "Symmetric {(s,d) in SD: (d,s) in SD}: a[s,d] = a[d,s];"
    return Rule({"pricing": text}, wavelength=holds)


@kind("a")
def escort(draw):
    (p, one), (q, other) = draw.pairs(2)
    text = f"Escort: a[{one}] <= a[{other}];"
    return Rule({"pricing": text}, wavelength=lambda w: routes_of(p)(w) <= routes_of(q)(w))


@kind("a")
def apart(draw):
    (p, one), (q, other) = draw.pairs(2)
    text = f"Apart: a[{one}] + a[{other}] <= 1;"
    return Rule({"pricing": text}, wavelength=lambda w: routes_of(p)(w) + routes_of(q)(w) <= 1)


@kind("a")
def even(draw):
    text = f"var half integer >= 0; Even: {ROUTES} = 2 * half;"
    return Rule({"pricing": text}, wavelength=lambda w: len(w) % 2 == 0)


@kind("a")
def bounded_variable(draw):
    low, high = draw.one_of([(1, 2), (2, 3), (-1, 1), (2, 2)])
    text = f"var count >= {low - 2}, <= {high - 2}; Count: count = {ROUTES} - 2;"
    return Rule({"pricing": text}, wavelength=lambda w: low <= len(w) <= high)


@kind("lit")
def lit_cap(draw):
    most = draw.number(1, 4)
    text = f"LitCap: sum {{l in FIBRES}} lit[l] <= {most};"
    return Rule({"pricing": text}, wavelength=lambda w: fibres(w) <= most)


@kind("lit")
def lit_floor(draw):
    """A flow round a cycle, which is no lightpath, could meet it."""
    least = draw.number(2, 4)
    text = f"LitFloor: sum {{l in FIBRES}} lit[l] >= {least};"
    return Rule({"pricing": text}, wavelength=lambda w: fibres(w) >= least)


@kind("lit")
def crosstalk(draw):
    (one, first), (other, second) = draw.fibres(2)
    text = f"Crosstalk: {first} lit[l] + {second} lit[l] <= 1;"
    return Rule({"pricing": text}, wavelength=lambda w: on(one)(w) + on(other)(w) <= 1)


@kind("lit")
def together(draw):
    (one, first), (other, second) = draw.fibres(2)
    text = f"Together: {first} lit[l] = {second} lit[l];"
    return Rule({"pricing": text}, wavelength=lambda w: on(one)(w) == on(other)(w))


@kind("lit")
def crossings(draw):
    most = draw.number(0, 2)
    text = f"Crossings: sum {{l in CONNECTIONS}} lit[l] <= {most};"
    return Rule({"pricing": text}, wavelength=lambda w: fibres(w) - len(w) <= most)


@kind("lit")
def keep_off(draw):
    [(p, name)], link = draw.pairs(1), draw.one_of(draw.instance.links).id
    over = f"l in USABLE[{name}] inter FIBRES: link[l] = '{link}'"
    return Rule(
        {"pricing": f"KeepOff {{{over}}}: alpha[{name},l] = 0;"},
        wavelength=lambda w: not any(pair(r) == p and h.link == link for r in w for h in r),
    )


@kind("lit")
def by_way_of(draw):
    """Here too a cycle could stand in for the route."""
    [(p, name)], [(hop, over)] = draw.pairs(1), draw.fibres(1)
    over = over.replace("in FIBRES", f"in USABLE[{name}] inter FIBRES")
    return Rule(
        {"pricing": f"Via: {over} alpha[{name},l] >= a[{name}];"},
        wavelength=lambda w: all(pair(route) != p or hop in route for route in w),
    )


@kind("route")
def max_hops(draw):
    most = draw.number(1, 3)
    text = f"Hops: sum {{l in FIBRES}} takes[l] <= {most};"
    return Rule({"route": text}, route=lambda r: len(r) <= most)


@kind("route")
def max_turns(draw):
    most = draw.number(0, 2)
    text = f"Turns: sum {{l in CONNECTIONS}} takes[l] <= {most};"
    return Rule({"route": text}, route=lambda r: len(r) - 1 <= most)


@kind("route")
def latency(draw):
    short, long = 100 * draw.number(1, 3), 100 * draw.number(3, 6)
    limit = f"sum {{(s,d) in SD}} (if T[s,d] = 1 then {short} else {long}) * serves[s,d]"
    return Rule(
        {"route": f"Latency: sum {{l in FIBRES}} km[l] * takes[l] <= {limit};"},
        route=lambda r: length([r]) <= (short if draw.T[pair(r)] == 1 else long),
    )


@kind("route")
def no_long_spans(draw):
    [(p, name)] = draw.pairs(1)
    text = f"Short {{l in FIBRES: km[l] > 200}}: takes[l] + serves[{name}] <= 1;"
    return Rule({"route": text}, route=lambda r: pair(r) != p or all(h.km <= 200 for h in r))


@kind("route")
def not_both(draw):
    (one, first), (other, second) = draw.fibres(2)
    text = f"NotBoth: {first} takes[l] + {second} takes[l] <= 1;"
    return Rule({"route": text}, route=lambda r: not (one in r and other in r))


@kind("route")
def tenths(draw):
    """Three tenths add up to more than 0.3 in floating point."""
    text = "Tenths: sum {l in ARCS} 0.1 * takes[l] <= 0.3;"
    return Rule({"route": text}, route=lambda r: len(r) <= 2)


@kind("route")
def closed_fibre(draw):
    [(hop, over)] = draw.fibres(1)
    return Rule({"route": f"Closed: {over} takes[l] = 0;"}, route=lambda r: hop not in r)


@kind("route")
def no_transit(draw):
    node = draw.node()
    ending = f"sum {{(s,d) in SD: d = '{node}'}} serves[s,d]"
    text = f"NoTransit: sum {{l in FIBRES: head[l] = '{node}'}} takes[l] <= {ending};"
    return Rule({"route": text}, route=lambda r: all(hop.head != node for hop in r[:-1]))


@kind("z")
def spare_wavelength(draw):
    return Rule({"master": f"Spare: {LIT} <= W - 1;"}, plan=lambda f: f.lit < draw.W)


@kind("z")
def once(draw):
    """Without the second row, spare routes could tell two equal wavelengths apart."""
    all_lit = "NoSpare {(s,d) in SD}: y[s,d] = sum {c in CONFIGS} a[c,s,d] * z[c];"
    return Rule({"master": f"Once {{c in CONFIGS}}: z[c] <= 1; {all_lit}"}, distinct=True)


@kind("z")
def not_linear_in_the_column(draw):
    (p, one), (q, other) = draw.pairs(2)
    text, total = draw.one_of(
        [
            (f"sum {{c in SERVING[{one}]}} z[c]", lambda w: routes_of(p)(w) > 0),
            (f"sum {{c in CONFIGS}} min(a[c,{one}], 1) * z[c]", lambda w: routes_of(p)(w) > 0),
            (f"sum {{c in CONFIGS}} a[c,{one}] ** 2 * z[c]", lambda w: routes_of(p)(w) ** 2),
            (
                f"sum {{c in CONFIGS}} a[c,{one}] * a[c,{other}] * z[c]",
                lambda w: routes_of(p)(w) * routes_of(q)(w),
            ),
            ("sum {c in CONFIGS: size[c] > 1} z[c]", lambda w: len(w) > 1),
            ("sum {c in CONFIGS} size[c] * z[c] / 3", lambda w: len(w) / 3),
        ]
    )
    size = "param size {c in CONFIGS} := sum {(s,d) in SD} a[c,s,d]; " * ("size" in text)
    return Rule(
        {"master": f"{size}Bent: {text} <= 1;"},
        totals={"bent": total},
        plan=lambda f: f.total["bent"] <= 1 + 1e-9,
    )


@kind("z")
def small_only(draw):
    most = draw.number(1, 2)
    text = f"Small {{c in CONFIGS: sum {{(s,d) in SD}} a[c,s,d] > {most}}}: z[c] = 0;"
    return Rule({"master": text}, wavelength=lambda w: len(w) <= most)


@kind("z")
def carried_cap(draw):
    [(p, name)] = draw.pairs(1)
    text = f"Carried: sum {{c in CONFIGS}} a[c,{name}] * z[c] <= 1;"
    return Rule({"master": text}, plan=lambda f: f.y[p] <= 1)


@kind("z")
def well_used(draw):
    text = f"WellUsed: 2 * {LIT} <= {ACCEPTED};"
    return Rule({"master": text}, plan=lambda f: 2 * f.lit <= f.y.total())


def _priced(draw, declaration, term):
    """A user's part of the reduced cost: mostly right, but also left out or wrong."""
    charge = draw.one_of([f"- {term}", f"- {term}", "", f"+ {term}", f"- 2 * {term}"])
    return declaration if charge else "", charge


@kind("entry")
def band(draw):
    most = draw.number(0, draw.W - 1)
    dual, charge = _priced(draw, "param u_Band default 0;", "u_Band * amplified")
    return Rule(
        {
            "master": "param amplified {CONFIGS} default 0; "
            f"Band: sum {{c in CONFIGS}} amplified[c] * z[c] <= {most};",
            "pricing": "var amplified binary; "
            f"Amplified {{l in FIBRES: km[l] > 100}}: amplified >= lit[l]; {dual}",
        },
        totals={"band": lambda w: any(hop.km > 100 for route in w for hop in route)},
        plan=lambda f: f.total["band"] <= most,
        charge=charge,
    )


@kind("entry")
def colours(draw):
    """An entry with an index of its own: a node sends on few wavelengths."""
    most, nodes = draw.number(1, max(draw.W - 1, 1)), [node.name for node in draw.instance.nodes]
    term = "sum {v in NODES} u_Colours[v] * sends[v]"
    dual, charge = _priced(draw, "param u_Colours {NODES} default 0;", term)
    return Rule(
        {
            "master": "param sends {CONFIGS, NODES} default 0; "
            f"Colours {{v in NODES}}: sum {{c in CONFIGS}} sends[c,v] * z[c] <= {most};",
            "pricing": "var sends {NODES} binary; "
            f"Sends {{(s,d) in SD}}: a[s,d] <= T[s,d] * sends[s]; {dual}",
        },
        totals={v: lambda w, v=v: any(route[0].tail == v for route in w) for v in nodes},
        plan=lambda f: all(f.total[v] <= most for v in nodes),
        charge=charge,
    )


@kind("entry")
def fibre_quota(draw):
    """An entry in a row of either direction, whose dual has either sign."""
    sign, limit = draw.one_of([(1, draw.number(2, 6)), (-1, draw.number(2, 4))])
    dual, charge = _priced(draw, "param u_Quota default 0;", "u_Quota * spans")
    return Rule(
        {
            "master": "param spans {CONFIGS} default 0; "
            f"Quota: sum {{c in CONFIGS}} spans[c] * z[c] {'<=' if sign > 0 else '>='} {limit};",
            "pricing": f"var spans >= 0; Spans: spans = sum {{l in FIBRES}} lit[l]; {dual}",
        },
        totals={"spans": fibres},
        plan=lambda f: sign * f.total["spans"] <= sign * limit,
        charge=charge,
    )


@kind("entry")
def odd_declaration(draw):
    """An entry with a default that is not 0, with CONFIGS as its second index, or below 0."""
    [(p, name)] = draw.pairs(1)
    declared, at, index, sign = draw.one_of(
        [
            ("{CONFIGS} default 1", "c", "", 1),
            ("{1..1, CONFIGS} default 0", "1,c", "{1..1}", 1),
            ("{CONFIGS} default 0", "c", "", -1),
        ]
    )
    member = "odd[1]" if index else "odd"
    return Rule(
        {
            "master": f"param odd {declared}; "
            f"OddCap: ({sign}) * sum {{c in CONFIGS}} odd[{at}] * z[c] <= 1;",
            "pricing": f"var odd {index}; Odd: {member} = ({sign}) * a[{name}];",
        },
        plan=lambda f: f.y[p] <= 1,
    )


@kind("stock")
def master_restated(draw):
    """The same rows in other words, which change the duals' signs and sizes."""
    support = "y[s,d] - sum {c in SERVING[s,d]} a[c,s,d] * z[c] <= 0"
    old, new = draw.one_of(
        [
            (f"{LIT} <= W", f"W - {LIT} >= 0"),
            (f"{LIT} <= W", "sum {c in CONFIGS} 3 * z[c] <= 3 * W"),
            (support, "sum {c in CONFIGS} a[c,s,d] * z[c] - y[s,d] >= 0"),
            (support, "y[s,d] / 4 - sum {c in CONFIGS} a[c,s,d] * z[c] / 4 <= 0"),
            (support, support.replace("<=", "=")),
        ]
    )
    return Rule({}, change=("master", old, new))


@kind("stock")
def master_changed(draw):
    old, new, plan = draw.one_of(
        [
            ("z[c] <= W", "z[c] <= W - 1", lambda f: f.lit < draw.W),
            ("y[s,d] <= T[s,d]", "y[s,d] <= min(T[s,d], 1)", lambda f: max(f.y.values()) <= 1),
            ("y {SD} integer >= 0", "y {SD} binary", lambda f: max(f.y.values()) <= 1),
            ("y {SD} integer >= 0", "y {SD} integer >= 1", lambda f: min(f.y.values()) >= 1),
        ]
    )
    return Rule({}, change=("master", old, new), plan=plan)


@kind("stock")
def pricing_changed(draw):
    def single(routes):
        return len(set(map(pair, routes))) == len(routes)

    def short(routes):
        return all(hop.km <= 200 for route in routes for hop in route)

    old, new, wavelength = draw.one_of(
        [
            ("a[s,d] <= T[s,d]", "a[s,d] <= 1", single),
            ("var a {SD} integer >= 0", "var a {SD} binary", single),
            (
                "lit[l] <= 1",
                "lit[l] <= (if l in FIBRES then (if km[l] <= 200 then 1) else 1)",
                short,
            ),
            (
                "var lit {ARCS} >= 0",
                "var lit {l in ARCS} >= 0, <= (if l in FIBRES then 1 else 0)",
                lambda w: fibres(w) == len(w),
            ),
        ]
    )
    return Rule({}, change=("pricing", old, new), wavelength=wavelength)


@kind("stock")
def pricing_steered(draw):
    old, new = draw.one_of(
        [
            ("a[s,d] - u2 - toll", "a[s,d] - 2 * u2 - toll"),
            ("var toll >= 0", "var toll >= 0.7"),
            ("a[s,d] <= T[s,d]", "a[s,d] <= (if u3[s,d] > 0.6 then T[s,d])"),
        ]
    )
    return Rule({}, change=("pricing", old, new), steers=True)


@kind("steering")
def helper_edited(draw):
    """A helper model serves the search, so a constraint there binds no plan."""
    name, text = draw.one_of(
        [
            ("routing", "Thin: sum {r in ROUTES} route_flow[r] <= 1;"),
            (
                "routing",
                "maximize Halved: master_value / 2 - 99 * sum {(s,d) in SD} route_loan[s,d];",
            ),
            ("packing", "Lone: sum {r in ROUTES} Take[r] <= 1;"),
            ("feasibility", f"Idle: {LIT} <= 0;"),
        ]
    )
    return Rule({name: text}, steers=True)


@kind("steering")
def picky(draw):
    text = f"Picky {{(s,d) in SD: u3[s,d] < {draw.one_of([0.4, 0.9, 1.5])}}}: a[s,d] = 0;"
    return Rule({"pricing": text}, steers=True)


@kind("steering")
def picky_at_one_remove(draw):
    text = "set CHEAP := {(s,d) in SD: u3[s,d] < 0.9}; Skip {(s,d) in CHEAP}: a[s,d] = 0;"
    return Rule({"pricing": text}, steers=True)


@kind("steering")
def only_large_gains(draw):
    return Rule({"pricing": "Gain: sum {(s,d) in SD} u3[s,d] * a[s,d] >= u2 + 0.6;"}, steers=True)


@kind("steering")
def hop_toll(draw):
    relation, rate = draw.one_of(["=", ">="]), draw.one_of([0.2, 0.6, 1.1])
    text = f"HopToll: toll {relation} {rate} * sum {{l in FIBRES}} lit[l];"
    return Rule({"pricing": text}, steers=True)


@kind("steering")
def other_pricing_objective(draw):
    charge = draw.one_of(["- 0.3 * sum {l in FIBRES} lit[l]", f"+ {ROUTES}", "- 0.5"])
    return Rule({}, charge=charge, steers=True)


@kind("objective")
def weights(draw):
    weight = {p: draw.one_of([-1, 0, 0.5, 1, 2, 3.25]) for p in draw.T}
    terms = " + ".join(f"({w}) * y['{s}','{d}']" for (s, d), w in weight.items())
    text = f"maximize Weighted: {terms};"
    return Rule({"master": text}, value=lambda f: sum(w * f.y[p] for p, w in weight.items()))


@kind("objective")
def fewest_blocked(draw):
    text = "minimize Blocked: sum {(s,d) in SD} (T[s,d] - y[s,d]);"
    return Rule({"master": text}, value=lambda f: f.y.total() - sum(draw.T.values()))


@kind("objective")
def max_min(draw):
    (p, one), (q, other) = draw.pairs(2)
    text = (
        f"var share >= 0; ShareOne: y[{one}] >= share * T[{one}]; "
        f"ShareOther: y[{other}] >= share * T[{other}]; maximize Fair: 10 * share + {ACCEPTED};"
    )
    return Rule(
        {"master": text},
        value=lambda f: 10 * min(f.y[p] / draw.T[p], f.y[q] / draw.T[q]) + f.y.total(),
    )


@kind("objective")
def km_cost(draw):
    rate = draw.one_of([0.0002, 0.002, 0.004, -0.001])
    text = f"maximize Profit: {ACCEPTED} - ({rate}) * sum {{l in FIBRES}} km[l] * load[l];"
    return Rule(
        {"master": text}, totals={"km": length}, value=lambda f: f.y.total() - rate * f.total["km"]
    )


@kind("objective")
def peak_load(draw):
    (one, first), (other, second) = draw.fibres(2)
    text = (
        f"var peak; PeakOne: peak >= {first} load[l]; PeakOther: peak >= {second} load[l]; "
        f"maximize Level: {ACCEPTED} - 1.5 * peak;"
    )
    return Rule(
        {"master": text},
        totals={one: on(one), other: on(other)},
        value=lambda f: f.y.total() - 1.5 * max(f.total[one], f.total[other]),
    )


@kind("objective")
def wavelength_cost(draw):
    cost = draw.one_of([0.5, 1, 1.5, 2.5])
    text = f"maximize Net: {ACCEPTED} - {cost} * {LIT};"
    return Rule({"master": text}, value=lambda f: f.y.total() - cost * f.lit)


@kind("objective")
def fewest_wavelengths(draw):
    least = draw.number(2, 4)
    text = f"Carry: {ACCEPTED} >= {least}; minimize Used: {LIT};"
    return Rule({"master": text}, plan=lambda f: f.y.total() >= least, value=lambda f: -f.lit)


@kind("objective")
def entry_cost(draw):
    _, charge = _priced(draw, "", "0.4 * crossed")
    return Rule(
        {
            "master": "param crossed {CONFIGS} default 0; "
            f"maximize Thrift: {ACCEPTED} - 0.4 * sum {{c in CONFIGS}} crossed[c] * z[c];",
            "pricing": "var crossed >= 0; Crossed: crossed = sum {l in CONNECTIONS} lit[l];",
        },
        totals={"crossed": lambda w: fibres(w) - len(w)},
        value=lambda f: f.y.total() - 0.4 * f.total["crossed"],
        charge=charge,
    )


@kind("x objective")
def connection_cost(draw):
    cost = draw.one_of([0.3, 1, 1.5])
    text = f"maximize Lean: {ACCEPTED} - {cost} * sum {{l in CANDIDATES}} x[l];"
    return Rule({"oas": text}, value=lambda f: f.y.total() - cost * len(f.x))
