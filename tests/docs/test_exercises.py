"""The commands and programs of docs/exercises.md run, and give what the page says."""

import re

import pytest
from test_tutorial import ROOT, check_steps, sessions

PAGE = (ROOT / "docs" / "exercises.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("heading", sessions(PAGE))
def test_commands_print_what_the_page_shows(heading, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_steps(sessions(PAGE)[heading], command)


def test_stabilisation_reaches_the_same_lp_and_smoothing_halves_the_iterations():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names)
    plain, smooth, boxed = names["plain"], names["smooth"], names["boxed"]
    assert plain[-1] == smooth[-1] == boxed[-1] == 182
    assert plain[9] >= 0.95 * 182
    assert len(plain) > max(30, 2 * len(smooth))
    assert max(boxed) > 182
