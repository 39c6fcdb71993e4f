"""Finds the shipped files, and writes output files so that a failure loses nothing."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import product
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError

_drafts: ContextVar[dict[Path, Path] | None] = ContextVar("drafts", default=None)


def shipped(folder: str) -> Path:
    """Return the `models` or `instances` folder: inside the installed package, or beside it."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parent / folder


def make_folder(path: str | PathLike[str]) -> Path:
    """Create an output folder and check that it can be written to."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot use this as a folder ({error.strerror}). Choose another place."
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: no permission to write here. Choose another place.")
    return folder


def write_text(path: str | PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Write a file whole or not at all. Line ends are written as given."""
    target = Path(path)
    with together() as drafts, _explaining_failure(target):
        if os.fspath(path).endswith(("/", os.sep)):  # Path drops the slash
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            target.write_bytes(text.encode(encoding))
            return
        make_folder(target.parent)
        real = target.resolve()
        if real.exists() and not os.access(real, os.W_OK):  # replacing it would succeed
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft = drafts.setdefault(real, real.with_name(f".{os.urandom(6).hex()}.tmp"))
        draft.write_bytes(text.encode(encoding))
        with suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(real, draft)


@contextmanager
def together() -> Iterator[dict[Path, Path]]:
    """Make all `write_text` calls in this block take effect at its end, or none if it raises.

    Until then each text waits in a draft beside its file, so reading the file gives the old text.
    A block inside another one is part of the outer one. The value maps files to their drafts.
    """
    if (drafts := _drafts.get()) is not None:
        yield drafts
        return
    drafts = {}
    _drafts.set(drafts)
    try:
        yield drafts
        _replace_files(drafts)
    finally:
        _drafts.set(None)
        for draft in drafts.values():
            for leftover in (draft, draft.with_suffix(".old")):
                with suppress(OSError):
                    leftover.unlink()


def _replace_files(drafts: dict[Path, Path]) -> None:
    """Put each draft in its file's place. On a failure or Ctrl-C, put the old files back."""
    with ExitStack() as undo:
        for file, draft in drafts.items():
            with _explaining_failure(file):
                if not file.exists():
                    undo.callback(file.unlink, missing_ok=True)
                elif len(drafts) > 1:  # a single file is replaced in one atomic step
                    old = draft.with_suffix(".old")
                    undo.callback(_restore, old, file)
                    file.replace(old)
                draft.replace(file)
        undo.pop_all()


def _restore(old: Path, file: Path) -> None:
    if old.exists():
        old.replace(file)


@contextmanager
def _explaining_failure(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{file}: cannot write this file ({error.strerror}). Choose another place."
        ) from None


def spare_inputs(outputs: Iterable[str | PathLike[str]], inputs: Iterable[str | None]) -> None:
    """Refuse to write over a file that the command reads, under whatever name."""
    for out, file in product(outputs, filter(None, inputs)):
        with suppress(OSError):  # as when the output is a new file
            if Path(out).samefile(file):
                raise InputError(f"{out}: this is one of the input files. Choose another --out.")
