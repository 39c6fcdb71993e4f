"""Find the model files of a run, and tell which of their statements are edited.

A file in the variant's folder takes the place of the stock file with the same name. The stock
statements are recorded in stock/NAME.json, so an edit made directly under models/ shows as well.
`make stock` records the present text as stock.
"""

from __future__ import annotations

import copy
import difflib
import functools
import json
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from rwa_ampl.errors import InputError, ModelError
from rwa_ampl.modelling import portability
from rwa_ampl.modelling.statements import Place, Statement, TextFile, split
from rwa_ampl.reading.text import read_text
from rwa_ampl.support.files import shipped, write_text

PAPER = ("master", "oas", "pricing", "oas_pricing")
"""The paper's own models, which variants build on."""

NEEDED = {
    "master": "SD T W CONFIGS a z y Wavelengths Support",
    "pricing": "SD FIBRES CONNECTIONS ARCS u2 u3 a",
    "oas": "CANDIDATES x Installed",
    "oas_pricing": "u13",
    "routing": "ROUTES master_value route_flow route_loan route_placed route_wavelengths "
    "RouteSupport RouteCapacity",
    "oas_routing": "RouteInstalled",
    "oas_choice": "choice_wish",
    "oas_flow": "master_value",
    "packing": "ROUTES worth Take",
    "feasibility": "SupportOrMiss",
}
"""The names that the driver cannot do without."""

FOLDERS = ("", "layers", "relaxations", "helpers")
"""Where the stock models are, under models/. A file's name alone identifies a model."""

STOCK = Path(__file__).with_name("stock")
_ENDINGS = (".mod", ".add.mod", ".dat")


@dataclass(frozen=True)
class ModelText:
    """One model: the statements of NAME.mod and NAME.add.mod, and the data that they bring."""

    main: TextFile
    statements: tuple[Statement, ...]
    data: tuple[Statement, ...]
    implied: frozenset[str] = frozenset()
    """The stock statements that are gone or changed, but are known to follow from what is there."""
    harmless: frozenset[Statement] = frozenset()
    """The user's statements that are known to follow from the stock model."""


class Library:
    """The models of one run, by name. Each is read when it is first asked for."""

    def __init__(self, variant: str | PathLike[str] | None = None) -> None:
        self._folders = [shipped("models") / folder for folder in reversed(FOLDERS)]
        self.folder = None if variant is None else _variant_folder(Path(variant))
        self._folders += [self.folder] if self.folder else []
        for folder in filter(Path.is_dir, self._folders):
            _refuse_misnamed(folder)
        self._read: dict[str, ModelText] = {}
        self._stock: dict[str, dict[str, str]] = {n: r["digests"] for n, r in recorded().items()}
        self.original = self
        """The models as the user wrote them, before any `replacing`."""
        self._as_stock: set[Statement] = set()

    def __getitem__(self, name: str) -> ModelText:
        if name not in self._read:
            self._read[name] = self._load(name)
        return self._read[name]

    def replacing(
        self, models: Mapping[str, ModelText], stock: Iterable[Statement] = ()
    ) -> Library:
        """Return a copy with other texts for some models, in which `stock` counts as unedited."""
        other = copy.copy(self)
        other._read, other._as_stock = {**self._read, **models}, {*self._as_stock, *stock}
        return other

    def statements(self, names: Iterable[str]) -> list[Statement]:
        """Return the statements of several models, in reading order."""
        return [statement for name in names for statement in self[name].statements]

    def added(self, names: Iterable[str]) -> list[Statement]:
        """Return the statements that are new or changed."""
        return [
            statement
            for name in names
            for statement in self[name].statements
            if self._stock[name].get(statement.name) != statement.digest
            and statement not in self._as_stock
        ]

    def lost(self, names: Iterable[str]) -> set[str]:
        """Return the names of the stock statements that are gone or changed."""
        lost = set()
        for name in names:
            present = {statement.digest for statement in self[name].statements}
            lost |= {key for key, digest in self._stock[name].items() if digest not in present}
        return lost

    def loosened(self, names: Iterable[str]) -> set[str]:
        """Return the names in `lost`, except those that the edited model is known to imply."""
        return {key for name in names for key in self.lost([name]) - self[name].implied}

    def stock_names(self, *names: str) -> set[str]:
        """Return the names that the stock text of some models declares."""
        return {key for name in names for key in self._stock[name]}

    def given(self, names: Iterable[str]) -> dict[str, Statement]:
        """Return the data statement of each set and parameter that the variant gives data."""
        return {key: s for name in names for s in self[name].data for key in s.fills}

    def place_of_loss(self, names: Collection[str], lost: Collection[str]) -> Place:
        """Return where one of these lost statements was changed, or the file that lacks it."""
        names = [name for name in names if not self.lost([name]).isdisjoint(lost)]
        changed = (s.place for s in self.added(names) if s.name in lost)
        return next(changed, self[names[0]].main.place(0))

    def edited(self, names: Collection[str]) -> list[str]:
        """Return the files that hold edits. Comments and spacing do not count."""
        files = [statement.file.name for statement in self.added(names)]
        files += (self[name].main.name for name in names if self.lost([name]))
        files += (statement.file.name for name in names for statement in self[name].data)
        return list(dict.fromkeys(files))

    def _file(self, name: str) -> TextFile | None:
        for folder in reversed(self._folders):
            if os.path.lexists(path := folder / name):
                return TextFile(str(path), read_text(path))
        return None

    def _load(self, name: str) -> ModelText:
        main, added, dat = (self._file(name + ending) for ending in _ENDINGS)
        if main is None:
            raise ModelError(f"{shipped('models') / name}.mod: this model is missing. Restore it.")
        statements: list[Statement] = []
        data: list[Statement] = []
        for file in filter(None, (main, added, dat)):
            section = data if file is dat else statements
            for statement in split(file):
                if statement.tokens == ("data", ";"):
                    section = data
                else:
                    section.append(statement)
        for statement in statements:
            portability.refuse_command(statement)
        for statement in (*statements, *data):
            if statement.tokens[-1] != ";":
                raise statement.place.error("this statement has no end. Close it with a semicolon.")
        for statement in data:
            if statement.kind not in ("set", "param"):
                raise statement.place.error(
                    "data holds `set` and `param` statements only, such as `param limit := 3;`. "
                    f"Declarations belong in {name}.add.mod."
                )
        model = ModelText(main, tuple(statements), tuple(data))
        _require_names(name, model)
        return model


