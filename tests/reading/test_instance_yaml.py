"""Instances survive writing and reading unchanged, and the schema agrees with the reader."""

import json
import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import given
from reading_support import AWKWARD_NAMES, HARBOUR, instances, seeded

from rwa_ampl.errors import InputError
from rwa_ampl.instance_yaml import dump_instance, save_instance
from rwa_ampl.problem.instance import Instance, Node, Switch
from rwa_ampl.reading import limits, load, loads, shipped_instances
from rwa_ampl.reading.instance_reader import DEMAND, INSTANCE, LINK, NODE
from rwa_ampl.reading.switching_reader import CONNECTION, SWITCH

SCHEMA = json.loads(files("rwa_ampl.reading").joinpath("instance.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
SHADOWED = """\
wavelengths: 1
links: [[A, B], {id: B, from: A, to: C}, {id: spare, from: A, to: C}, [A, D]]
switching: {A: {connections: [[C, D]]}}
"""


@seeded(100)
@given(instances())
def test_round_trip(instance):
    text = dump_instance(instance)
    assert loads(text) == instance
    VALIDATOR.validate(yaml.safe_load(text))


def test_an_ordinary_yaml_reader_sees_the_same_names():
    instance = Instance("NO", 1, tuple(map(Node, AWKWARD_NAMES)), ())
    assert yaml.safe_load(dump_instance(instance))["nodes"] == AWKWARD_NAMES


def test_the_text_is_tidy(tmp_path):
    file = tmp_path / "harbour.yaml"
    save_instance(loads(HARBOUR), file, comment="From a\x07survey.\n\nDraft.")
    expected = HARBOUR.replace("{from: Tårn, to: Quay, count: 1}", "[Tårn, Quay, 1]")
    assert file.read_text("utf-8") == "# From a survey.\n#\n# Draft.\nformat: 1\n" + expected


def test_opposite_connections_are_folded():
    text = "wavelengths: 1\nlinks: [[A, B], [B, C]]\nswitching: {B: {connections: [[C, A]]}}"
    assert "connections:\n      - [A, C]\ndemands: []\n" in dump_instance(loads(text))


def test_a_link_named_as_a_neighbour_is_written_through_its_far_end():
    instance = loads(SHADOWED)
    assert loads(dump_instance(instance)) == instance


def test_a_connection_that_the_format_cannot_name_is_refused():
    instance = replace(loads(SHADOWED), switching={"A": Switch(None, (("B", "A-D"),))})
    with pytest.raises(InputError, match="another id"):
        dump_instance(instance)


@pytest.mark.parametrize("name", shipped_instances())
def test_shipped_instances_meet_the_schema(name):
    data = yaml.safe_load(shipped_instances()[name].read_text("utf-8"))
    VALIDATOR.validate(data)
    assert data["wavelengths"] == load(name).wavelengths


def test_the_schema_has_the_readers_keys_and_limits():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    parts, top = SCHEMA["definitions"], SCHEMA["properties"]
    for shape, schema in [
        (INSTANCE, SCHEMA),
        (SWITCH, parts["switch"]),
        (NODE, parts["node"]["anyOf"][1]),
        (LINK, parts["link"]["anyOf"][1]),
        (CONNECTION, parts["connection"]["anyOf"][1]),
        (DEMAND, parts["demand"]["anyOf"][1]),
    ]:
        assert set(schema["properties"]) == {*shape.required, *shape.optional}
        assert schema.get("required", []) == list(shape.required)
    assert top["wavelengths"]["maximum"] == limits.MAX_WAVELENGTHS
    assert top["nodes"]["maxItems"] == limits.MAX_NODES
    assert top["links"]["maxItems"] == limits.MAX_LINKS
    assert parts["count"]["maximum"] == limits.MAX_COUNT
    assert parts["name"]["maxLength"] == limits.MAX_NAME_LENGTH
    assert parts["switch"]["properties"]["budget"]["maximum"] == limits.MAX_BUDGET


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: harbour", "format: 2"),
        ("wavelengths: 2", "wavelengths: 0"),
        ("budget", "buget"),
        (", lat: 51.9", ""),
        ("[Quay, Hub]", "[Quay]"),
        ("km: 12.5", "km: -1"),
        ("directed: true", "directed: 1"),
        ("Tårn, 3]", "Tårn, 0.5]"),
        (", count: 1", ""),
    ],
)
def test_schema_and_reader_refuse_the_same_shapes(old, new):
    text = HARBOUR.replace(old, new)
    assert VALIDATOR.is_valid(yaml.safe_load(HARBOUR))
    assert not VALIDATOR.is_valid(yaml.safe_load(text))
    with pytest.raises(InputError):
        loads(text)


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    file = tmp_path / "private.yaml"
    file.touch(mode=0o600)
    save_instance(loads(HARBOUR), file)
    assert file.stat().st_mode & 0o777 == 0o600


@pytest.fixture
def protected(monkeypatch):
    """Paths that may not be written to. Real permissions would not hold for root."""
    paths = set()
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).resolve() not in paths)
    return paths


def test_a_read_only_file_is_not_replaced(tmp_path, protected):
    file = tmp_path / "master.yaml"
    file.write_text("kept")
    protected.add(file.resolve())
    with pytest.raises(InputError, match="master.yaml: cannot write"):
        save_instance(loads(HARBOUR), file)
    assert file.read_text() == "kept"


def test_a_device_needs_no_permission_on_its_folder(protected):
    protected.add(Path(os.devnull).parent)
    save_instance(loads(HARBOUR), os.devnull)


def test_the_name_of_a_folder_does_not_become_a_file(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        save_instance(loads(HARBOUR), f"{tmp_path}/new/")
    assert not (tmp_path / "new").exists()
