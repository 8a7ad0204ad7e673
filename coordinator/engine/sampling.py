"""Building a protocol's sample vertex, which is the first of a user's code that a run calls."""

from orientnet.coordinator.base.errors import RuntimeFailed
from orientnet.coordinator.engine.ticker import ticking
from orientnet.nodes.core.node import Port
from orientnet.nodes.core.origin import is_built_in
from orientnet.transport.guards.watchdog import Hung, Watchdog
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.layout.draws import Draws
from orientnet.transport.records import Setup


def sampled(setup: Setup) -> Blueprint:
    """The protocol's blueprint. An `__init__` that does not return is held to the timeout."""
    if is_built_in(setup.protocol) and is_built_in(setup.params.orientation):
        return Blueprint(setup)
    blueprint = Blueprint.__new__(Blueprint)
    watchdog = Watchdog(Blueprint.__init__.__code__, id(blueprint), Port(Draws), setup.timeout)
    try:
        with ticking([watchdog.look_from_afar], setup.timeout):
            Blueprint.__init__(blueprint, setup)
    except Hung:
        assert watchdog.fault is not None
        rule, text, traceback = watchdog.fault.rule, watchdog.fault.text, watchdog.fault.traceback
        raise RuntimeFailed(f"each vertex {text}", rule=rule, traceback=traceback) from None
    return blueprint
