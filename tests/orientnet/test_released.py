"""What the first release wrote still opens. Never make these logs anew."""

import pytest
from debugging import orientnet
from harness import DATA

LOGS = sorted((DATA / "format-1").glob("*.log.gz"))


@pytest.mark.parametrize("log", LOGS, ids=lambda log: log.name)
def test_a_log_of_format_1_replays_to_its_end(log):
    replayed = orientnet("replay", log)
    assert "The replay agrees with the log" in replayed.stdout
    assert replayed.stderr == ""
