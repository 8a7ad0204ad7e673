"""Writing result files, so that a failure never costs the user an earlier file."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from orientnet.coordinator.base.errors import InputError, RuntimeFailed

FilePath = str | os.PathLike[str]


def validate_paths(
    reads: Mapping[str, FilePath | None], writes: Mapping[str, FilePath | None]
) -> None:
    """Before any work: each file to write can be written, and is no other file of the command.

    The keys are the flags that name the files.
    """
    taken = {flag: Path(path) for flag, path in reads.items() if path is not None}
    for flag, given in writes.items():
        if given is None:
            continue
        path = Path(given)
        if path.is_dir():
            raise InputError(f"{flag} {path} is a folder; give a file's name")
        if not path.parent.is_dir():
            raise InputError(f"{flag} {path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{flag} {path}: no permission to write there")
        for other_flag, other in taken.items():
            if _same_file(path, other):
                raise InputError(f"{flag} {path} would overwrite {other_flag}; give another name")
        taken[flag] = path


def _same_file(a: Path, b: Path) -> bool:
    if a.exists() and b.exists():
        return a.is_file() and a.samefile(b)
    return a.resolve() == b.resolve()


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Write to a new file that takes the place of `path` only once it is whole."""
    target = Path(path)
    is_device = target.exists() and not target.is_file()
    if not is_device:
        target = target.resolve()
    temporary = target if is_device else target.with_name(f".orientnet-{os.urandom(6).hex()}")
    try:
        with temporary.open("wb") as file:
            yield file
        if not is_device:
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise RuntimeFailed(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not is_device:
            temporary.unlink(missing_ok=True)
