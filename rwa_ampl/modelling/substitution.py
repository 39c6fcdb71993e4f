"""Put stock statements, or another objective, in the place of what the user wrote."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from rwa_ampl.modelling.library import Library, stock_text
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.modelling.statements import Statement


def same_but_for_indices(library: Library, models: Sequence[str]) -> list[Statement]:
    """Return the changed statements that differ from stock only in their dummy indices."""
    declared = {s.name for s in library.statements(models)}

    def spelling(statement: Statement, declared: Collection[str]) -> list[str | int]:
        tokens = statement.tokens[statement.tokens.index(statement.name) :]
        dummies = list(dict.fromkeys(t for t in tokens if t in statement.indices - {*declared}))
        words = (dummies.index(token) if token in dummies else token for token in tokens)
        return [statement.tokens[0] if statement.kind != "constraint" else "", *words]

    stock = {s.name: spelling(s, ()) for name in models for s in stock_text(name).statements}
    changed = (s for s in library.added(models) if s.name in library.lost(models))
    return [s for s in changed if s.kind != "objective" and spelling(s, declared) == stock[s.name]]


def restored(
    library: Library, models: Sequence[str], back: Collection[str], gone: Collection[Statement] = ()
) -> Library:
    """Return the library with these stock statements back, and without some of the user's."""
    texts = {}
    for name in models:
        stock = {s.name: s for s in stock_text(name).statements if s.name in back}
        missing = {key: stock[key] for key in stock if key in library.lost([name])}
        statements = [
            s.rewritten(missing.pop(s.name).text) if s.name in missing else s
            for s in library[name].statements
            if s.name in missing or s not in gone
        ]
        statements = _in_stock_order([*statements, *missing.values()], name) if back else statements
        texts[name] = replace(library[name], statements=tuple(statements))
    return library.replacing(texts)


def _in_stock_order(statements: Sequence[Statement], model: str) -> list[Statement]:
    """Sort into the stock order, on which a solver's result depends, but declare before use."""

    def key(statement: Statement) -> str:
        return "the objectives" if statement.kind == "objective" else statement.name

    position = {key(s): at for at, s in enumerate(stock_text(model).statements)}
    waiting = sorted(statements, key=lambda s: position.get(key(s), len(position)))
    ordered = []

    def take(statement: Statement) -> None:
        waiting.remove(statement)
        for other in statements:
            if other.is_declaration and other.name in statement.mentions and other in waiting:
                take(other)
        ordered.append(statement)

    while waiting:
        take(waiting[0])
    return ordered


def with_objective(library: Library, models: Sequence[str], text: str, is_stock: bool) -> Library:
    """Return the library with this text in place of the objective that counts in these models."""
    old = last_objective(library.statements(models))
    new = old.rewritten(text)
    texts = {
        name: replace(library[name], statements=tuple(new if s is old else s for s in statements))
        for name in models
        if old in (statements := library[name].statements)
    }
    return library.replacing(texts, [new] if is_stock else [])
