"""The shipped models stay in the subset that AMPL and MathProg share."""

import re

import pytest

from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling import portability, source
from rwa_ampl.modelling.library import (
    PAPER,
    Library,
    describe,
    recorded,
    stock_files,
    worked_variants,
)
from rwa_ampl.modelling.statements import TextFile, split
from rwa_ampl.support.files import shipped

MODELS = shipped("models")

# MathProg takes AMPL's reserved words as names. The predefined ones would lose their meaning.
RESERVED = """
    Current IN INOUT Initial LOCAL OUT all binary by check complements contains default dimen div
    else environ exists forall if in integer less logical max min option setof shell_exitcode
    solve_exitcode solve_message solve_result solve_result_num suffix sum symbolic table then
    union until while within and or not cross diff inter mod symdiff Infinity abs card ceil count
    exp first floor last log member next ord prev prod round sqrt time trunc arc node net_in
    net_out from to obj coeff cover data end let fix solve display model
"""
MATHPROG_ONLY = r" (gmtime|str2time|time2str) \( "
_INDEX = re.compile(r"[{,] (?:(\w+)|\( ([\w ,]+) \)) in ")


def indices(statement):
    found = _INDEX.findall(" ".join(statement.tokens))
    return {name for names in found for name in re.findall(r"\w+", " ".join(names))}


def traps(text):
    """What in a model would fail in one of the two languages, or differ between them."""
    found = []
    for statement in split(TextFile("model", text)):
        names = {statement.name, *indices(statement)} - {""}
        found += (f"{n} is reserved" for n in names if n in RESERVED.split() or n[0] == "_")
        found += (f"{n} is too long" for n in names if len(n) > 24)
        if statement.kind == "other" or statement.tokens[0] in ("for", "table"):
            found.append(f"{statement.tokens[0]} is a command")
        if statement.tokens[:2] == ("check", "{") and not statement.outline.startswith("check :"):
            found.append("an indexed check needs its colon")
        if re.search(MATHPROG_ONLY, " ".join(statement.tokens)):
            found.append("only MathProg has this")
        found += filter(None, [portability.ampl_only(statement)])
    return found


@pytest.mark.parametrize("path", sorted(MODELS.rglob("*.mod")), ids=lambda path: path.name)
def test_a_shipped_model_has_no_traps(path):
    assert traps(path.read_text(encoding="ascii")) == []


@pytest.mark.parametrize(
    "text",
    [
        "param option;",
        "var _x;",
        "param p {all in 1..2};",
        "param p = 2;",
        "set S = 1..2;",
        "var x := 1;",
        "set S ordered;",
        "check {i in 1..2} i > 0;",
        "solve;",
        "data;",
    ],
)
def test_each_trap_is_noticed(text):
    assert traps(text)


@pytest.mark.parametrize("path", sorted(MODELS.rglob("*.dat")), ids=lambda path: path.parent.name)
def test_shipped_data_quotes_its_text_and_has_no_infinity(path):
    for statement in split(TextFile(path.name, path.read_text(encoding="utf-8"))):
        values = statement.tokens[statement.tokens.index(":=") :]
        assert not [token for token in values if token.isidentifier()]


@pytest.mark.parametrize("variant", [None, *worked_variants()], ids=lambda v: v and v.name)
def test_every_model_passes_the_translator(variant):
    library = Library(variant)
    with Engine("glpk") as engine:
        for name, stock in recorded().items():
            names = [*stock["after"], name]
            # The compact models go with the stock master, and some layers with the stock flows.
            needs_stock = "compact" in name or (
                "alpha" in library.lost(names) and name not in PAPER
            )
            if variant and (needs_stock or not library.edited(names)):
                continue
            # The compact models declare FIBRES themselves.
            if "master" in names and "compact" not in name:
                names += ["fibres", "regenerators"]
            model = source.Source(library, list(dict.fromkeys(names)))
            engine.proofread(model)
            assert variant or not [s for s in model.statements if indices(s) & model.declared]


def test_the_digests_of_the_stock_models_are_current():
    assert recorded() == {path.stem: describe(path) for path in stock_files()}, "run `make stock`"


def test_every_dummy_index_can_give_way_to_a_name_of_the_user():
    for statement in Library().statements(recorded()):
        assert all(name in statement.indices for name in indices(statement))
