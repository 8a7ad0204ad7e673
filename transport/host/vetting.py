"""Mistakes that show in a layer's class, and that would otherwise pass in silence."""

import inspect
from collections import deque
from collections.abc import Iterator
from difflib import get_close_matches

from orientnet.nodes.core.message import Message
from orientnet.nodes.core.node import Node
from orientnet.transport.records import Breach

_EVENTS = [name for name in vars(Node) if name.startswith("on_")]
_SUSPENDS = (inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction)


def vet(cls: type[Node]) -> None:
    """Refuse state that the meter cannot see, and handlers that would never run."""
    for base in cls.__mro__[: cls.__mro__.index(Node)]:
        _refuse_hidden_state(base)
        _refuse_idle_handlers(base)


def misspellings(cls: type[Node]) -> Iterator[str]:
    """Notices of methods that look meant for an event. A layer may have `on_` names of its own."""
    unhandled = [name for name in _EVENTS if getattr(cls, name) is getattr(Node, name)]
    for name in dir(cls):
        if name.startswith("on_") and name not in _EVENTS:
            if hasattr(getattr(cls, name), "handles"):
                continue
            for event in get_close_matches(name, unhandled, n=1, cutoff=0.85):
                yield f"no event calls {cls.__name__}.{name}; did you mean {event}?"


def _refuse_hidden_state(cls: type) -> None:
    if vars(cls).get("__slots__"):
        raise Breach("memory", f"hides state in {cls.__name__}.__slots__; use attributes.")
    for name, value in vars(cls).items():
        if isinstance(value, list | dict | set | deque | bytearray) and name[:2] != "__":
            raise Breach(
                "memory",
                f"shares the {type(value).__name__} {cls.__name__}.{name} with all others. "
                "Create it in __init__, or make it immutable.",
            )


def _refuse_idle_handlers(cls: type) -> None:
    handlers: dict[type[Message], str] = {}
    for name, member in vars(cls).items():
        kinds = getattr(member, "handles", ())
        if (kinds or name in _EVENTS) and any(suspends(member) for suspends in _SUSPENDS):
            raise Breach(
                "rounds",
                f"would never run {cls.__name__}.{name}, which is async or yields. A handler is a "
                "plain method; to wait, set a timer.",
            )
        for kind in kinds:
            if handlers.setdefault(kind, name) != name:
                raise Breach(
                    "rounds",
                    f"has two handlers for {kind.__name__} in {cls.__name__}, {handlers[kind]} "
                    f"and {name}. Keep one, and let it call the other.",
                )
