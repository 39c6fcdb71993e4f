"""The results of a simulation as sentences, as a page with a plot, and as JSON and CSV files."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from rwa_ampl.instance_yaml import save_instance
from rwa_ampl.report import page
from rwa_ampl.report.charts import Series, line_chart
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.spreadsheet import write_csv
from rwa_ampl.simulation.estimates import Curve, Point
from rwa_ampl.support.files import together, write_text

FILES = JSON, CSV, PAGE, CHOSEN = "blocking.json", "blocking.csv", "blocking.html", "instance.yaml"


def write_outputs(curves: Sequence[Curve], folder: Path) -> list[Path]:
    """Write the figures, the page and, for `oas`, the chosen switching. Return the paths."""
    chosen = [curve.instance for curve in curves if curve.problem == "oas" and not curve.plan]
    with together():
        write_text(folder / JSON, to_json(curves))
        write_csv(
            folder / CSV,
            ["switching", *(field.name for field in fields(Point))],
            ([curve.label, *astuple(point)] for curve in curves for point in curve.points),
        )
        write_text(folder / PAGE, _page(curves))
        if chosen:
            save_instance(chosen[0], folder / CHOSEN)
    return [folder / name for name in FILES if chosen or name != CHOSEN]


def to_json(curves: Sequence[Curve]) -> str:
    return json.dumps([curve.to_dict() for curve in curves], indent=1, ensure_ascii=False) + "\n"


def target_rows(curves: Sequence[Curve]) -> list[dict[str, str]]:
    """Return a table of each switching's load at the target."""
    return [
        {
            "switching": curve.label,
            f"load at {_percent(curve.target)} blocking": (
                f"{curve.load_at_target:.3g}" if curve.load_at_target else "not bracketed"
            ),
        }
        for curve in curves
    ]


def point_rows(curves: Sequence[Curve]) -> list[dict[str, str]]:
    """Return a table of the blocking at each load."""
    return [
        {
            "switching": curve.label,
            "load": f"{point.load:g}",
            "blocking": "too few calls" if point.too_few else _percent(point.blocking),
            "95% interval": f"{_percent(point.low)} to {_percent(point.high)}",
        }
        for curve in curves
        for point in curve.points
    ]


def notes(curves: Sequence[Curve], most_pairs: int | None = None) -> Iterator[str]:
    """Yield sentences on pairs without a route, and on estimates from too few calls."""
    for curve in curves:
        if pairs := [f"{source} > {target}" for source, target in curve.no_route]:
            named = pairs[:most_pairs]
            more = f" and {len(pairs) - len(named)} more pairs" * (named != pairs)
            yield (
                f"{curve.label}: there is no route at all for {', '.join(named)}{more}. That alone "
                f"blocks {_percent(curve.least_blocking)} of the calls."
            )
    if any(point.too_few for curve in curves for point in curve.points):
        yield (
            "Where too few calls were blocked or simulated to estimate from, the interval is only "
            "a guide. Raise --calls for a figure."
        )


def plot(curves: Sequence[Curve]) -> Markup:
    """Return the chart of blocking against load, with its intervals and the target."""
    loads = [point.load for curve in curves for point in curve.points]
    line = [(load, curves[0].target) for load in (min(loads), max(loads))]
    series = [Series("target", line, dashed=True)]
    for curve in curves:
        points = [point for point in curve.points if not point.too_few]
        intervals = [(point.low, point.high) for point in points]
        series.append(Series(curve.label, [(p.load, p.blocking) for p in points], intervals))
    return line_chart(series, "load", "blocking", logarithmic=True)


def _page(curves: Sequence[Curve]) -> str:
    instance, calls = curves[0].instance, curves[0].points[0].calls
    title = f"{instance.name}: dynamic traffic"
    facts = f"{instance.wavelengths} wavelengths", f"{calls:,} calls at each load"
    meaning = (
        "At load r, a pair that requests T lightpaths offers r × T erlangs. Blocking is the share "
        "of calls that find no free wavelength. The bars are 95% confidence intervals."
    )
    return page.document(
        title,
        page.header(title, facts),
        page.section(
            "Blocking against load",
            page.columns(plot(curves), page.table(target_rows(curves))),
            page.note(meaning),
            *map(page.paragraph, notes(curves)),
        ),
        page.section("The pairs that are blocked most", page.columns(*map(_pairs, curves))),
        page.section("All points", page.table(point_rows(curves))),
    )


def _pairs(curve: Curve) -> Markup:
    rows = [
        {
            "pair": f"{pair.source} > {pair.target}{' (protected)' * pair.protected}",
            "calls": f"{pair.calls:,}",
            "blocked": f"{pair.blocked:,}",
            "blocking": _percent(pair.blocked / pair.calls),
        }
        for pair in curve.most_blocked
    ]
    body = page.long_table(rows, "pair") if rows else page.note("No call with a route was blocked.")
    return page.subsection(f"{curve.label}, at load {curve.pairs_load:g}", body)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
