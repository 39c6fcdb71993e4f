"""Tests each of the paper's findings on our own numbers. docs/study.md gives the rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import product
from statistics import fmean

from rwa_ampl.report import page
from rwa_ampl.report.wording import percent
from rwa_ampl.study import published
from rwa_ampl.study.cases import LEVELS, NETWORKS, Case
from rwa_ampl.study.outcomes import Exhibit, Outcome, Outcomes

SMALL = 0.02
"""A mean difference up to this counts as "nearly the same"."""
HOLDS, FAILS = "holds", "does not hold"
# Each claim is about the gain of one problem over another. A `+` adds Figure 3's extra connections.
CLAIMS = {
    ("oas", "an"): "Under load, optimised switching accepts more than the given one",
    ("full", "oas"): "Full switching adds little to optimised switching",
    ("an+", "an"): "Extra connections help the given switching",
    ("oas+", "oas"): "Extra connections hardly help optimised switching",
    ("oas", "an+"): "Optimised switching beats the given one with extra connections",
}


@dataclass(frozen=True)
class Finding:
    claim: str
    network: str
    paper: str
    ours: str
    verdict: str


def evaluate(outcomes: Outcomes) -> list[Finding]:
    """Return a verdict on each of the paper's findings that these runs can test."""
    return [*_gains(outcomes), *_shorter_routes(outcomes)]


def _runs(outcomes: Outcomes, network: str, problem: str) -> dict[int, Outcome]:
    """Return the runs of a problem with the usual wavelengths, by level."""
    cases = (Case.of(network, n, problem.rstrip("+"), extra="+" in problem) for n in LEVELS)
    return {case.level: outcomes[case] for case in cases if case in outcomes}


def _gains(outcomes: Outcomes) -> Iterator[Finding]:
    for (compared, claim), network in product(CLAIMS.items(), NETWORKS):
        levels = LEVELS[1:] if compared == ("oas", "an") else LEVELS  # SD_0 is not "under load"
        runs, bases = (_runs(outcomes, network, problem) for problem in compared)
        gains = (runs[n].gain_over(bases[n]) for n in levels if n in runs and n in bases)
        if ours := [gain for gain in gains if gain is not None]:
            paper, verdict = _verdict(compared, network, levels, fmean(ours))
            yield Finding(claim, network.upper(), paper, _spread(ours), verdict)


def _verdict(
    compared: tuple[str, str], network: str, levels: Sequence[int], gain: float
) -> tuple[str, str]:
    """Return what the paper says of this gain, and whether our mean gain bears its claim out."""
    table = 1 if network == "nsfnet" else 3
    small_verdict = HOLDS if gain <= SMALL else FAILS
    match compared:
        case "oas", "an":
            theirs = [published.gain(table, "oas", level) for level in levels]
            return _spread(theirs), _size_verdict(gain, min(theirs), max(theirs))
        case "full", "oas":
            return _spread([published.gain(table, "full", n, "oas") for n in levels]), small_verdict
        case "an+", "an":
            mean = published.EXTRA_CONNECTION_GAIN
            return f"mean {percent(mean)}", _size_verdict(gain, mean - SMALL, mean + SMALL)
        case "oas+", "oas":
            return "no figure given", small_verdict
    return "no figure given", HOLDS if gain > 0 else FAILS


def _size_verdict(gain: float, least: float, most: float) -> str:
    if gain <= 0:
        return FAILS
    if least <= gain <= most:
        return HOLDS
    return f"{HOLDS}, but {'smaller' if gain < least else 'larger'}"


def _spread(gains: Sequence[float]) -> str:
    if len(gains) == 1:
        return percent(gains[0])
    return f"mean {percent(fmean(gains))}, from {percent(min(gains))} to {percent(max(gains))}"


def _shorter_routes(outcomes: Outcomes) -> Iterator[Finding]:
    for network, problem in product(NETWORKS, ("an", "oas")):
        runs = _runs(outcomes, network, problem)
        if len(runs) < 2:
            continue
        ends = min(runs), max(runs)
        short, long = ([runs[level].hop_shares[i] for level in ends] for i in (0, -1))
        yield Finding(
            f"Routes shorten as the load grows ({problem})",
            network.upper(),
            "1 hop up, 4+ hops down",
            f"SD_{ends[0]} to SD_{ends[1]}: 1 hop {' to '.join(map(percent, short))}, "
            f"4+ hops {' to '.join(map(percent, long))}",
            HOLDS if short[1] > short[0] and long[1] <= long[0] else FAILS,
        )


def findings_exhibit(findings: Sequence[Finding]) -> Exhibit:
    head = ["Finding", "Network", "Paper", "Ours", "Verdict"]
    rows = list(map(astuple, findings))
    table = page.table([dict(zip(head, row, strict=True)) for row in rows])
    rule = page.note(
        "Percentages are gains in accepted lightpaths over the traffic levels, or shares of the "
        f"lightpaths. “Little” and “hardly” mean at most {percent(SMALL, 0)} on average."
    )
    body = [table, rule] if rows else [page.note("These runs test none of them.")]
    html = page.section("The paper's findings on our instances", *body)
    return Exhibit("findings", html, [title.lower() for title in head], rows)
