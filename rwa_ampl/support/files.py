"""Where the shipped files are, and careful writing."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError


def shipped(folder: str) -> Path:
    """The `models` or `instances` folder: inside the package when installed, else beside it."""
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
    try:
        if os.fspath(path).endswith(("/", os.sep)):  # Path drops the slash
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            target.write_bytes(text.encode(encoding))
            return
        make_folder(target.parent)
        real = target.resolve()
        if real.exists() and not os.access(real, os.W_OK):  # replacing it would succeed
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft = real.with_name(f".{os.urandom(6).hex()}.tmp")
        try:
            draft.write_bytes(text.encode(encoding))
            with suppress(OSError):  # a new file, or a file system without permissions
                shutil.copymode(real, draft)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{target}: cannot write this file ({error.strerror}). Choose another place."
        ) from None


def spare_inputs(outputs: Iterable[str | PathLike[str]], inputs: Iterable[str | None]) -> None:
    """Refuse to write over a file that the command reads, under whatever name."""
    for out, file in product(outputs, filter(None, inputs)):
        with suppress(OSError):  # as when the output is a new file
            if Path(out).samefile(file):
                raise InputError(f"{out}: this is one of the input files. Choose another --out.")
