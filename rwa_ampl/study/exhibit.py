"""What a table or figure of the paper needs, and what it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from rwa_ampl.report.markup import Markup
from rwa_ampl.report.spreadsheet import Cell
from rwa_ampl.study.cases import LEVELS, NETWORKS, Case
from rwa_ampl.study.outcomes import Outcomes


@dataclass(frozen=True)
class Scope:
    """The networks and traffic levels that the study covers."""

    networks: Sequence[str] = NETWORKS
    levels: Sequence[int] = LEVELS


@dataclass(frozen=True)
class Exhibit:
    """A section of the page, with its data for NAME.csv and its pictures for .svg files."""

    name: str
    html: Markup
    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    pictures: Mapping[str, Markup] = field(default_factory=dict)


class Experiment(Protocol):
    @property
    def name(self) -> str: ...

    def cases(self, scope: Scope) -> list[Case]:
        """The runs that it needs; none when it lies outside the scope."""

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit: ...
