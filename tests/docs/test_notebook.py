"""docs/column-generation.ipynb runs in a real kernel, and its numbers are right.

After a change, store new outputs with `jupyter execute --inplace docs/column-generation.ipynb`.
"""

import ast
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

NOTEBOOK = Path(__file__).parents[2] / "docs" / "column-generation.ipynb"


@pytest.fixture(scope="module")
def executed():
    """The notebook, with one more cell that prints what it plots."""
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print((values, bounds))"))
    return nbclient.NotebookClient(notebook, timeout=300).execute()


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("which", ["stored", "executed"])
def test_it_shows_the_values_that_the_tutorial_derives(which, executed):
    shown = outputs(executed if which == "executed" else nbformat.read(NOTEBOOK, as_version=4))
    text = "".join(output.get("text", "") for output in shown)
    assert "value 0, u2 = 0, u3[A,C] = 1\nreduced cost 3: " in text
    assert "The LP is worth 5.5," in text
    assert "The plan accepts 5 of 8 requests." in text
    assert re.search(r"x\[\w>[BE]>\w\] = 0\.\d+ becomes [01]", text)
    assert "The plan accepts 7, and the bound is 8." in text
    assert "NSFNET's LP is worth 591, after" in text
    assert not any(output.get("name") == "stderr" for output in shown)


def test_it_draws_each_configuration_and_plots_true_bounds(executed):
    *shown, last = outputs(executed)
    values, bounds = ast.literal_eval(last.text)
    assert all(a <= b + 1e-9 for a, b in zip(values, values[1:], strict=False))
    assert values[-1] == pytest.approx(5.5)
    assert bounds[-1] == pytest.approx(5.5) == min(bounds)
    kinds = [kind for output in shown for kind in output.get("data", ())]
    assert kinds.count("image/svg+xml") == 1 + (len(values) - 1) + 2  # the network, and two plans
    assert kinds.count("image/png") == 1
