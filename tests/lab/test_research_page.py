"""The notebook cells of docs/research.md run, and their own assertions hold."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "research.md"


def test_the_cells_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"__name__": "__main__"}
    for cell in re.findall(r"^```py\n(.*?)^```", PAGE.read_text(), re.M | re.S):
        # One size of instance keeps this quick.
        exec(cell.replace("(8, 12, 16)", "(8,)"), scope)
    assert "different optima" in scope["comparison"].disagreement
    table = scope["table"]
    assert set(table["status"]) == {"optimal"} and set(table["engine"]) == {"auto", "graph", "rc2"}
    assert set(table.groupby(["instance_hash", "objective"])["value"].nunique()) == {1}
