"""Files as people save and pack them, the limits, and bytes that are no graph at all."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from harness import DATA, cli
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import read, read_file

from orientnet import InputError
from orientnet.coordinator.formats import FORMATS, limits, text

CLEAN = [
    "+ Zürich Genève\n- Zürich Genève\n",
    "Zürich Genève\nGenève Köln\n",
    'source,target\nZürich,"Bad Ragaz"\n',
    "3 1\n2\n1\n\n",
    'graph [\nnode [ id 1 label "Zürich" ]\n]\n',
    '<?xml version="1.0"?>\n<graphml><graph>\n<node id="Zürich"/></graph></graphml>\n',
    "1 CONN Zürich Köln up\n",
]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("clean", CLEAN)
def test_every_way_of_saving_gives_the_clean_result(clean):
    data = clean.encode()
    encodings = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    saved = [clean.replace("\n", "\r\n").encode(encoding) for encoding in encodings]
    saved += [data.replace(b"\n", b"\r"), gzip.compress(data), bz2.compress(data)]
    saved += [lzma.compress(data), zipped({"readme.html": "", "g/graph": data})]
    saved += [tarred({"g/README.g": b"", "g/meta.g": b"", "g/out.g": data})]
    for content in saved:
        assert read(content)[:2] == read(clean)[:2]


def test_characters_and_line_ends_may_straddle_blocks(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 3)
    for encoding in ("utf-8", "utf-16"):
        assert read("3 1\r\n3\r\n\r\n1\r\n".encode(encoding)).script == "+ 1 3; + 2"
        assert read("é 東京\r\n東京 😀".encode(encoding)).script == "+ é 東京; + 東京 😀"


def test_a_name_is_one_vertex_in_a_file_joined_from_two_encodings():
    reading = read("a Köln\n".encode() + "Köln b\n".encode("cp1252"))
    assert reading.script == "+ a Köln; + Köln b"
    assert "Windows-1252" in reading.notices


def test_xml_declares_its_encoding():
    content = '<?xml version="1.0" encoding="koi8-r"?><graphml><graph><node id="Омск"/></graph>'
    assert read((content + "</graphml>").encode("koi8-r")).script == "+ Омск"


ENTITY = '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>'
LONG = "x" * (limits.NAME + 1)
REFUSED = {
    "damaged or cut short": lambda: gzip.compress(b"1 2\n" * 99)[:-9],
    "holds 'a.csv', 'b.csv'": lambda: zipped({"a.csv": "1,2", "b.csv": "1,2"}),
    "save it as CSV": lambda: zipped({"[Content_Types].xml": ""}),
    "line 3: this is binary data": lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "entities are not expanded": lambda: ENTITY,
    "a row of 1,000,000 columns": lambda: "a " * 1_000_000,
    "a row of 100,000 columns": lambda: "{' " * 100_000,
    "subgraphs are nested deeper": lambda: "graph " + "{" * 2000,
    "subgraphs multiply": lambda: "graph {{ {0} -- {0} }}".format({*range(1100)}),
    "JSON that is nested too deeply": lambda: "[" * 100_000,
    "is a damaged workbook": lambda: zipped({"xl/workbook.xml": ""}),
    "comes to more than": lambda: zipped({"xl/workbook.xml": " " * (17 << 20)}),
    "nested deeper": lambda: "<graphml>" + "<a>" * 2000,
    "lists are nested deeper": lambda: "graph [ " + "a [ " * 2000,
    "line 2: the name 'xxx.* limit is 4,096": lambda: f"a b\nb {LONG}\n",
    "line 2: longer than the limit": lambda: "a b\n" + "x" * (limits.LINE + 1),
    "line 2: a cell is longer than the limit of 131,072": lambda: "a,b,c\n1,2," + "x" * 140_000,
    "more than 16 MiB": lambda: gzip.compress(b"\n" * (1 << 20)) * 20,
    "packed more than 3 times": lambda: gzip.compress(
        gzip.compress(gzip.compress(gzip.compress(b"1 2")))
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_damage_and_excess_are_refused(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message]())


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.txt: No such file"):
        read_file(tmp_path / "absent.txt")
    with pytest.raises(InputError, match="Is a directory"):
        read_file(tmp_path)


def test_a_bad_last_line_of_a_pipe_is_found_before_the_run(tmp_path):
    log = tmp_path / "log"
    done = cli("spawn", "--input", "-", "--log", log, input="a b\n" * 5000 + "\x1b[2J\n")
    assert done.returncode == 2
    assert "standard input, line 5001" in done.stderr
    assert "\x1b" not in done.stderr
    assert not log.exists()


def test_a_pipe_is_read_twice():
    done = cli("spawn", "--input", "-", "--json", input="a,b\nb,c\nc,a\n")
    summary = json.loads(done.stdout)
    assert (summary["edges"], summary["alpha"], summary["input_format"]) == (3, 2, "csv")


SAMPLES = [content.encode() for content in CLEAN]
SAMPLES += [path.read_bytes() for path in sorted(DATA.glob("awkward/*"))]
SAMPLES += [path.read_bytes() for path in sorted(DATA.glob("misread/*"))]
SAMPLES += [path.read_bytes() for path in sorted(Path(__file__).parent.glob("samples/*"))]
SAMPLES += [b"20 1 2\n40 2 3\n", b'a\tb\t2024-01-01 10:00\nb\t"c d"\t1.1.2024\n']
SAMPLES += [b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n1\n1\n"]
SAMPLES += [gzip.compress(b"1 2\n", mtime=0), lzma.compress(b"1 2\n"), bz2.compress(b"1 2\n")]
PIECES = [*"\n\t ,;\"'#%[]<>{}()-+.:01²é", '""', "-1", "1e999", "9" * 5000, "u", "v", "source"]


@st.composite
def mangled(draw):
    data = draw(st.sampled_from([b"", *SAMPLES]))
    pieces = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=8)
    for _ in range(draw(st.integers(0, 6))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(pieces) + data[at + draw(st.integers(0, 4)) :]
    return data


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(mangled(), st.sampled_from([{}, {"window": 2}, {"columns": "t,u,v", "window": 0.5}]))
def test_any_bytes_give_a_graph_or_a_clear_error(data, options):
    for format in (None, *FORMATS):
        with suppress(InputError):
            for update in read(data, format=format, **options).updates:
                for _, u, v, _ in update.changes:
                    assert all(name.encode() for name in (u, v) if name is not None)
