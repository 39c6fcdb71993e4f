"""Plans are read with the same care as instances."""

import json
import random
from dataclasses import fields, replace

import pytest
from reading_support import HARBOUR, harbour_plan, mutated

from rwa_ampl.errors import InputError
from rwa_ampl.problem.plan import Backup, Blocked, Bottleneck, Convergence, Lightpath, Plan, Step
from rwa_ampl.reading import json_source, loads, plan_from_dict, read_plan
from rwa_ampl.reading.findings import Findings
from rwa_ampl.verifier import complete, verify

TEXT = plan_from_dict(harbour_plan()).to_json()


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, encoding="utf-8"):
        (tmp_path / "plan.json").write_text(text, encoding)
        return read_plan("plan.json")

    return read


def test_every_field_survives_writing_and_reading(read):
    backup = Backup(("A", "B"), ("y",), km=91)
    plan = replace(
        plan_from_dict(harbour_plan()),
        method="paper",
        engine="glpk",
        solver="cbc",
        seed=2**70 + 1,
        seconds=1.25,
        generated=9,
        selected=2,
        lp=3.5,
        wavelengths_bound=2,
        sense="minimize",
        edited=("master.add.mod",),
        waived=("budgets",),
        bottlenecks=(Bottleneck("north", "Hub", "Tårn", 0.5),),
        history=(Step("start", None, None), Step("dive", 3, 3.5)),
        spare=(Lightpath("A", "B", 2, ("A", "B"), ("x",), backup, 80.5, 193.1, kept=True),),
        blocked=(Blocked("A", "B", 2, "no_backup", protected=True),),
        convergence=(Convergence(2.5, None), Convergence(3.0, 3.5)),
    )
    written = [field for field in fields(Plan) if field.name != "network"]
    assert all(getattr(plan, field.name) != field.default for field in written)
    assert read(plan.to_json()) == plan


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read(TEXT, encoding) == read(TEXT)


def test_escaped_accents_are_composed(read):
    assert read(TEXT.replace("å", "a\\u030a")) == read(TEXT)


def test_a_plan_needs_only_its_lightpaths():
    instance = loads(HARBOUR)
    bare = plan_from_dict({"lightpaths": harbour_plan()["lightpaths"], "vendor": {"build": 7}})
    assert verify(instance, bare) == []
    filled = complete(instance, bare)
    assert (filled.problem, filled.wavelengths, filled.requested) == ("an", 2, 5)
    assert filled.blocked == plan_from_dict(harbour_plan()).blocked


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format": 1', '"format": 2', "format 2 is newer"),
        ('"format": 1', '"format": "one"', "format: expected a whole number"),
        ('"an"', '"AN"', "problem: unknown value 'AN'. Did you mean 'an'?"),
        ('"seed": 0', '"seed": 0, "seed": 1', "'seed' is repeated"),
        ('"seed": 0,', '"seed": 0,,', "not valid JSON"),
        ('"seed": 0', '"waived": ["budget"]', "waived[0]: unknown rule 'budget'. Did you mean"),
        ('"bound": 3.0', '"bound": NaN', "bound: expected a finite number; found NaN"),
        ('"bound": 3.0', '"bound": 1e999', "bound: expected a finite number"),
        ('"accepted": 3', '"accepted": ' + "9" * 400, "a huge number"),
        ('"wavelength": 2', '"wavelength": true', "lightpaths[1].wavelength: expected a whole"),
        ('"wavelength": 2', '"wavelength": 1.5', "found 1.5"),
        ('"wavelength": 2', '"wavelength": "2"', "found the text '2'"),
        ('"wavelength": 2', '"wavelenght": 2', "Is 'wavelenght' meant to be 'wavelength'?"),
        ('"wavelength": 2', '"wavelength": 2, "wavelength": 1', "'wavelength' is repeated"),
        ('["south"]', '"south"', "lightpaths[2].links: expected a list"),
        ('["south"]', "[7]", "lightpaths[2].links[0]: expected a name"),
        ('["south"]', '["\\ud800"]', "U+D800"),
        ('[["Quay-Hub", "north"]]', '[["north"]]', "switching.Hub[0]: expected [link in, link"),
        ('"no_route"', '"noroute"', "blocked[1].reason: unknown value"),
    ],
)
def test_one_mistake_gives_one_located_error(read, old, new, words):
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    with pytest.raises(InputError) as caught:
        read(TEXT.replace(old, new))
    [error] = str(caught.value).splitlines()
    assert error.startswith(f"plan.json:{line}: ")
    assert words in error


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "empty"),
        ("[]", "expected a plan"),
        ("{}", "'lightpaths' is missing"),
        (HARBOUR, "not JSON"),
        (TEXT[:-3], "ends too early"),
        ("[" * 100_000, "nesting"),
        ('{"seed": ' + "9" * 5000 + "}", "digits"),
    ],
    ids=lambda value: value[:20],
)
def test_files_that_are_no_plan(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_too_many_values_are_refused_before_parsing(read, monkeypatch):
    monkeypatch.setattr(json_source, "MAX_PLAN_VALUES", 20)
    with pytest.raises(InputError, match="too many values"):
        read(TEXT)


def test_mistakes_in_data_are_reported_together():
    data = harbour_plan() | {"gap": "none", "blocked": [7]}
    with pytest.raises(InputError) as caught:
        plan_from_dict(data, "answer")
    assert str(caught.value).splitlines() == [
        "answer: blocked[0]: expected an object; found 7.",
        "answer: gap: expected a finite number; found the text 'none'.",
    ]


def _with_one_value_replaced(rng):
    data = holder = harbour_plan()
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], dict | list) or rng.random() < 0.3:
            holder[key] = rng.choice([None, True, -1, 0, 2.5, 1e200, "", "Hub", "oas", [], {}])
            return json.dumps(data)
        holder = holder[key]


def test_a_mutated_plan_gets_a_verdict_or_an_input_error(read):
    rng, instance = random.Random(0), loads(HARBOUR)
    outcomes = set()
    for _ in range(400):
        for text in (mutated(TEXT, rng), _with_one_value_replaced(rng)):
            try:
                outcomes.add("invalid" if verify(instance, read(text)) else "valid")
            except InputError as error:
                assert str(error).startswith("plan.json:")
                outcomes.add("refused")
    assert outcomes == {"valid", "invalid", "refused"}


def test_finding_a_line_reads_no_further_than_its_value():
    source = json_source.JsonSource('{"lightpaths": [1,\n2,\n3, not JSON', Findings("plan"))
    assert [source.line(("lightpaths", index)) for index in (2, 0, 1)] == [3, 1, 2]
