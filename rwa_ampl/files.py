"""Where the shipped files are, and atomic writing."""

from __future__ import annotations

import os
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError


def shipped(folder: str) -> Path:
    """The `models` or `instances` folder: inside the package when installed, else beside it."""
    package = Path(__file__).resolve().parent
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
    make_folder(target.parent)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            target.write_bytes(text.encode(encoding))
            return
        real = target.resolve()
        draft = real.with_name(f".{os.urandom(6).hex()}.tmp")
        try:
            draft.write_bytes(text.encode(encoding))
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{target}: cannot write this file ({error.strerror}). Choose another place."
        ) from None
