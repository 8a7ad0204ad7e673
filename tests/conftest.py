import pytest
from harness import ROOT


def pytest_addoption(parser):
    parser.addoption("--rewrite", action="store_true", help="regenerate tests/nodes/transcripts")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Work in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def examples(scratch):
    """Work in a folder where `examples/` is as it is in a clone."""
    (scratch / "examples").symlink_to(ROOT / "examples")
