"""The structured log: its records, and the file that they go to."""

import gzip
import io
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, cast

import orjson

from orientnet.coordinator.errors import InputError, RuntimeFailed
from orientnet.coordinator.log.id_places import id_places
from orientnet.coordinator.log.schema import FORMAT
from orientnet.coordinator.world import Change, World
from orientnet.transport.ops import ADJACENT, QUERY, SET
from orientnet.transport.records import Step

Emit = Callable[..., object]
"""Takes a record's `event`, then its other keys as keyword arguments."""


class Recorder:
    """Turns a run into records. All but `run` and `end` are the same on every runtime."""

    def __init__(self, emit: Emit) -> None:
        self.emit = emit
        self._named = 0

    def run(self, keys: Mapping[str, Any]) -> None:
        self.emit("run", format=FORMAT, **keys)

    def update(self, change: Change, world: World) -> None:
        for vertex in range(self._named, len(world.names)):
            self.emit("vertex", id=vertex, name=str(world.names[vertex]))
        self._named = len(world.names)
        if change.v is not None:
            self.emit("update", update=change.number, op=change.op, u=change.u, v=change.v)
        elif change.op is SET:
            self.emit("update", update=change.number, op=change.op, u=change.u, value=change.value)
        else:
            self.emit("update", update=change.number, op=change.op, u=change.u)

    def round(self, update: int, round: int, steps: list[Step]) -> None:
        emit = self.emit
        for vertex, sends, output, _, notes, _, _ in steps:
            for dst, kind, args in sends:
                emit("send", update=update, round=round, src=vertex, dst=dst, kind=kind, args=args)
            for name, value in notes:
                emit("note", update=update, round=round, vertex=vertex, name=name, value=value)
            if output is not None:
                places = id_places(output)
                ids = {"ids": places} if places else {}
                emit("output", update=update, round=round, vertex=vertex, value=output, **ids)

    def quiet(self, change: Change) -> None:
        answer = {"answer": change.answer} if change.op in (QUERY, ADJACENT) else {}
        self.emit(
            "quiet", update=change.number, rounds=change.rounds, messages=change.messages, **answer
        )

    def end(self, summary: Mapping[str, Any]) -> None:
        self.emit("end", **summary)


def encode(record: Mapping[str, Any]) -> bytes:
    """A record as one line of a log."""
    return orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS)


def _render(_logger: object, _method: str, record: Mapping[str, Any]) -> bytes:
    return encode({"event": record["event"], **record})  # structlog puts `event` last.


class _Lines:
    """The logger under structlog. Its own `BytesLogger` flushes each line, which is slow."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.file: BinaryIO = path.open("wb", buffering=1 << 16)
        except OSError as error:
            raise InputError(f"cannot write the log {path}: {error.strerror}") from None
        self.stream = self.file
        if path.suffix == ".gz":
            packed = gzip.GzipFile("", "wb", compresslevel=1, fileobj=self.file, mtime=0)
            self.stream = cast(BinaryIO, io.BufferedWriter(cast(io.RawIOBase, packed), 1 << 16))
        self.failed = False

    def info(self, line: bytes) -> None:
        if not self.failed:
            try:
                self.stream.write(line)
            except OSError as error:
                raise self._failure(error) from None

    def close(self) -> None:
        try:
            self.stream.close()
            self.file.close()
        except OSError as error:
            with suppress(OSError):
                self.file.close()
            if not self.failed:
                raise self._failure(error) from None

    def _failure(self, error: OSError) -> RuntimeFailed:
        self.failed = True
        return RuntimeFailed(f"cannot write the log {self.path}: {error.strerror}")


@contextmanager
def open_log(path: str | os.PathLike[str]) -> Iterator[Recorder]:
    """Record to a JSON Lines file, gzipped if its name ends in `.gz`."""
    import structlog

    lines = _Lines(Path(path))
    # Built directly, so that a host program's structlog set-up is neither used nor changed.
    logger = structlog.make_filtering_bound_logger(0)(lines, processors=[_render], context={})  # type: ignore[call-arg]
    try:
        yield Recorder(logger.info)
    finally:
        lines.close()
