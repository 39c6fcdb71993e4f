"""docs/models.md and docs/equations.md agree with the .mod files and with the driver."""

import re
from pathlib import Path

import pytest

import rwa_ampl
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.library import NEEDED, Library, recorded, worked_variants
from rwa_ampl.modelling.statements import TextFile, split
from rwa_ampl.problem.network import Network
from rwa_ampl.variants.edits import Edits

DOCS = Path(__file__).parents[2] / "docs"
PAGE, EQUATIONS = ((DOCS / f"{name}.md").read_text("utf-8") for name in ("models", "equations"))
QUOTED = dict(re.findall(r"```ampl\n# (\w+)\.mod\n(.*?)```", EQUATIONS, re.DOTALL))


def rows(headings):
    """The rows of the table whose headings start so."""
    body = re.search(rf"^\| {re.escape(headings)} .*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in body.splitlines()]


def names(cell):
    return re.findall(r"`(.*?)`", cell)


@pytest.mark.parametrize("model", ["master", "pricing", "oas", "oas_pricing"])
def test_the_quoted_declarations_are_the_models_own(model):
    stock = {statement.name: statement for statement in Library()[model].statements}
    quoted = {statement.name: statement for statement in split(TextFile(model, QUOTED[model]))}
    for name, statement in quoted.items():
        assert statement.text == stock[name].text
    assert {s.name for s in stock.values() if s.kind in ("constraint", "objective")} <= set(quoted)


def test_every_equation_of_the_paper_is_shown():
    comments = " ".join(re.findall(r"^#.*", "".join(QUOTED.values()), re.MULTILINE))
    assert set(map(int, re.findall(r"\((\d+)\)", comments))) == set(range(1, 19))


def test_every_model_and_worked_variant_is_listed():
    assert set(re.findall(r"`(\w+)\.mod`", EQUATIONS)) | set(QUOTED) == set(recorded())
    variants = {name for row in rows("the rule is about") for name in names(row[3])}
    variants |= {name for row in rows("the formulation") for name in names(row[0])}
    assert variants == {folder.name for folder in worked_variants()}


@pytest.mark.parametrize("row", rows("model | the driver sets"), ids=lambda row: row[0])
def test_the_names_that_the_driver_sets_and_needs(row):
    (model,), sets, _, must_stay = map(names, row)
    net = Network(rwa_ampl.load("tiny"), "oas")
    given = {
        *model_data.traffic(net),
        *model_data.expanded_graph(net),
        *model_data.columns(net, {}),
    }
    given |= {"USABLE", "u2", "u3", "u13"}
    declared = {s.name for s in Library()[model].statements if s.kind in ("set", "param")}
    assert set(sets) == declared & given
    assert must_stay == NEEDED[model].split()


@pytest.mark.parametrize("row", rows("edit | example"), ids=lambda row: row[0])
def test_each_kind_of_edit_keeps_the_bounds_stated(row, tmp_path):
    kind, example, routing, pricing = row
    (tmp_path / f"{kind.partition(':')[0]}.add.mod").write_text(names(example)[0])
    edits = Edits(Library(tmp_path), Network(rwa_ampl.load("tiny"), "an"))
    assert (edits.has_flow_bound, edits.has_lagrangian_bound) == (
        routing != "lost",
        pricing != "lost",
    )
