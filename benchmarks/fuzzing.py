"""Feed each parser damaged files. Only `InputError` may come out, and soon.

    python benchmarks/fuzzing.py [SECONDS [SEED [FORMAT ...]]]

Each format gets SECONDS of CPU time, 600 by default, and so does `detect`, which names no format.
The inputs are the tests' samples with pieces cut, repeated, swapped and put in, and made-up tables.
One that draws a new message joins the samples.
The first input for each fault is kept in the temporary folder.
"""

import io
import re
import sys
import tempfile
import traceback
import zipfile
from pathlib import Path
from random import Random
from time import process_time
from typing import Any

import openpyxl

from orientnet import InputError
from orientnet.coordinator.formats import FORMATS, open_input
from orientnet.coordinator.formats.catalogue import TABLES

TESTS = Path(__file__).parent.parent / "tests"
FOLDERS = ("coordinator/formats/samples", "data/awkward", "data/misread")
SLOW = 2.0
"""Seconds that no input of this size should take."""

WORDS = """"" -1 +1 0 1 2 1e999 3e3 1,234 nan inf -> -- add down Total source target end weight
    neighbours 31/12/2024 01/02/03 1.1.0000 9-Mar-20 25:61 [1-*] *Matrix *Edgeslist *Vertices
    \\ud800 subgraph null <spells> timestamps= intervals="[1,2)" &#0; #N/A /* CONN array"""
PIECES = [*"\n\t ,;|\"'#%[]<>{}()-+.:=!?~\\²é\xa0\x85", *WORDS.split(), "9" * 30, "9" * 5000]
COLUMNS = ["t,u,v", "u,v,op,t", "u,v,t,end", "op,u,v,w", "source,target", "3,1", "1,2,w=9"]
KINDS = ["1 2 3", "1 2 3", "a b c", "a b c", "0 1", "1 -1", "+ -", "add remove x", "a d", "CONN"]
KINDS += ["a: b: ->", " 2.5 Total", "1700000000 1700000009", "13/01/2024 01/13/2024 ", "{} (id)"]
HEADINGS = ["", *"abc01uvw", "from", "to", "op", "sign", "time", "start", "end", "neighbours"]
_TOKEN = re.compile(rb"\w+|\W")


def mutated(data: bytes, others: list[bytes], rng: Random) -> bytes:
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        parts = _TOKEN.findall(data) if rng.random() < 0.7 else data.splitlines(keepends=True)
        at = rng.randrange(len(parts) + 1)
        pieces = [
            b"",
            rng.choice(PIECES).encode(),
            rng.choice(PIECES).encode(),
            rng.choice(parts or [b""]),
            rng.choice(parts or [b""]) * rng.choice((2, 3, 200)),
            rng.choice(rng.choice(others).splitlines(keepends=True) or [b""]),
            rng.randbytes(rng.randrange(1, 3)),
        ]
        if parts and rng.random() < 0.1:  # the same everywhere, so that a whole column changes
            data = data.replace(rng.choice(parts), rng.choice(pieces)[:20])
        else:
            parts[at : at + rng.choice((0, 1, 1, 1, 3, 1000))] = [rng.choice(pieces)]
            data = b"".join(parts)
        data = data[:20_000]
    return data


def made_up_table(rng: Random) -> bytes:
    """Columns of few values each, which reach more readings than damage to a sample does."""
    columns = [rng.choice(KINDS).split(" ") for _ in range(rng.randrange(1, 7))]
    rows = [[*map(rng.choice, columns)] for _ in range(rng.choice((1, 2, 3, len(columns), 9)))]
    if rng.random() < 0.5:
        rows.insert(0, rng.choices(HEADINGS, k=len(columns)))
    ragged = rng.choice((0, 0, 0.3))
    rows = [row[: rng.randrange(len(row)) + 1] if rng.random() < ragged else row for row in rows]
    return "\n".join(map(rng.choice(" \t,;").join, rows)).encode()


def workbook_parts() -> dict[str, bytes]:
    book = openpyxl.Workbook()
    for line in (TESTS / FOLDERS[0] / "operations.csv").read_text("utf-8").splitlines():
        book.worksheets[0].append([int(c) if c.isdigit() else c for c in line.split(",")])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def mutated_workbook(parts: dict[str, bytes], rng: Random) -> bytes:
    target = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * len(parts)])
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, mutated(part, [part], rng) if name == target else part)
    data = saved.getvalue()
    at = rng.randrange(10 * len(data))  # one in ten has its container damaged too
    return data[:at] + rng.randbytes(1) + data[at + 1 :] if at < len(data) else data


def outcome(path: Path, **options: Any) -> tuple[bool, str]:
    """Whether the file was read, and what was said, without the parts that come from the file."""
    try:
        with open_input(str(path), **options) as source:
            for update in source:
                for change in update.changes:
                    str(change).encode()
            read, said = True, source.format + str(source.notices)[1:].replace("'", "", 1)
    except InputError as error:
        read, said = False, str(error)
    return read, re.sub(r"""'.*'|".*"|[0-9,]+""", "", said)


def fuzz(name: str, seconds: float, rng: Random, path: Path) -> tuple[int, int, int]:
    """How many inputs were tried, how many of them were read, and how many faults they showed."""
    format = None if name == "detect" else name
    files = [file for folder in FOLDERS for file in sorted((TESTS / folder).iterdir())]
    everything = [file.read_bytes() for file in files]
    samples = [file.read_bytes() for file in files if outcome(file, format=format)[0]]
    parts = workbook_parts()
    messages, faults = set[str](), set[str]()
    tried = accepted = 0
    end = process_time() + seconds
    while (started := process_time()) < end:
        if name == "xlsx":
            data = mutated_workbook(parts, rng)
        elif name in ("detect", "adjlist", "matrix", *TABLES) and rng.random() < 0.4:
            data = made_up_table(rng)
        else:
            data = mutated(rng.choice(samples), everything, rng)
        options: dict[str, Any] = {"format": format, "weighted": rng.random() < 0.5}
        options["by_time"] = rng.random() < 0.15
        options["window"] = 2.5 if rng.random() < 0.15 else None
        if name in TABLES and rng.random() < 0.2:
            options["columns"] = rng.choice(COLUMNS)
        path.write_bytes(data)
        tried += 1
        try:
            read, message = outcome(path, **options)
            accepted += read
            if message not in messages or (read and len(samples) < 200):
                messages.add(message)
                samples.append(data)
            fault = "slow" if process_time() - started > SLOW else ""
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
        if fault and fault not in faults:
            faults.add(fault)
            kept = Path(tempfile.gettempdir(), f"orientnet-fault-{name}-{len(faults)}")
            kept.write_bytes(data)
            print(f"{fault}, from {kept} with {options}", file=sys.stderr, flush=True)
    return tried, accepted, len(faults)


def main(seconds: str = "600", seed: str = "0", *names: str) -> int:
    print("| parser | CPU seconds | inputs | read | faults |\n|---|---|---|---|---|")
    total = 0
    with tempfile.TemporaryDirectory() as folder:
        for name in names or ("detect", *FORMATS):
            tried, read, faults = fuzz(name, float(seconds), Random(seed), Path(folder, "input"))
            print(f"| {name} | {seconds} | {tried:,} | {read:,} | {faults} |", flush=True)
            total += faults
    return int(total > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
