"""Write the paper's models in other words at random, without changing what they say."""

from __future__ import annotations

import random
import re

from rwa_ampl.modelling.library import stock_text
from rwa_ampl.modelling.statements import Statement, rename

_RELATION = re.compile(r" (<=|>=|=) ")
_TURNED = {"<=": ">=", ">=": "<=", "=": "="}
_FACTORS = ("2", "0.5", "1000", "0.001", "(1/3)", "7e-5")
_READ_BY_NAME = ("Wavelengths", "Support", "Installed")
_BOUNDS_AS_ROWS = {
    ("master", "y"): ("var y {SD} integer;", "{(s,d) in SD}: y[s,d] >= 0;"),
    ("master", "z"): ("var z {CONFIGS} integer;", "{c in CONFIGS}: z[c] >= 0;"),
    ("oas", "x"): ("var x {CANDIDATES} integer >= 0;", "{l in CANDIDATES}: x[l] <= 1;"),
    ("pricing", "a"): ("var a {SD} integer;", "{(s,d) in SD}: a[s,d] >= 0;"),
    ("pricing", "lit"): ("var lit {ARCS};", "{l in ARCS}: 0 <= lit[l];"),
    ("pricing", "alpha"): (
        "var alpha {(s,d) in SD, l in USABLE[s,d]} integer >= 0;",
        "{(s,d) in SD, l in USABLE[s,d]}: alpha[s,d,l] <= 1;",
    ),
    ("oas_pricing", "b"): ("var b {CANDIDATES} integer <= 1;", "{l in CANDIDATES}: b[l] >= 0;"),
}
_ROWS_AS_BOUNDS = {
    ("master", "Demand"): ("y", "var y {(s,d) in SD} integer >= 0, <= T[s,d];"),
    ("pricing", "Demand"): ("a", "var a {(s,d) in SD} integer >= 0, <= T[s,d];"),
    ("pricing", "Disjoint"): ("lit", "var lit {ARCS} >= 0, <= 1;"),
}


def rewritten_models(draws: random.Random, problem: str, count: int) -> dict[str, str]:
    """The files of a variant in which about `count` statements are rewritten, by file name."""
    names = ["master", "pricing", *(["oas", "oas_pricing"] if problem == "oas" else [])]
    stock = {(name, s.name): s for name in names for s in stock_text(name).statements}
    rows = [key for key, s in stock.items() if s.kind == "constraint"]
    choices = [*rows, *(key for key in _BOUNDS_AS_ROWS if key in stock)]
    texts: dict[tuple[str, str], str] = {}
    for key in draws.sample(choices, min(count, len(choices))):
        model, name = key
        if key in texts:
            continue
        if key in _BOUNDS_AS_ROWS:
            texts[key] = "{}\nsubject to Bound_{name} {}".format(*_BOUNDS_AS_ROWS[key], name=name)
            continue
        variable, declaration = _ROWS_AS_BOUNDS.get(key, ("", ""))
        if variable and (model, variable) not in texts and draws.random() < 0.3:
            texts |= {key: "", (model, variable): declaration}
        else:
            texts[key] = _rewritten_row(draws, stock[key])

    files = {}
    for model in dict.fromkeys(model for model, _ in texts):
        keys = [key for key in stock if key[0] == model]
        last = [key for key in keys if key in rows]
        draws.shuffle(last)
        order = [*(key for key in keys if key not in last), *last]
        files[f"{model}.mod"] = "".join(texts.get(key, stock[key].text) + "\n" for key in order)
    return files


def _rewritten_row(draws: random.Random, statement: Statement) -> str:
    """Some of: other indices, another name, other sides, a factor, an equality as two rows."""
    text = " ".join(statement.text.split())
    if draws.random() < 0.5:
        text = rename(text, {index: index * 2 for index in statement.indices})
    indexing, body = re.fullmatch(r"subject to \w+ ?(\{.*?\})?: (.*);", text).groups("")  # type: ignore[union-attr]
    outside = (m for m in _RELATION.finditer(body) if _depth(body[: m.start()]) == 0)
    left, relation, right = body[: (at := next(outside)).start()], at[1], body[at.end() :]
    keeps_name = statement.name in _READ_BY_NAME or draws.random() < 0.6
    name = statement.name if keeps_name else f"My{statement.name}"
    relations = {name: relation}
    if relation == "=" and draws.random() < 0.5:
        relations = {name: "<=", f"{name}Too": ">="}

    written = []
    for name, relation in relations.items():
        k = draws.choice(_FACTORS)
        forms = (
            f"{left} {relation} {right}",
            f"{right} {_TURNED[relation]} {left}",
            f"-({right}) + {left} {relation} 0",
            f"{k} * ({left}) {relation} {k} * ({right})",
            f"-{k} * ({left}) + 1 {_TURNED[relation]} 1 - {k} * ({right})",
        )
        written.append(f"s.t. {name} {indexing}: {draws.choice(forms)};")
    return "\n".join(written)


def _depth(text: str) -> int:
    """How many brackets are open at the end of a text."""
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
