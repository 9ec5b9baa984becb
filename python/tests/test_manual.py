"""Runs each python block of the manual. A text block straight after one is its output."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```python\n([^`]*)```(?:\n+```text\n([^`]*)```)?", re.MULTILINE)
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [str(page.relative_to(ROOT)) for page in MANUAL if "```python" in page.read_text()]
RELEASED = [f"tests/compatibility/{release}/released.md" for release in ("0.1", "0.2")]


@pytest.mark.parametrize("page", [*PAGES, *RELEASED])
def test_examples_run_as_shown(page, tmp_path, monkeypatch, capsys):
    for folder in ("examples", "configs"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall((ROOT / page).read_text())
    assert blocks
    names = {}
    for code, output in blocks:
        exec(compile(code, page, "exec"), names)
        printed = capsys.readouterr().out
        if output:
            assert printed == output
