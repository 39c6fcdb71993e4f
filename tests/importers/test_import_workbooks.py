"""A workbook means what its sheets mean as CSV. GNPy's is read by GNPy's rules."""

import io
import random
import struct
import zipfile
from functools import partial

import pytest
from import_support import FIXTURES, RING, imported, links, mutate, said, saved

from rwa_ampl.errors import InputError
from rwa_ampl.importers.spreadsheet import xlsx_checks

OLD_WORKBOOK = (FIXTURES.parent / "workbooks" / "forecast.xls").read_bytes()
SHEET = "xl/worksheets/sheet1.xml"
TRAFFIC = [["From", "To", "Lightpaths"], ["Lyon", "Basel", 3], ["Dijon", "Turin", 2]]
LINKS = [["From", "To", "km"], ["Lyon", "Basel", 1.234], ["Dijon", "Turin", 5]]


def gnpy_book(macon="ILA"):
    top = [["Three ROADMs"], [], []]
    sites = {
        "Lyon": "ROADM",
        "Macon": macon,
        "Dijon": "ROADM",
        "Belfort": "FUSED",
        "Basel": "ROADM",
    }
    return {
        "Nodes": [*top, [], ["City", "Latitude", "Longitude", "Type"]]
        + [[city, 46, 5, kind] for city, kind in sites.items()],
        "Links": [
            *top,
            [None, None, "east", None, "west"],
            ["Node A", "Node Z", *["Distance (km)", "Cable id"] * 2],
            ["Lyon", "Macon", 70.0004, "duct", 60],
            ["Dijon", "Macon", 120, "alone", 125],
            ["Dijon", "Belfort", 170],
            ["Basel", "Belfort"],
            ["Basel", "Lyon", 400, None, 410, "duct"],
        ],
        "Service": [
            *top,
            [],
            ["route id", "Source", "Destination", "System: nb of channels", "path bandwidth"],
            [0, "Lyon", "Basel", 80, 300],
            [1, "Dijon", "Lyon", 80, 150],
        ],
    }


@pytest.fixture
def run(tmp_path):
    return partial(imported, tmp_path)


@pytest.fixture
def edited(tmp_path):
    def edited(sheets, change, part=SHEET):
        """The bytes of a workbook, with one of its XML files changed."""
        result = io.BytesIO()
        old = zipfile.ZipFile(saved(tmp_path / "book", sheets))
        with old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name)) if name == part else old.read(name))
        return result.getvalue()

    return edited


def test_a_list_in_xlsx_and_a_matrix_in_xls(run):
    assert list(run(RING, {"Traffic": TRAFFIC}).instance.demands.values()) == [3, 2]
    assert list(run(RING, OLD_WORKBOOK, rate=100).instance.demands.values()) == [3, 1, 1, 2]


def test_stored_numbers_are_never_ambiguous_and_count_as_excel_shows_them(run):
    rows = [["From", "To", "Gb/s"], ["Lyon", "Basel", 1.234], ["Dijon", "Turin", 0.1 + 0.2]]
    assert list(run(RING, {"T": rows}, rate=0.1).instance.demands.values()) == [13, 3]


def test_a_sheet_is_found_or_asked_for(run):
    book = {"Cover": [["Plan"]], "Links": LINKS, "2030": TRAFFIC}
    result = run(book, book)
    assert (links(result)[0][3], result.instance.requested) == (1.234, 5)
    book["2035"] = TRAFFIC[:2]
    with pytest.raises(InputError, match="'2030', '2035'.*--sheet"):
        run(book, book)
    assert run(book, book, sheet="2035").instance.requested == 3
    assert run(book, sheet="2035").instance == run(book, book, sheet="2035").instance
    with pytest.raises(InputError, match="no sheet 'x'.*'Cover'"):
        run(RING, book, sheet="x")
    plans = {"old": LINKS[:2], "new": LINKS}
    assert len(links(run(plans, sheet="NEW"))) == len(links(run(plans, network_sheet="new"))) == 2


def test_an_error_names_sheet_and_row(run):
    with pytest.raises(InputError, match="sheet 'T', row 4: there is no node 'Lion'"):
        run(RING, {"T": [*TRAFFIC, ["Lion", "Basel", 1]]})


