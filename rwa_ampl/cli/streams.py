"""Wraps stdout and stderr, so that a closed pipe or an odd character ends in no traceback."""

from __future__ import annotations

import errno
import io
from typing import Any, TextIO

from rwa_ampl.errors import InputError

_DEAD_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is what Windows reports


class _ForgivingFile(io.FileIO):
    """A file that drops what it cannot write. Only stdout complains, and only once."""

    _failed = False

    def write(self, data: Any) -> int:
        if not self._failed:
            try:
                return super().write(data)
            except OSError as error:
                self._failed = True
                # A reader such as `head` has seen enough; the command keeps its own exit status.
                if self.fileno() == 1 and error.errno not in _DEAD_PIPE:
                    raise InputError(
                        f"stdout: cannot write ({error.strerror}). Send the output elsewhere."
                    ) from None
        return len(data)


def guarded(stream: TextIO) -> TextIO:
    """Return a stream to the same file, on which no text or failed write causes a traceback."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    outlet = io.BufferedWriter(_ForgivingFile(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(outlet, stream.encoding, "backslashreplace", line_buffering=True)
