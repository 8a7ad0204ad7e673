"""Protocols that are hard on a runtime. Each acts on `= u VALUE`."""

import os
import signal
import time

from orientnet import Message, Model, Node, Tolerates, on


class Hop(Message):
    left: int


class Load(Message):
    words: tuple[int, ...]


class Neighbourly(Node):
    def __init__(self):
        self.neighbours = set()

    def on_insert(self, other, offered):
        self.neighbours.add(other)

    def on_delete(self, other):
        self.neighbours.remove(other)

    def on_set(self, value):
        self.send_all(self.neighbours, Hop(value))

    @on(Hop)
    def on_hop(self, src, hop):
        pass


class Gossip(Neighbourly):
    """Shows the order of delivery, its timers, and every type that an output may hold."""

    def __init__(self):
        super().__init__()
        self.heard = []

    def on_set(self, value):
        self.send_all(self.neighbours, Hop(1))

    def on_hop(self, src, hop):
        self.heard = [*self.heard[-3:], src]
        if hop.left:
            self.send(src, Hop(0))
            self.set_timer(1 + src % 5)

    def on_timer(self):
        self.note("timer", len(self.heard))
        self.send_all(sorted(self.neighbours)[:2], Hop(0))

    def on_query(self):
        self.answer({self.id: (self.heard, 0.5, "é", None, True, 2**64 - 1), -1: {}})

    def output(self):
        return {"heard": self.heard}


class Raises(Neighbourly):
    def on_hop(self, src, hop):
        if len(self.neighbours) > 1:
            raise ValueError("no such luck")


class Endless(Neighbourly):
    def on_set(self, value):
        self.send_all(self.neighbours, Hop(0))

    def on_hop(self, src, hop):
        self.send(src, hop)


class SleepsTooLong(Neighbourly):
    def on_hop(self, src, hop):
        self.set_timer(10**9)


class Mourns(Node):
    """Sends to a vertex that was deleted without its neighbours being woken."""

    removes_own_edges = True

    def __init__(self):
        self.friends = set()

    def on_insert(self, other, offered):
        self.friends.add(other)

    def on_delete(self, other):
        self.friends.remove(other)

    def on_set(self, value):
        self.send_all(self.friends, Hop(0))

    @on(Hop)
    def on_hop(self, src, hop):
        pass


class Heavy(Neighbourly):
    """Neighbours send each other, in one round, far more than a socket holds."""

    model = Model.LOCAL

    def on_insert(self, other, offered):
        self.send(other, Load((2**62,) * 100_000))

    @on(Load)
    def on_load(self, src, load):
        self.note("words", len(load.words))


class Prints(Neighbourly):
    def on_hop(self, src, hop):
        print("heard", hop.left)


class Dies(Neighbourly):
    def on_hop(self, src, hop):
        os.kill(os.getpid(), signal.SIGKILL)


class Spins(Neighbourly):
    def on_hop(self, src, hop):
        print("spinning", flush=True)
        while True:
            pass


class Escapes(Neighbourly):
    """Raises what a host does not catch, as a failure of the machinery would."""

    def on_hop(self, src, hop):
        raise GeneratorExit("out of the host")


class Hoards(Neighbourly):
    """Leaves its process no file descriptor to call another worker with."""

    def on_set(self, value):
        super().on_set(value)
        try:
            while True:
                os.dup(1)
        except OSError:
            pass


class Sleeps(Neighbourly):
    def on_hop(self, src, hop):
        time.sleep(1000)


class Dawdles(Neighbourly):
    """One step takes a second, in calls of a tenth each."""

    def on_set(self, value):
        self.send_all([*self.neighbours] * 5, Hop(value))

    def on_hop(self, src, hop):
        time.sleep(0.1)


class Pauses(Neighbourly):
    def on_hop(self, src, hop):
        breakpoint()


class Doubles(Neighbourly):
    model = Model.LOCAL

    def on_hop(self, src, hop):
        self.send_all([src, src], hop)


class Swells(Neighbourly):
    model = Model.LOCAL

    def on_hop(self, src, hop):
        self.send(src, Load((1,)))

    @on(Load)
    def on_load(self, src, load):
        self.send(src, Load(load.words * 8))


class Shouts(Neighbourly):
    def on_hop(self, src, hop):
        print("[/done]", end=" ", flush=True)
        print("x" * 10_000)


class Walks(Neighbourly):
    def on_set(self, value):
        for word in {"one", "two", "three", "four", "five", "six"}:
            self.note(word)


class Hardy(Gossip):
    tolerates = Tolerates.DELAY | Tolerates.LOSS | Tolerates.BATCHES


class Lucky(Hardy):
    k = 1

    def on_start(self, neighbours):
        self.neighbours = set(neighbours)
        for other in sorted(neighbours):
            self.send(other, Hop(self.rng.randrange(self.k)))


class Whispers(Neighbourly):
    """Tokens wander for many rounds with nothing to report, and leave a trace of their order."""

    tolerates = Tolerates.BATCHES | Tolerates.DELAY | Tolerates.LOSS

    def __init__(self):
        super().__init__()
        self.trace = self.shown = self.held = 0

    def on_set(self, value):
        self.send_all(self.neighbours, Hop(value))

    def on_hop(self, src, hop):
        self.trace = hash((self.trace, src, hop.left, self.round)) % 1000
        if self.trace % 25 == 0:
            self.shown = self.trace
        if self.trace % 5 == 0:
            self.held = hop.left
            self.set_timer(1 + self.trace % 7)
        else:
            self.pass_on(hop.left)

    def on_timer(self):
        self.pass_on(self.held)

    def pass_on(self, left):
        if left and self.neighbours:
            self.send(self.rng.choice(sorted(self.neighbours)), Hop(left - 1))

    def output(self):
        return {"shown": self.shown}


class Relay(Node):
    """Passes a token to the neighbour that it was offered last, even if that edge has gone."""

    def __init__(self):
        self.successor = None

    def on_insert(self, other, offered):
        self.successor = other if offered else self.successor

    def on_set(self, value):
        self.on_hop(self.id, Hop(value))

    @on(Hop)
    def on_hop(self, src, hop):
        if hop.left:
            self.send(self.successor, Hop(hop.left - 1))
