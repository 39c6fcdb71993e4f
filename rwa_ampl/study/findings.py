"""The paper's findings, each put to our own numbers. docs/study.md gives the rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from statistics import fmean

from rwa_ampl.report import page
from rwa_ampl.report.wording import percent
from rwa_ampl.study import published
from rwa_ampl.study.cases import LEVELS, Case
from rwa_ampl.study.exhibit import Exhibit
from rwa_ampl.study.outcomes import Outcomes
from rwa_ampl.study.tables import TABLES, Table

SMALL = 0.02
"""A mean difference up to this counts as "nearly the same"."""
HOLDS, FAILS = "holds", "does not hold"


@dataclass(frozen=True)
class Finding:
    claim: str
    network: str
    paper: str
    ours: str
    verdict: str


@dataclass(frozen=True)
class _Evidence:
    """The runs on one network with its usual wavelengths."""

    table: Table
    outcomes: Outcomes

    def finding(self, claim: str, paper: str, ours: str, verdict: str) -> Finding:
        return Finding(claim, self.table.network.upper(), paper, ours, verdict)

    def case(self, level: int, curve: str) -> Case:
        """A curve is a problem, with a `+` for the extra connections."""
        return replace(self.table.case(level, curve.rstrip("+")), extra=curve.endswith("+"))

    def gains(self, curve: str, base: str, levels: Sequence[int] = LEVELS) -> list[float]:
        """The gains of one curve over another, at the levels where both were run."""
        pairs = ([self.outcomes.get(self.case(i, c)) for c in (curve, base)] for i in levels)
        gains = (run.gain_over(other) for run, other in pairs if run and other)
        return [gain for gain in gains if gain is not None]


def _switching_gains(evidence: _Evidence) -> Iterator[Finding]:
    loaded = LEVELS[1:]
    if ours := evidence.gains("oas", "an", loaded):
        theirs = [published.gain(evidence.table.number, "oas", level) for level in loaded]
        yield evidence.finding(
            "Under load, optimised switching accepts more than the given one",
            _spread(theirs),
            _spread(ours),
            _size_verdict(fmean(ours), min(theirs), max(theirs)),
        )


def _nearly_full(evidence: _Evidence) -> Iterator[Finding]:
    if ours := evidence.gains("full", "oas"):
        number = evidence.table.number
        theirs = [
            published.accepted(number, "full", level) / published.accepted(number, "oas", level) - 1
            for level in LEVELS
        ]
        yield evidence.finding(
            "Full switching adds little to optimised switching",
            _spread(theirs),
            _spread(ours),
            HOLDS if fmean(ours) <= SMALL else FAILS,
        )


def _extra_connections(evidence: _Evidence) -> Iterator[Finding]:
    if ours := evidence.gains("an+", "an"):
        theirs = published.EXTRA_CONNECTION_GAIN
        yield evidence.finding(
            "Extra connections help the given switching",
            f"mean {percent(theirs)}",
            _spread(ours),
            _size_verdict(fmean(ours), theirs - SMALL, theirs + SMALL),
        )


def _extra_budget(evidence: _Evidence) -> Iterator[Finding]:
    if ours := evidence.gains("oas+", "oas"):
        verdict = HOLDS if fmean(ours) <= SMALL else FAILS
        claim = "Extra connections hardly help optimised switching"
        yield evidence.finding(claim, "no figure given", _spread(ours), verdict)


def _better_than_extra(evidence: _Evidence) -> Iterator[Finding]:
    if ours := evidence.gains("oas", "an+"):
        verdict = HOLDS if fmean(ours) > 0 else FAILS
        claim = "Optimised switching beats the given one with extra connections"
        yield evidence.finding(claim, "no figure given", _spread(ours), verdict)


def _shorter_routes(evidence: _Evidence) -> Iterator[Finding]:
    for problem in ("an", "oas"):
        levels = [i for i in LEVELS if evidence.case(i, problem) in evidence.outcomes]
        if len(levels) < 2:
            continue
        ends = [evidence.outcomes[evidence.case(i, problem)] for i in (levels[0], levels[-1])]
        short = [run.hop_shares[0] for run in ends]
        long = [run.hop_shares[-1] for run in ends]
        yield evidence.finding(
            f"Routes shorten as the load grows ({problem})",
            "1 hop up, 4+ hops down",
            f"SD_{levels[0]} to SD_{levels[-1]}: 1 hop {' to '.join(map(percent, short))}, "
            f"4+ hops {' to '.join(map(percent, long))}",
            HOLDS if short[1] > short[0] and long[1] <= long[0] else FAILS,
        )


def _spread(gains: Sequence[float]) -> str:
    if len(gains) == 1:
        return percent(gains[0])
    return f"mean {percent(fmean(gains))}, from {percent(min(gains))} to {percent(max(gains))}"


def _size_verdict(gain: float, least: float, most: float) -> str:
    if gain <= 0:
        return FAILS
    if least <= gain <= most:
        return HOLDS
    return f"{HOLDS}, but {'smaller' if gain < least else 'larger'}"


_TESTS: tuple[Callable[[_Evidence], Iterator[Finding]], ...] = (
    _switching_gains,
    _nearly_full,
    _extra_connections,
    _extra_budget,
    _better_than_extra,
    _shorter_routes,
)


def evaluate(outcomes: Outcomes) -> list[Finding]:
    """The findings that these runs can speak to."""
    networks = [_Evidence(table, outcomes) for table in TABLES if not table.growing]
    return [finding for test in _TESTS for evidence in networks for finding in test(evidence)]


def findings_exhibit(outcomes: Outcomes) -> Exhibit:
    head = ["Finding", "Network", "Paper", "Ours", "Verdict"]
    rows = [astuple(finding) for finding in evaluate(outcomes)]
    rule = page.note(
        "Percentages are gains in accepted lightpaths over the traffic levels, or shares of the "
        f"lightpaths. “Little” and “hardly” mean at most {percent(SMALL, 0)} on average."
    )
    body = (
        [page.table([dict(zip(head, row, strict=True)) for row in rows]), rule]
        if rows
        else [page.note("These runs test none of them.")]
    )
    html = page.section("The paper's findings on our instances", *body)
    return Exhibit("findings", html, [title.lower() for title in head], rows)
