"""This module says what a name may be, and makes ids for the links that are given none."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_NAME_LENGTH

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_MAX_END_LENGTH = (MAX_NAME_LENGTH - len("-.99999")) // 2


def name_fault(name: str) -> str | None:
    """Return why this text cannot be a name, with the cure, or None if it can."""
    if len(name) > MAX_NAME_LENGTH:
        return (
            f"the name {quote(name)} is too long: {len(name):,} characters, "
            f"and the limit is {MAX_NAME_LENGTH}. Shorten it."
        )
    if not name.strip():
        return "a name is empty. Write one."
    if control := _CONTROL.search(name):
        return (
            f"the name {quote(name)} holds the control character U+{ord(control[0]):04X}. "
            "Remove it."
        )
    return None


def as_name(text: str) -> str:
    """Return the valid name closest to any text, such as a file's stem."""
    name = unicodedata.normalize("NFC", _CONTROL.sub("_", text))[:MAX_NAME_LENGTH]
    return name if name.strip() else "instance"


def folded(name: str) -> str:
    """Return a name without what a match should ignore: letter case and spacing."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def default_link_ids(ends: Sequence[tuple[str, str]], taken: Iterable[str] = ()) -> list[str]:
    """Return ids for links with these ends: `A-B`, then `A-B.2` for a parallel one.

    Pass the explicit ids and the node names as `taken`, so that a port's name means one thing.
    """
    used = set(taken)
    tried: Counter[str] = Counter()
    ids = []
    for source, target in ends:
        stem = f"{source}-{target}"
        if len(stem) > 2 * _MAX_END_LENGTH + 1:
            stem = f"{source[:_MAX_END_LENGTH]}-{target[:_MAX_END_LENGTH]}"
        link_id = stem
        while link_id in used:
            tried[stem] += 1
            link_id = f"{stem}.{tried[stem] + 1}"
        used.add(link_id)
        ids.append(link_id)
    return ids
