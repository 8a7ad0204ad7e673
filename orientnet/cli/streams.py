"""Standard output and error that may be full, closed, or unable to show α.

A failed write is no fault of whoever happened to make it, such as a protocol that prints. So it
raises nothing that a handler would be blamed for, and while files are being written nothing at all.
"""

import codecs
import errno
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_PLAIN = {"→": "->", "⇒": "=>", "≥": ">=", "≤": "<=", "≠": "!=", "−": "-", "–": "-", "…": "..."}


class OutputLost(BaseException):
    """Standard output takes no more."""

    def __init__(self, cause: OSError) -> None:
        self.cause = cause


class _Outlet(io.RawIOBase):
    """It keeps its first failure, and drops all that comes after."""

    def __init__(self, raw: Any, patient: bool) -> None:
        self._raw = raw
        self.patient = patient
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._raw is not None and bool(self._raw.isatty())

    def fileno(self) -> int:
        return super().fileno() if self._raw is None else int(self._raw.fileno())

    def write(self, data: Any) -> int | None:
        if self.failure is None:
            try:
                if self._raw is None:
                    raise OSError(errno.EBADF, "it is closed")
                written: int | None = self._raw.write(data)
                return written
            except OSError as error:
                self.failure = error
                if not self.patient:
                    raise OutputLost(error) from None
        return len(data)


_outlets: list[_Outlet] = []
"""That of standard output, while it is guarded."""


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Wrap a whole command. Streams that a host program has put in place only learn to spell."""
    codecs.register_error("orientnet", _spell_out)
    earlier = sys.stdout, sys.stderr
    outlets = len(_outlets)
    for name, real in ("stdout", sys.__stdout__), ("stderr", sys.__stderr__):
        stream = getattr(sys, name)
        if stream is real:
            buffer = getattr(real, "buffer", None)
            outlet = _Outlet(getattr(buffer, "raw", buffer), patient=name == "stderr")
            _outlets.extend([outlet] if name == "stdout" else [])
            setattr(sys, name, _as_text(outlet, real))
        elif isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="orientnet")
    try:
        yield
    finally:
        try:
            sys.stderr.flush()
            sys.stdout.flush()
        finally:
            sys.stdout, sys.stderr = earlier
            del _outlets[outlets:]


@contextmanager
def files_first() -> Iterator[None]:
    """Go on if standard output fails in here, and report that at the end."""
    for outlet in _outlets:
        outlet.patient = True
    try:
        yield
    finally:
        sys.stdout.flush()
    for outlet in _outlets:
        if outlet.failure is not None:
            raise OutputLost(outlet.failure)


def _as_text(outlet: _Outlet, real: TextIO | None) -> TextIO:
    if real is not None:
        real.flush()
    is_prompt = getattr(real, "line_buffering", False) or getattr(real, "write_through", False)
    encoding = getattr(real, "encoding", "utf-8")
    return io.TextIOWrapper(
        io.BufferedWriter(outlet), encoding, "orientnet", line_buffering=is_prompt
    )


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in "αΔε":
        name = unicodedata.name(character).split()[-1]
        return name.lower() if character.islower() else name.title()
    if unicodedata.name(character, "").startswith("BOX DRAWINGS"):
        return "-"
    return _PLAIN.get(character) or character.encode("ascii", "backslashreplace").decode()
