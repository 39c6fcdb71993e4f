"""Every file is decoded in one place, the same way."""

import gzip
import json
import unicodedata

import pytest

from rwa_ampl.errors import InputError
from rwa_ampl.reading import load
from rwa_ampl.reading.text import decode, read_text
from rwa_ampl.verifier import verify

CHAIN = "wavelengths: 1\nlinks: [[NO, on], [on, 01], [01, 1], [1, Bodø]]\nname: Tårn\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_names_survive_every_encoding(tmp_path, encoding, line_end):
    file = tmp_path / "chain.yaml"
    file.write_bytes(CHAIN.replace("\n", line_end).encode(encoding))
    assert read_text(file) == CHAIN
    assert [node.name for node in load(file).nodes] == ["NO", "on", "01", "1", "Bodø"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_plan_names_the_same_nodes_in_any_encoding(tmp_path, encoding):
    nodes = ["NO", "on", "01", "1", "Bodø"]
    links = ["NO-on", "on-01", "01-1", "1-Bodø"]
    path = {"from": "NO", "to": "Bodø", "wavelength": 1, "nodes": nodes, "links": links}
    instance, plan = tmp_path / "chain.yaml", tmp_path / "plan.json"
    instance.write_text(CHAIN + "demands: [[NO, Bodø, 1]]", "utf-8")
    plan.write_text(json.dumps({"lightpaths": [path]}, ensure_ascii=False), encoding)
    assert verify(instance, plan) == []


def test_accents_are_composed():
    assert decode(unicodedata.normalize("NFD", "Tårn, Hà Nội").encode(), "f") == "Tårn, Hà Nội"


def test_windows_text_that_happens_to_hold_valid_utf8_is_read():
    assert decode("„Groß“".encode("cp1252"), "f") == "„Groß“"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a: Bodø\n".encode() + "b: Tårn\n".encode("cp1252"), "f:2: .*mixes encodings"),
        (b"\xef\xbb\xbfa\n\xf8", "f:2: this is not UTF-8"),
        ("abc".encode("utf-16")[:-1], "not UTF-16"),
        (bytes(100), "binary"),
        (bytes(range(256)), "binary"),
        (gzip.compress(b"links: []", mtime=0), "gzip"),
        (b"PK\x03\x04", "workbook"),
        (("a" + "\u0301\u0323" * 100).encode(), "accents"),
    ],
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f")


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "campus.yaml").touch()
    with pytest.raises(InputError, match="no such file. Did you mean 'campus.yaml'"):
        read_text(tmp_path / "campus.yml")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    file = tmp_path / "big.yaml"
    with file.open("wb") as stream:
        stream.truncate(33 * 2**20)
    with pytest.raises(InputError, match="too large; the limit is 32 MB"):
        read_text(file)
