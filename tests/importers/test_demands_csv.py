"""Traffic from a spreadsheet is read as its author meant it, or refused with the reason."""

import unicodedata

import pytest

from rwa_ampl.errors import InputError
from rwa_ampl.importers.demands_csv import import_demands, read_demands
from rwa_ampl.problem.instance import Instance, Link, Node

WANTED = {("Oslo", "Bodø"): 3, ("Ål", "Oslo"): 1}


def network(*names):
    link = Link("link", names[0], names[1])
    return Instance("test", 8, tuple(map(Node, names)), (link,), demands={names[:2]: 99})


@pytest.fixture
def read(tmp_path):
    def read(content, rate=None, names=("Oslo", "Ål", "Bodø")):
        path = tmp_path / "traffic.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_demands(path, network(*names), rate).demands

    return read


LISTS = [
    "from,to,count\nOslo,Bodø,3\nÅl,Oslo,1",
    "Oslo,Bodø,3\nÅl,Oslo,1",
    "Oslo,Bodø\nOslo,Bodø\nÅl,Oslo\nOslo,Bodø",
    "SOURCE , Destination , LightPaths\n oslo , BODØ , 2.0\nÅl,Oslo,1\nOslo,Bodø,1",
    "Count,To,From\n3,Bodø,Oslo\n1,Oslo,Ål",
    "Plan,draft,2030\n\n,,\nfrom,to,count\n\nOslo,Bodø,3\nOslo,Ål,\nÅl,Oslo,1\nÅl,Bodø,0\n,,\n",
    "Title\n,from,to,count,\n,Oslo,Bodø,3,\n,Ål,Oslo,1,\n,Total,,4\nExported on Monday",
    "Demand ID,A-end,Z-end,km,Demand,Remark\n7,Oslo,Bodø,900,3,new\n8,Ål,Oslo,200,1,",
    ",src_node,dstNode,n\n0,Oslo,Bodø,3\n1,Ål,Oslo,1",
    "from,to,Gb/s,lightpaths\nOslo,Bodø,250,3\n# later,Oslo,1\nÅl,Oslo,10,1",
    "Lightpath ID,from,to,demand\n7,Oslo,Bodø,3\n8,Ål,Oslo,1",
    "from,to,Qty,Service rate\nOslo,Bodø,3,100\nÅl,Oslo,1,100",
    "100 Gb/s services\nfrom,to,4x25Gbps\nOslo,Bodø,3\nÅl,Oslo,1",
    "mistä,mihin,määrä\nOslo,Bodø,3\nÅl,Oslo,1",
    '"from","to","count"\n"Oslo","Bodø","3"\n"from","to","count"\n"Ål","Oslo","1"',
]
MATRICES = [
    ",Oslo,Ål,Bodø\nOslo,0,0,3\nÅl,1,0,0\nBodø,0,0,0",
    "Forecast\n\nfrom/to,BODØ,OSLO,ÅL\nOslo,3,x,-\n\nÅl,,1\nBodø",
    "Title\n,,Oslo,Ål,Bodø,Total\n,Oslo,,,3,3\n,Ål,1,,,1\n,Bodø,,,,0\n,Total,1,0,3,4",
    ",Oslo,Ål,Bodø,Remarks\nOslo,,,3,new\nÅl,1,,,\nBodø,,,,",
    ",,To\n,,Oslo,Ål,Bodø\nFrom,Oslo,,,3\n,Ål,1,,\n,Bodø,,,",
    "Oslo,Ål,Bodø\nOslo,0,0,3\nÅl,1,0,0\nBodø,0,0,0",
]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("text", LISTS + MATRICES)
def test_layouts_replace_the_demands(read, text, delimiter):
    assert read(text.replace(",", delimiter)) == WANTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert (
        read(f"sep=;\n{LISTS[0]}".replace(",", ";").replace("\n", "\r\n").encode(encoding))
        == WANTED
    )


def test_decomposed_accents(read):
    assert read(unicodedata.normalize("NFD", MATRICES[0])) == WANTED


@pytest.mark.parametrize(
    "text",
    [
        "A,B,3\nB,Z,1",
        "from,to,count\nA,B,3\nB,Z,1",
        ",A,B,Z\nA,,3,\nB,,,1\nZ,,,",
    ],
)
def test_nodes_named_like_headings(read, text):
    assert read(text, names=("A", "B", "Z")) == {("A", "B"): 3, ("B", "Z"): 1}


@pytest.mark.parametrize("text", ["1,2,3\n01,1,2", ",1,2,01\n1,0,3,0\n2,0,0,0\n01,2,0,0"])
def test_nodes_named_like_numbers(read, text):
    assert read(text, names=("1", "2", "01")) == {("1", "2"): 3, ("01", "1"): 2}


@pytest.mark.parametrize(
    ("first", "second", "lightpaths"),
    [
        ("2,1", "0,3", [7, 1]),
        ("2.1", "3e-1", [7, 1]),
        ("1.200", "0,3", [4000, 1]),
        ("1.200", "0.3", [4, 1]),
        ("1,200", "0,300", [4, 1]),
        ("1.200,3", "1.200", [4001, 4000]),
        ("1,200.3", "1,200", [4001, 4000]),
        ("1\u202f200,3", "1'200", [4001, 4000]),
    ],
)
def test_numbers_are_read_exactly_and_settle_each_other(read, first, second, lightpaths):
    assert list(read(f"Oslo;Bodø;{first}\nÅl;Oslo;{second}", rate=0.3).values()) == lightpaths


