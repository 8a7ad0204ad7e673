"""The state file: the final output of each vertex, by name."""

import os

import orjson

from orientnet.coordinator.files import replacing
from orientnet.coordinator.world import World

FORMAT = 1


def write_state(world: World, path: str | os.PathLike[str]) -> None:
    vertices = {
        str(world.names[v]): world.named(world.outputs[v]) for v in sorted(world.neighbours)
    }
    options = orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS
    with replacing(path) as file:
        file.write(orjson.dumps({"format": FORMAT, "vertices": vertices}, option=options))
