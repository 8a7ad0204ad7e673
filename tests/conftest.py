import gc
import shutil

import pytest
from harness import ROOT


def pytest_addoption(parser):
    parser.addoption("--rewrite", action="store_true", help="regenerate tests/nodes/transcripts")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays to the end, so the collector need never walk it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Work in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def examples(scratch):
    """Work in a folder where `examples/` is as it is in a clone."""
    (scratch / "examples").symlink_to(ROOT / "examples")


@pytest.fixture(scope="module")
def browser():
    names = "chromium-headless-shell", "chromium", "chromium-browser"  # The first is the lightest.
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        pytest.skip("needs Chromium, which .ci/run installs")
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, in the dev extra")
    flags = ["--disable-gpu", "--disable-software-rasterizer"]  # Emulating a GPU is slow.
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)
