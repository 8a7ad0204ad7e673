"""The smallest application: it keeps nothing but the orientation."""

from orientnet.nodes.core.node import Node, Tolerates


class OrientationOnly(Node):
    """The `orientation` protocol: the chosen orientation with nothing on top."""

    tolerates = Tolerates.BATCHES | Tolerates.DELAY | Tolerates.CUTS

    def __init__(self) -> None:
        self.use(self.params.orientation)

    def memory_bound(self) -> int:
        return 0
