"""The example notebook runs in a real kernel, and shows what it says it shows."""

import pytest
from harness import ROOT


def test_the_tour_runs(tmp_path, monkeypatch):
    nbclient, nbformat, _, _ = map(
        pytest.importorskip, ("nbclient", "nbformat", "ipykernel", "pandas")
    )
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    [error] = ["\n".join(each.traceback) for each in outputs if each.output_type == "error"]
    assert "del self.told[src]" in error and "Cell In[" in error and ".py" not in error
    pages = [each.data["text/html"] for each in outputs if "text/html" in each.get("data", ())]
    drawn, _, viewer, _, swept = pages
    assert "<img" in drawn and "matching_size" in drawn and viewer.startswith("<iframe")
    assert "which all passed" in swept and swept.count("<img") >= 4
    assert [each for each in outputs if each.output_type == "stream"] == []
