"""The options of a run, as users give them, and their defaults."""

import math
from dataclasses import dataclass

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.loading import load_protocol, unknown
from orientnet.nodes.catalogue import ORIENTATIONS
from orientnet.nodes.core.node import Node
from orientnet.nodes.core.params import EDITION, Params
from orientnet.transport.records import Setup
from orientnet.transport.runtime import RUNTIMES, Runtime

CHECK_MODES = ("update", "full", "off")


@dataclass(frozen=True)
class Settings:
    """Each field is the flag of `orientnet spawn` with the same name."""

    protocol: str | type[Node] = "orientation"
    orient: str = "anti-reset"
    alpha: int = 2
    delta: int | None = None
    peel: int | None = None
    epsilon: float = 0.5
    slack: float = 0.0
    n: int = 1000
    runtime: str = "tasks"
    workers: int | None = None
    shuffle: int | None = None
    jitter: float = 0.0
    timeout: float | None = None
    check: str = "update"
    max_rounds: int | None = None
    edition: int = EDITION
    """No flag: a replay sets it to its log's format."""

    def __post_init__(self) -> None:
        for name in ("alpha", "delta", "peel", "n", "workers", "max_rounds"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and 1 <= value < 2**48):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} must be a whole number from 1 to 2^48, not {value!r}")
        for name in ("epsilon", "slack", "jitter"):
            value = getattr(self, name)
            if not (math.isfinite(value) and value >= 0):
                raise InputError(f"--{name} must be a finite number, 0 or more, not {value!r}")
        if self.shuffle is not None and not -(2**63) <= self.shuffle < 2**63:
            raise InputError(f"--shuffle must be a 64-bit integer, not {self.shuffle}")
        if self.timeout is not None and not 0 < self.timeout < 1e6:
            raise InputError(f"--timeout must be above 0 and below 10^6, not {self.timeout!r}")
        if self.epsilon < 1e-6:
            raise InputError(f"--epsilon must be at least 0.000001, not {self.epsilon!r}")
        for value, known, what in (
            (self.orient, ORIENTATIONS, "orientation"),
            (self.runtime, RUNTIMES, "runtime"),
            (self.check, dict.fromkeys(CHECK_MODES), "check mode"),
        ):
            if value not in known:
                raise InputError(unknown(value, known, what))
        for name in ("workers", "jitter", "timeout"):
            if getattr(self, name) and name not in self.runtime_class().options:
                raise InputError(
                    f"--{name} has no effect on --runtime {self.runtime}; "
                    "add --runtime processes, or leave it out"
                )

    @property
    def protocol_name(self) -> str:
        return self.protocol if isinstance(self.protocol, str) else self.protocol.__name__

    def runtime_class(self) -> type[Runtime]:
        runtime: type[Runtime] = RUNTIMES[self.runtime].load()
        return runtime

    def params(self) -> Params:
        """The parameters, with k = 5α and Δ = 15α unless the one given calls for another."""
        alpha, delta, peel = self.alpha, self.delta, self.peel
        if peel is None:
            fits = delta is None or delta >= 7 * alpha
            peel = 5 * alpha if fits else max(2 * alpha, (delta or 0) // 2)
        return Params(
            orientation=ORIENTATIONS[self.orient].load(),
            alpha=alpha,
            delta=delta or max(15 * alpha, 2 * peel + 5 * alpha),
            delta_given=delta is not None,
            peel=peel,
            epsilon=self.epsilon,
            slack=self.slack,
            n=self.n,
            edition=self.edition,
        )

    def setup(self, trace: bool = False) -> Setup:
        protocol = load_protocol(self.protocol)
        is_users = not protocol.__module__.startswith("orientnet.")
        return Setup(
            protocol,
            self.params(),
            meter=self.check != "off",
            twin=self.check == "full" or (self.check == "update" and is_users),
            trace=trace,
            shuffle=self.shuffle,
            workers=self.workers,
            jitter=self.jitter,
            timeout=self.timeout,
        )