def _require_names(name: str, model: ModelText) -> None:
    declared = {statement.name for statement in model.statements}
    for needed in NEEDED.get(name, "").split():
        if needed not in declared:
            users = [s.place for s in model.statements if needed in s.tokens]
            raise (users[0] if users else model.main.place(0)).error(
                f"{needed} is not declared, and the driver needs it under that name. "
                "Put it back; `rwa-ampl models --out DIR` writes the stock text."
            )
    if name == "pricing" and "lit" not in declared and not {"alpha", "USABLE"} <= declared:
        raise model.main.place(0).error(
            "lit is not declared, and the driver reads the routes from it. "
            "Declare `var lit {ARCS}`, and make it 1 on the arcs that the routes take."
        )
    if name in ("master", "pricing") and all(s.kind != "objective" for s in model.statements):
        objective = "GoS" if name == "master" else "ReducedCost"
        raise model.main.place(0).error(f"there is no objective. Put `maximize {objective}` back.")


@functools.cache
def recorded() -> dict[str, dict[str, Any]]:
    """Return for each model its stock `digests`, and the models that it is read `after`."""
    paths = sorted(STOCK.glob("*.json"))
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}


@functools.cache
def stock_text(name: str) -> ModelText:
    """Return one of the paper's models as it is shipped, whatever has become of its file."""
    file = TextFile(f"the stock {name}.mod", "\n".join(recorded()[name]["statements"]))
    return ModelText(file, tuple(split(file)), ())


def stock_files() -> list[Path]:
    """Return all stock models, the paper's first."""
    return [path for name in FOLDERS for path in sorted((shipped("models") / name).glob("*.mod"))]


def describe(path: Path) -> dict[str, Any]:
    """Return the record of a stock file. `after` comes from its "Read after NAME.mod" comment."""
    file = TextFile(str(path), read_text(path))
    prose = " ".join(file.text.replace("#", " ").split())
    after = re.search(r"[Rr]ead after ((?:\w+\.mod(?:, | and )?)+)", prose)
    return {
        "after": re.findall(r"(\w+)\.mod", after[1]) if after else [],
        "digests": {statement.name: statement.digest for statement in split(file)},
        **({"statements": [s.text for s in split(file)]} if path.stem in PAPER else {}),
    }


def worked_variants() -> list[Path]:
    """Return the folders of the shipped variants."""
    return sorted(path for path in (shipped("models") / "variants").glob("*") if path.is_dir())


def _variant_folder(path: Path) -> Path:
    """Return the folder itself, or else the worked variant of that name."""
    if path.is_dir():
        return path
    worked = {folder.name: folder for folder in worked_variants()}
    if str(path) in worked:
        return worked[str(path)]
    raise InputError(
        f"{path}: no such folder of models. Give a folder with files such as master.add.mod, "
        f"or a worked variant: {', '.join(worked)}."
    )


def file_names() -> list[str]:
    """Return the names of the files that are read from a folder of models."""
    return [name + ending for name in recorded() for ending in _ENDINGS]


def _refuse_misnamed(folder: Path) -> None:
    """Raise on a misspelt file name, which would silently leave the stock model in force."""
    known = file_names()
    try:
        names = sorted(path.name for path in folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot list this folder ({error.strerror}).") from None
    for name in names:
        looks_like_one = name.lower().removesuffix(".txt").endswith((".mod", ".dat"))
        if looks_like_one and name not in known and not name.startswith("."):
            nearest = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0)[0]
            raise ModelError(
                f"{folder / name}: this file matches no model. Did you mean {nearest}? "
                f"Files are named NAME.mod, NAME.add.mod or NAME.dat, for the models that "
                "`rwa-ampl models --out DIR` writes."
            )


if __name__ == "__main__":
    for stale in STOCK.glob("*.json"):
        stale.unlink()
    for model in stock_files():
        write_text(STOCK / f"{model.stem}.json", json.dumps(describe(model), indent=1) + "\n")