def test_a_formula_is_read_by_its_stored_value_and_refused_without_one(run, edited):
    book = {"T": [*TRAFFIC, ["Turin", "Lyon", "=1+1"]]}
    with pytest.raises(InputError, match="'C4' has no stored value"):
        run(RING, book)
    stored = edited(
        book,
        lambda xml: xml.replace(b"</f><v />", b"</f><v>7</v>").replace(
            b"</f><v></v>", b"</f><v>7</v>"
        ),
    )
    assert run(RING, stored).instance.demands["Turin", "Lyon"] == 7


def test_wrong_dimensions_cut_no_rows_off(run, edited):
    book = edited({"T": TRAFFIC}, lambda xml: xml.replace(b"A1:C3", b"A1:C2"))
    assert run(RING, book).instance.requested == 5


def test_gnpy_joins_spans_and_takes_the_longer_direction(run):
    result = run(gnpy_book())
    assert links(result) == [
        ("Lyon", "Dijon", False, 195),
        ("Lyon", "Basel", False, 410),
        ("Dijon", "Basel", False, 250),
    ]
    assert [link.risks for link in result.instance.links] == [("duct",), ("duct",), ()]
    assert result.instance.demands == {("Lyon", "Basel"): 3, ("Dijon", "Lyon"): 2}
    assert "Assumed 80 km" in said(result)
    assert run(RING, gnpy_book()).instance.demands == result.instance.demands


def test_gnpy_takes_any_other_type_for_an_amplifier_unless_it_branches(run):
    book = gnpy_book(macon="roadm")
    assert "for ILA, as GNPy does: Macon" in said(run(book))
    book["Links"].append(["Macon", "Basel", 300])
    assert "Macon" in [node.name for node in run(book).instance.nodes]


@pytest.mark.parametrize(
    ("row", "message"), [(["Macon", "Lyon", 5], "no other row"), (["Lyon", "Bale", 5], "'Basel'")]
)
def test_gnpy_mistakes(run, row, message):
    book = gnpy_book()
    book["Links"].append(row)
    with pytest.raises(InputError, match=f"sheet 'Links', row 11: .*{message}"):
        run(book)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (b" " * 2_000_000, "too large unpacked"),
        (b"<row>" + b"<c/>" * 20_000 + b"</row>", "too many columns"),
        (b'<row><c r="XFD1"><v>1</v></c></row>' * 300, "too many cells"),
        (b'<row r="99999999999"/>', "too many rows"),
        (b"<a>" * 100, "nesting"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_small_file_that_unpacks_to_too_much(run, edited, monkeypatch, new, message):
    monkeypatch.setattr(xlsx_checks, "MAX_UNPACKED_BYTES", 2**20)
    book = edited({"T": TRAFFIC}, lambda xml: xml.replace(b"</sheetData>", new + b"</sheetData>"))
    with pytest.raises(InputError, match=message):
        run(RING, book)


def test_entities_are_refused(run, edited):
    book = edited({"T": TRAFFIC}, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    with pytest.raises(InputError, match="DOCTYPE"):
        run(RING, book)


def test_an_xls_whose_small_sectors_form_a_circle(run):
    """The workbook is declared small, and its first data sector a table of zeros: 0 follows 0."""
    data = bytearray(OLD_WORKBOOK)
    directory = 512 * (1 + struct.unpack_from("<i", data, 48)[0])
    table = 512 * (1 + struct.unpack_from("<i", data, 76)[0])
    data[512:1024] = bytes(512)
    struct.pack_into("<2i", data, table, -2, -2)
    struct.pack_into("<2i", data, 60, 0, 1)
    struct.pack_into("<2i", data, directory + 116, 1, 512)
    struct.pack_into("<2i", data, directory + 128 + 116, 0, 64)
    with pytest.raises(InputError, match="circle"):
        run(RING, bytes(data))


def test_mutants_give_an_instance_or_an_input_error(run, edited):
    draw = random.Random(0)
    parts = [f"xl/worksheets/sheet{n}.xml" for n in (1, 2, 3)] + ["xl/workbook.xml"]
    refused = 0
    for _ in range(40):
        old = bytearray(OLD_WORKBOOK)
        for _ in range(4):
            old[draw.randrange(len(old))] = draw.randrange(256)
        new = edited(gnpy_book(), lambda xml: mutate(xml, draw), draw.choice(parts))
        for files in ([new], [RING, bytes(old)]):
            try:
                run(*files, rate=100)
            except InputError:
                refused += 1
    assert 0 < refused < 80
