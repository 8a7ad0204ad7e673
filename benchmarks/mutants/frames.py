"""The mutated copy's conftest.py: mutmut's wrappers must not mislead what reads the stack."""

from mutmut.mutation import trampoline

from orientnet.transport.host.host import Host

# Tracebacks and the watchdog tell the host's frames from a protocol's by the module's name.
trampoline.__name__ = "orientnet.transport.trampoline"
_wrapped_step = Host.step


def step(self: Host, number: int) -> None:
    """The watchdog knows a step by its code, and all of mutmut's wrappers have the same."""
    _wrapped_step(self, number)


Host.step = step  # type: ignore[method-assign]
