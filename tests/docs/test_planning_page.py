"""docs/planning.md is true: its commands print what it shows."""

import re
import shlex
from pathlib import Path

from test_tutorial import first_difference

import rwa_ampl

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")


def test_commands_print_what_the_page_shows(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command(*shlex.split(re.search(r"```sh\nrwa-ampl (.*)", PAGE)[1]))[0] == 0
    this_year = Path("next-year.yaml").read_text(encoding="utf-8")
    added = re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1].splitlines(keepends=True)
    blocks = re.findall(r"```console\n\$ rwa-ampl (.*?)\n(.*?)```", PAGE, re.DOTALL)
    for (words, shown), lines in zip(blocks, ([], added, added[:-2]), strict=True):
        Path("next-year.yaml").write_text(this_year + "".join(lines), encoding="utf-8")
        status, out, err = command(*shlex.split(words), "--engine", "glpk")
        assert status == 0, err
        assert not first_difference(enumerate(shown.splitlines()), out), f"{words}\n{out}"

    before, after = (rwa_ampl.read_plan(f"out/{year}-year/plan.json") for year in ("this", "next"))
    places = [
        {(path.wavelength, path.links, path.backup) for path in paths}
        for paths in (before.lightpaths, [path for path in after.lightpaths if path.kept])
    ]
    assert places[0] == places[1]


def test_a_kept_plan_is_not_written_over(command, tmp_path):
    assert command("solve", "norway", "--out", tmp_path, "-q")[0] == 0
    plan = tmp_path / "plan.json"
    text = plan.read_bytes()
    status, _, err = command("solve", "norway", "--keep", plan, "--out", tmp_path)
    assert (status, plan.read_bytes()) == (2, text)
    assert "Choose another --out" in err