HEADINGS_IN_MBPS = [
    "Traffic (Mbit/s)",
    "2030 Mb/s",
    "Q1 Mbps",
    "Year 1 Mbps",
    "trafficMbps",
    "megabits per second",
    "Mb/s on 10 Gb/s wavelengths",
]


@pytest.mark.parametrize(
    "text",
    [
        *(f"from,to,{unit}\nOslo,Bodø,20001\nÅl,Oslo,10000" for unit in HEADINGS_IN_MBPS),
        "In Mb/s\nfrom,to,quantity\nOslo,Bodø,20001\nÅl,Oslo,10000",
        "from,to,traffic,Unit\nOslo,Bodø,20001,Mb/s\nÅl,Oslo,10000,Mbps",
        "from,to,traffic\nOslo,Bodø,20001\nÅl,Oslo,10000\n\nAll figures in Mb/s",
        ",Oslo,Bodø\nOslo,,20001\nÅl,10000,\nAll figures in Mb/s",
    ],
)
def test_a_stated_unit_is_converted_and_never_taken_for_lightpaths(read, text):
    assert read(text, rate=10) == WANTED
    with pytest.raises(InputError, match="--rate"):
        read(text)


def test_a_title_gives_its_unit_to_a_count_that_is_given_a_rate(read):
    assert read("In Mb/s\nfrom,to,count\nOslo,Bodø,20001\nÅl,Oslo,10000", rate=10) == WANTED


def test_rows_without_amounts_are_one_lightpath_at_any_rate(read):
    assert read(LISTS[2], rate=0.5) == WANTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,lightpaths\nOslo,Ål,3", "Leave out --rate"),
        ("from,to,count,Rate (Gb/s)\nOslo,Ål,3,100", "unclear among 'count', 'Rate"),
        ("from,to,traffic,unit\nOslo,Ål,3,Gb/s\nÅl,Oslo,3,Mb/s", ":3: .*one unit"),
    ],
)
def test_a_rate_is_not_applied_to_what_may_be_no_gbps(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, rate=100)


def test_the_corner_of_a_symmetric_matrix_does_not_matter(read):
    assert read("to/from,Oslo,Ål\nOslo,,2\nÅl,2,") == {("Oslo", "Ål"): 2, ("Ål", "Oslo"): 2}


def test_notes_name_the_ignored_columns(tmp_path):
    path = tmp_path / "traffic.csv"
    path.write_text("from,to,count,bidirectional\nOslo,Ål,1,yes", encoding="utf-8")
    notes = import_demands(path, network("Oslo", "Ål")).notes
    assert "Ignored the column 'bidirectional'." in notes


def test_notes_name_the_layout_and_the_skipped_lines(tmp_path):
    path = tmp_path / "traffic.csv"
    path.write_text(MATRICES[2], encoding="utf-8")
    notes = "\n".join(import_demands(path, network("Oslo", "Ål", "Bodø")).notes)
    assert "a matrix" in notes
    assert "2 lines of titles, totals or remarks: 1, 6" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Olso,Bodo,3\nÅl,Oslo,1", r"1.*'Olso'.*'Oslo'.*'Bodo'.*'Bodø'"),
        ("from,to,count\nOslo,Oslo,1", r"2.*to itself"),
        ("from,to,count\nOslo,Ål,-1\nOslo,Ål,many", r"2.*negative.*3.*not a number"),
        ("from,to,count\nOslo,Ål,2.5", r"2.*--rate"),
        ("from,to,count\nOslo,Ål,2,5", r"2.*decimal comma"),
        ("from,to,count\nOslo,Ål,1\n,Bodø,1", r"3.*source"),
        ("from,to,count\nOslo,Ål,1\nOslo;Bodø;1", r"3.*destination"),
        ("from;to;count\nOslo;Ål;1.234", r"2.*1234"),
        ("from,to,Gbps\nOslo,Ål,200", "--rate"),
        ("from,to,2030,2035\nOslo,Ål,1,2", r"1.*'2030', '2035'"),
        (",Oslo,Bodo,Ål\nOslo,0,1,1\nBodø,1,0,1", r"1.*'Bodo'.*'Bodø'"),
        (",Oslo,Ål\nOslo,0,1\nOslo,0,1", r"3.*second row"),
        (",Oslo,Ål\nOslo,0,1,5\nÅl,1,0", r"2.*without a heading"),
        (",Oslo,Ål\nOslo,7,1\nÅl,1,0", r"2.*to itself"),
        ("0,1,2,3\n1,0,2,3", "node names"),
        ('from,to,count,remark\nOslo,Ål,1,"new\nÅl,Oslo,1,', r"2.*never closed"),
        ("Oslo,Ål,1\nfrom,to,count\nÅl,Oslo,1", r"2.*'count'"),
        ("To\\From,Oslo,Ål\nOslo,0,1\nÅl,2,0", r"1.*Transpose"),
        ("from,to,wavelength,hops\nOslo,Ål,7,1", r"1.*unclear"),
        ("nothing here", "no traffic"),
    ],
)
def test_a_wrong_table_is_refused_with_line_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"(?s)traffic\.csv.*{message}"):
        read(text)
