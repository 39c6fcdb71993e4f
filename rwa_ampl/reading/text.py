"""This module is the one place where users' files become text, whatever their encoding."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError
from rwa_ampl.reading.findings import suggestion
from rwa_ampl.reading.limits import MAX_FILE_BYTES, MEGABYTE

_BYTE_ORDER_MARKS = (  # UTF-32 LE begins as UTF-16 LE does, so it comes first
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
ZIP_SIGNATURE = b"PK\x03\x04"
_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
WORKBOOK_SIGNATURES = (ZIP_SIGNATURE, _OFFICE_SIGNATURE)
_BINARY_FORMATS = (
    (ZIP_SIGNATURE, "a zip archive or a workbook. Unpack it, or give it to `rwa-ampl import`"),
    (_OFFICE_SIGNATURE, "an Office document. If it is a workbook, give it to `rwa-ampl import`"),
    (b"\x1f\x8b", "compressed with gzip. Unpack it first"),
    (b"{\\rtf", "rich text. Save it as plain text"),
)
# Accents and punctuation in UTF-8. In Windows-1252 these bytes spell nothing that people write.
_SURELY_UTF8 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_DOS_END_OF_FILE = "\x1a"


def read_text(path: str | PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> str:
    """Return a file's text, in composed form (NFC) and with "\\n" for line ends."""
    return decode(read_bytes(path, max_bytes), os.fspath(path))


def read_bytes(path: str | PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, if it is within the size limit."""
    where, file = os.fspath(path), Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{where}: this is a folder. Name a file in it.")
        check_size(file.stat().st_size, where, max_bytes)
        with file.open("rb") as stream:
            data = stream.read(max_bytes + 1)  # a pipe does not know its size
    except FileNotFoundError:
        hint = suggestion(file.name, _files_in(file.parent)) or "Check the path."
        raise InputError(f"{where}: no such file. {hint}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(
            f"{where}: cannot read this file ({cause}). Check its path and permissions."
        ) from None
    check_size(len(data), where, max_bytes)
    return data


def check_size(size: int, where: str, max_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse a file that is larger than the limit."""
    if size > max_bytes:
        raise InputError(
            f"{where}: the file is too large; the limit is {max_bytes // MEGABYTE} MB. "
            "Check that it is the right file."
        )


def decode(data: bytes, where: str) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, and normalise the text as `read_text` does."""
    for signature, what in _BINARY_FORMATS:
        if data.startswith(signature):
            raise InputError(f"{where}: this file is {what}.")
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _utf8_or_windows(data)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "latin-1", "replace").count("\n") + 1
        expected = encoding or "UTF-8, UTF-16 or Windows-1252"
        raise InputError(
            f"{where}:{line}: this is not {expected} text: the file is binary or damaged, "
            "or mixes encodings. Save it as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{where}: this is a binary file, not text. Save it as UTF-8 text.")
    return normalise(text, where)


def is_legacy(data: bytes) -> bool:
    """Tell whether the data is not Unicode, so that `decode` has to guess Windows-1252."""
    return _evident_encoding(data) is None and data.decode("utf-8", "ignore").encode() != data


def normalise(text: str, where: str) -> str:
    """Drop the byte order mark, unify line ends and compose accents."""
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    # Composing is quadratic in the number of accents on one letter.
    for run in re.finditer(r"[^\x00-\u02ff]{64}", text):
        if all(unicodedata.category(character) in ("Mn", "Mc") for character in run[0]):
            raise InputError(
                f"{where}:{line_at(text, run.start())}: dozens of accents are piled on one "
                "letter. Remove them."
            )
    return unicodedata.normalize("NFC", text)


def line_at(text: str, offset: int) -> int:
    """Return the number of the line that holds text[offset], counting from 1."""
    return text.count("\n", 0, offset) + 1


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark declares, or that zero bytes give away.

    In UTF-16 every ASCII character has a zero byte, so zeros gather at the even or the odd offsets.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(head) // 20:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _utf8_or_windows(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if _SURELY_UTF8.search(data):
            raise
        return data.decode("cp1252")


def _files_in(folder: Path) -> list[str]:
    try:
        return sorted(file.name for file in folder.iterdir())
    except OSError:
        return []
