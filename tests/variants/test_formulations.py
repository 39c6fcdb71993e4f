"""The same problem written in other ways, and edits that once got untrue or unexplained answers."""

import json
from pathlib import Path

import pytest
import yaml

FOLDER = Path(__file__).parents[1] / "fixtures" / "formulations"
CASES = yaml.safe_load((FOLDER / "cases.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_gets_its_right_answer(case, command, monkeypatch):
    monkeypatch.chdir(FOLDER)
    status, out, err = command(*case["command"].split(), "--json", "--engine", "glpk")
    right = case["right"]
    assert "says" not in right or any(word in err for word in right["says"]), err
    assert not any(words in out + err for words in right.get("never", ()))
    assert status == 0, err
    answer = json.loads(out)
    for key in {"objective", "lp", "accepted"} & right.keys():
        assert answer[key] == pytest.approx(right[key], abs=1e-9)
    if "bound" in right:
        assert answer["objective"] <= answer["bound"] <= right["bound"]
    assert answer.get("converged", True)
