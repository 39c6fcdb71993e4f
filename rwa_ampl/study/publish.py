"""Writes the study's CSV files, its pictures and its page. None of them holds a timing."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rwa_ampl.report import page, svg
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.spreadsheet import write_csv
from rwa_ampl.report.wording import amount, counted
from rwa_ampl.study import published
from rwa_ampl.study.outcomes import Exhibit, Outcomes
from rwa_ampl.support.files import together, write_text

TITLE = "Asymmetric nodes: the paper's experiments, rerun"
TERMS = {
    "an, oas, full": "Given switching, optimised switching within budgets, and full switching.",
    "SD_0 … SD_10": "Nested traffic: each level adds 0 to 4 requests to every pair of nodes.",
    "Bound": "A proven upper bound on all plans; for oas, on every choice of switching too.",
    "LP": "The master LP, shown only where column generation converged.",
    "Gap": "(bound − objective) / bound, the bound first rounded down for an integer objective.",
    "Gain": "The increase in accepted lightpaths over the given switching (an).",
    "W": "Wavelengths on each fibre.",
    "Gen., Sel.": "Configurations generated, and selected for the plan.",
}


def publish(folder: Path, exhibits: Sequence[Exhibit], outcomes: Outcomes, seed: int) -> Path:
    """Write every exhibit, and return the path of the page."""
    sections = (exhibit.html for exhibit in exhibits)
    terms = page.section("Terms", page.table([{"Term": t, "Meaning": m} for t, m in TERMS.items()]))
    path = folder / "index.html"
    with together():
        for exhibit in exhibits:
            write_csv(folder / f"{exhibit.name}.csv", exhibit.head, exhibit.rows)
            for name, picture in exhibit.pictures.items():
                write_text(folder / f"{name}.svg", svg.standalone(picture))
        write_text(path, page.document(TITLE, _header(outcomes, seed), *sections, terms))
    return path


def _header(outcomes: Outcomes, seed: int) -> Markup:
    plans = [outcome.plan for outcome in outcomes.values()]
    settings = sorted({f"method {plan.method} ({plan.engine}, {plan.solver})" for plan in plans})
    facts = [f"Seed {seed}", *settings, f"{counted(len(plans), 'run')}, every plan verified"]
    if stopped := sum(plan.status == "stopped" for plan in plans):
        facts.append(f"{amount(stopped)} stopped by the time limit")
    if edited := sorted({name for plan in plans for name in plan.edited}):
        facts.append(f"edited models: {', '.join(edited)}")
    return page.header(
        TITLE,
        facts,
        page.paragraph(
            "The paper's traffic, switching and budgets are unpublished. These runs use seeded "
            "instances of the same kind, so gaps, gains and trends can be compared, but counts "
            "of lightpaths cannot."
        ),
        page.note(f"The paper: {published.CITATION}."),
    )
