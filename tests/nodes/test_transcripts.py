"""Round-by-round transcripts. `pytest tests/nodes/test_transcripts.py --rewrite` regenerates them.

A transcript's first three lines are its description, its settings and its updates. All that
happens from the update after `|` onwards follows.
"""

import json
from pathlib import Path

import pytest
from harness import Run, script

TRANSCRIPTS = sorted((Path(__file__).parent / "transcripts").glob("*.txt"))


def transcribe(options, moves):
    setup, _, shown = moves.partition("|")
    earlier = script(setup) if setup.strip() else []
    updates = earlier + script(shown)
    run = Run(updates, record=True, check="full", **options).passed()
    name, named = run.world.names.__getitem__, run.world.named
    for record in run.records:
        if record.get("update", 0) <= len(earlier):
            continue
        event, round = record["event"], f"  {record.get('round', ''):>2}"
        if event == "update":
            yield f"\n{updates[record['update'] - 1]}"
        elif event == "send":
            words = [record["kind"], *map(str, named(record["args"]))]
            yield f"{round}  {name(record['src'])} → {name(record['dst'])}  {' '.join(words)}"
        elif event == "output":
            yield f"{round}  {name(record['vertex'])} = {json.dumps(named(record['value']))}"
        elif event == "quiet":
            answer = f", answer {named(record['answer'])}" if "answer" in record else ""
            yield f"  quiet: {record['rounds']} rounds, {record['messages']} messages{answer}"


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_transcript(path, request):
    head = path.read_text(encoding="utf-8").splitlines()[:3]
    text = "\n".join([*head, *transcribe(json.loads(head[1]), head[2])]) + "\n"
    if request.config.getoption("--rewrite"):
        path.write_text(text, encoding="utf-8")
    assert path.read_text(encoding="utf-8") == text
