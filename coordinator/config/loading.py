"""Finding a protocol or an adversary: by its built-in name, or as `FILE.py:Name`."""

import importlib.util
import os
import sys
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType
from typing import Any

from orientnet.coordinator.base.errors import InputError
from orientnet.nodes.catalogue import ORIENTATIONS, PROTOCOLS, Entry
from orientnet.nodes.core.node import Node
from orientnet.nodes.core.orientation import Orientation
from orientnet.nodes.core.origin import is_in_gallery
from orientnet.transport.guards.faults import fault_of


def load_protocol(protocol: str | type[Node]) -> type[Node]:
    found = load(protocol, PROTOCOLS, "protocol") if isinstance(protocol, str) else protocol
    if not (isinstance(found, type) and issubclass(found, Node)):
        raise InputError(f"{protocol} is no protocol: it must be a subclass of orientnet.Node")
    return found


def load_orientation(orient: str | type[Orientation]) -> type[Orientation]:
    found = load(orient, ORIENTATIONS, "orientation") if isinstance(orient, str) else orient
    if not (isinstance(found, type) and issubclass(found, Orientation)):
        raise InputError(
            f"{orient} is no orientation: it must be a subclass of orientnet.Orientation"
        )
    return found


def load(name: str, catalogue: Mapping[str, Entry], what: str) -> Any:
    """The built-in of this name, or the object that `FILE.py:Name` stands for."""
    if name in catalogue:
        return catalogue[name].load()
    file, attribute = file_of(name), name.rpartition(":")[2]
    if file is None:
        raise InputError(f"{unknown(name, catalogue, what)}, or give FILE.py:Name")
    key = _key(file)
    if key is None:
        for short, entry in catalogue.items():
            if name == entry.target.replace("gallery.", "examples/").replace(":", ".py:"):
                raise InputError(
                    f"there is no file {file}, but that {what} is installed as {short}"
                )
        raise InputError(f"cannot load the {what}: there is no file {Path(file)}")
    members = vars(sys.modules.get(key) or _imported(Path(file), key))
    if attribute not in members:
        own = [
            name
            for name, member in members.items()
            if getattr(member, "__module__", "") == members["__name__"] or is_in_gallery(member)
        ]
        raise InputError(f"{file} defines no {attribute!r}; it has {', '.join(own) or 'nothing'}")
    return members[attribute]


def file_of(name: str) -> str | None:
    """The file in `FILE.py:Name`, or None for any other name."""
    file = name.rpartition(":")[0]
    return file if file.endswith(".py") else None


def unknown(name: str, catalogue: Mapping[str, object], what: str) -> str:
    close = get_close_matches(name, list(catalogue), n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    return f"there is no {what} {name!r}{hint}. Choose one of {', '.join(catalogue)}"


def forget(name: object) -> None:
    """Have the file in `FILE.py:Name` imported anew, without what earlier runs left in it."""
    file = file_of(name) if isinstance(name, str) else None
    if file is not None and (key := _key(file)) is not None:
        sys.modules.pop(key, None)


def _key(file: str) -> str | None:
    """By path and age, so that one file is imported once, and again after an edit."""
    if not os.path.isfile(file):
        return None
    mark = hash((os.path.realpath(file), os.stat(file).st_mtime_ns))
    return f"{os.path.basename(file).removesuffix('.py')}-{abs(mark):x}"


def _imported(path: Path, key: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(key, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[key] = importlib.util.module_from_spec(spec)
    if str(path.resolve().parent) not in sys.path:
        sys.path.append(str(path.resolve().parent))  # So that it can import its siblings.
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[key]
        fault = fault_of(error)
        raise InputError(f"{path} {fault.text}", traceback=fault.traceback) from None
    return sys.modules[key]
