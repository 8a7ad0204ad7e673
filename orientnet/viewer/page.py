"""One self-contained HTML file: the markup, styles and scripts beside this module, and the data."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template
from typing import Any

import orjson

_SCRIPTS = ("dom", "run", "scene", "layout", "stage", "timeline", "panel", "player")


def render(content: dict[str, Any]) -> bytes:
    def read(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    script = '"use strict";\n' + "\n".join(read(f"{name}.js") for name in _SCRIPTS)
    data = orjson.dumps(content, option=orjson.OPT_NON_STR_KEYS).decode()
    page = Template(read("page.html")).substitute(
        style=read("page.css"),
        script=script,
        # The browser then runs this script alone, whatever a log holds.
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c"),  # So that no name can close the element.
    )
    return page.encode()
