"""The manual's code runs, and the public names are documented."""

import inspect
import re
import runpy
from pathlib import Path

import matplotlib
import pytest

import splitgen as sg

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    Path("page.py").write_text("\n".join(blocks))
    runpy.run_path("page.py")


def test_public_names_have_docstrings():
    for item in (getattr(sg, name) for name in sg.__all__):
        members = [member for name, member in vars(item).items() if not name.startswith("_")] if inspect.isclass(item) else []
        assert all(inspect.getdoc(member) for member in [item, *members])
