"""Charts put points where their values belong, and appear only where they have a line to show."""

import re
from dataclasses import replace

import pytest
from first_fit import first_fit
from test_report import STAR, pictures, words

from rwa_ampl.problem.plan import Convergence, Step
from rwa_ampl.reading import loads
from rwa_ampl.report import convergence_page, render_report
from rwa_ampl.report.charts import Series, line_chart

ITERATIONS = (Convergence(1, None), Convergence(2, 12), Convergence(2.9, 3.9), Convergence(3, 3))


def lines(chart):
    """The heights of the points on each line of a chart, without the samples in its key."""
    paths = (path for path in pictures(chart)[0].findall("path") if path.get("stroke-width") == "2")
    return [list(map(float, re.findall(r"[ML]\S+ ([\d.]+)", path.get("d")))) for path in paths]


def tick_heights(chart):
    texts = pictures(chart)[0].findall("text")
    return {text.text: float(text.get("y")) for text in texts if text.get("text-anchor") == "end"}


def titles(page):
    return [picture.get("aria-label") for picture in pictures(page)]


def test_a_logarithmic_axis_spaces_powers_evenly_and_leaves_out_zero():
    points = [(0.1, 0), (0.2, 1e-3), (0.3, 1e-2), (0.4, 1e-1)]
    intervals = [(0, 1e-3), (2e-4, 2e-3), (0.009, 0.02), (0.09, 0.11)]
    chart = line_chart([Series("an", points, intervals=intervals)], "x", "y", logarithmic=True)
    at = tick_heights(chart)
    assert list(at) == ["0.0001", "0.001", "0.01", "0.1", "1"]
    assert lines(chart) == [[at["0.001"], at["0.01"], at["0.1"]]]
    assert at["0.001"] - at["0.01"] == pytest.approx(at["0.1"] - at["1"], abs=0.2)
    assert line_chart([Series("an", points[:1])], "x", "y", logarithmic=True) == ""


def test_the_report_plots_the_master_and_the_bound_by_iteration():
    star = loads(STAR)
    page = render_report(star, replace(first_fit(star), convergence=ITERATIONS))
    chart = page[page.index("Column generation") :]
    at, (master, bound) = tick_heights(chart), lines(chart)
    assert (len(master), master[1], master[-1]) == (4, at["2"], bound[-1])
    assert (len(bound), bound[0]) == (3, at["12"])


def test_the_page_of_a_comparison_names_every_run():
    page = convergence_page("<t>", {"<stock>": ITERATIONS, "quick": ITERATIONS[3:], "failed": ()})
    assert "<stock> 4 3 3 quick 1 3 3 failed 0 – –" in words(page)
    assert "<stock>: Lagrangian bound quick: master LP" in words(page)
    assert len(pictures(page)) == 2
    assert pictures(convergence_page("t", {"quick": ITERATIONS[3:]})) == []


def test_a_chart_with_one_point_is_left_out():
    star = replace(loads(STAR), demands={("hub", "a"): 2})
    history = (Step("lp", None, 2), Step("assign", 2, 2))
    plan = replace(first_fit(star), history=history, convergence=ITERATIONS[3:])
    assert not [title for title in titles(render_report(star, plan)) if " by " in title]
