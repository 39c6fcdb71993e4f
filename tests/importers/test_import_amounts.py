"""A column is the amount only where it is known to be one, in a unit that is known."""

from fractions import Fraction

import pytest
from import_support import RING, imported, said

from rwa_ampl.errors import InputError
from rwa_ampl.importers import units

SERVICE_SHEET = """\
Services,,,,,,
route id,Source,Destination,TRX type,System: spacing,System: nb of channels,path bandwidth
1,Lyon,Basel,T100,50,80,300
2,Dijon,Turin,T100,75,80,150
3,Turin,Lyon,T100,50,,
"""


@pytest.fixture
def counts(tmp_path):
    def counts(text, **options):
        return list(imported(tmp_path, RING, text, **options).instance.demands.values())

    return counts


@pytest.mark.parametrize(
    ("gbps", "spellings"),
    [
        ("1", "Gb/s GBPS gbit/s Gb G GbE GBITPERSEC gigabits"),
        ("8", "GB/s GBps Gbyte/s GBYTEPERSEC"),
        ("0.008", "MB/s MBYTEPERSEC"),
        ("0.001", "Mbps mb/s M"),
        ("1000", "Tb T"),
        ("1e-9", "bps BITSPERSEC"),
        ("1.073741824", "Gib/s"),
        (None, "GB GB/S TB/day Gb/h Erlang bit m Gbaud"),
    ],
)
def test_bit_rates(gbps, spellings):
    assert {units.gbps_in(unit) for unit in spellings.split()} == {gbps and Fraction(gbps)}


@pytest.mark.parametrize(
    "heading",
    [
        "Row",
        "Latency (ms)",
        "Loss (dB)",
        "Hop count",
        "Traffic class",
        "Error rate",
        "Channel spacing",
        "Weight",
        "Assigned wavelength",
        "Cost per Gb/s",
        "Free channels",
    ],
)
@pytest.mark.parametrize("ends", ["From,To", "Here,There"])
def test_another_number_is_no_amount_unless_it_is_named(counts, ends, heading):
    text = f"{ends},{heading}\nLyon,Basel,12\nDijon,Turin,8"
    with pytest.raises(InputError, match=f"{heading[:4]}.*--column"):
        counts(text)
    assert counts(text, column="none") == [1, 1]
    if "Gb/s" not in heading:
        assert counts(text, column=heading.upper()) == counts(text, column="3") == [12, 8]


@pytest.mark.parametrize(
    ("text", "rate", "expected"),
    [
        ("From,To,Customer\nLyon,Basel,Acme", None, [1]),
        ("Row,From,To,No. of lightpaths,Latency\n1,Lyon,Basel,3,12", None, [3]),
        ("FROM,TO,LIGHTPATHS\nLyon,Basel,3", None, [3]),
        ("Lyon Basel 3\nDijon Turin 1", None, [3, 1]),
        ("0,3,0,0\n0,0,0,0\n0,0,0,2\n0,0,0,0", None, [3, 2]),
        ("From,To,Traffic (G)\nLyon,Basel,250", 100, [3]),
        ("From,To,Traffic (Tb)\nLyon,Basel,1.2\nDijon,Turin,0.4", 100, [12, 4]),
        ("From,To,Traffic (GB/s)\nLyon,Basel,50\nDijon,Turin,25", 100, [4, 2]),
        ("From,To,MB/s\nLyon,Basel,25000", 100, [2]),
        ("From,To,10G services\nLyon,Basel,25", 100, [3]),
        (
            "From,To,Service\nLyon,Basel,2x100G\nDijon,Turin,400 Gbps\nTurin,Lyon,OTU4",
            100,
            [2, 4, 1],
        ),
        ("From,To,Count,Service\nLyon,Basel,3,400G\nDijon,Turin,2,100G", 100, [12, 2]),
        (",Lyon,Basel\nLyon,,1.6T\nBasel,500 Mb/s,", 100, [16, 1]),
        (SERVICE_SHEET, None, [3, 2, 1]),
        (SERVICE_SHEET, 50, [6, 3, 1]),
    ],
)
def test_amounts(counts, text, rate, expected):
    assert counts(text, rate=rate) == expected


def test_two_named_columns_multiply(counts):
    text = "From,To,Count,Rate (Gb/s)\nLyon,Basel,3,400"
    assert counts(text, rate=100, column="count*Rate (Gb/s)") == [12]


@pytest.mark.parametrize(
    ("text", "rate", "message"),
    [
        ("Demand,From,To\n1,Lyon,Basel\n2,Dijon,Turin", None, "'Demand'.*--column"),
        ("From,To,Traffic (Gb)\nLyon,Basel,250", None, "--rate"),
        ("From,To,Traffic (G)\nLyon,Basel,250", None, "--rate"),
        ("From,To,Bandwidth\nLyon,Basel,250", None, "--rate"),
        ("From,To,Service\nLyon,Basel,100G", None, "--rate"),
        ("From,To,Circuits\nLyon,Basel,3", 100, "Leave out --rate"),
        ("From,To,Qty,Size\nLyon,Basel,3,400", 100, "'Qty', 'Size'"),
        ("From,To,Traffic (Erlang)\nLyon,Basel,3", 100, "'Erlang'.*no known unit"),
        ("From,To,TRAFFIC (GB/S)\nLyon,Basel,3", 100, "'GB/S'.*bits or bytes"),
        ("From,To,Traffic,Unit\nLyon,Basel,3,TB/day", 100, "'TB/day' is no known unit"),
        ("From,To,Traffic\nLyon,Basel,3 Erl", 100, "no known unit"),
        ("Traffic in Erlang\n,Lyon,Basel\nLyon,,2\nBasel,2,", None, "no known unit"),
        ("From,To,Traffic\nLyon,Basel,100G\nDijon,Turin,3", 100, ":3: .*no unit"),
        ("Distance (km),Lyon,Basel\nLyon,,200\nBasel,200,", None, "no traffic"),
        ("From,To,Count\n#REF!,Basel,3", None, "'#REF!'"),
        ("From,To,Protection\nLyon,Basel,restoration", None, "yes or no"),
    ],
)
def test_what_is_in_doubt_is_asked(counts, text, rate, message):
    with pytest.raises(InputError, match=message):
        counts(text, rate=rate)


def test_a_small_square_of_numbers_may_be_a_list_or_a_matrix(tmp_path):
    network = "wavelengths: 8\nlinks: [[0, 1], [1, 2], [2, 0]]"
    with pytest.raises(InputError, match="a matrix or a list"):
        imported(tmp_path, network, "0,1,2\n2,0,1\n1,2,0")


PROTECTED = "from,to,count,Protected\nLyon,Dijon,3,yes\nLyon,Dijon,1,\nDijon,Lyon,5,FALSE"


def test_a_protected_column_replaces_the_instances_own_protection(tmp_path):
    instance = imported(tmp_path, RING, PROTECTED).instance
    assert instance.demands == {("Lyon", "Dijon"): 4, ("Dijon", "Lyon"): 5}
    assert instance.protected == {("Lyon", "Dijon"): 3}
    assert imported(tmp_path, RING).instance.protected == {("Lyon", "Basel"): 2}


def test_duplex_takes_the_larger_direction_of_all_and_of_the_protected(tmp_path):
    instance = imported(tmp_path, RING, PROTECTED, duplex=True).instance
    assert (instance.demands, instance.protected) == (
        {("Lyon", "Dijon"): 5},
        {("Lyon", "Dijon"): 3},
    )


def test_circuits_are_never_folded_or_doubled_again(tmp_path):
    circuits = f"duplex: true\n{RING}  - [Basel, Lyon, 1]\n"
    listed = {("Lyon", "Basel"): 2, ("Basel", "Lyon"): 1}
    assert imported(tmp_path, circuits, duplex=True, both_ways=True).instance.demands == listed
    assert imported(tmp_path, RING, circuits).instance.demands == dict.fromkeys(listed, 3)
    table = imported(tmp_path, circuits, "Lyon,Basel,2\nBasel,Lyon,1")
    assert table.instance.demands == listed
    assert "listed from both ends" in said(table)


def test_duplex_joins_opposite_lit_lightpaths(tmp_path):
    lit = "  - {{from: {}, to: {}, wavelength: 7, links: [Lyon-Dijon]}}\n"
    text = f"{RING}lit:\n{lit.format('Lyon', 'Dijon')}{lit.format('Dijon', 'Lyon')}"
    assert len(imported(tmp_path, text, duplex=True).instance.lit) == 1


def test_reach_needs_a_length_for_every_link_and_a_number_above_zero(tmp_path):
    with pytest.raises(InputError, match="--reach-km.*Basel-Turin"):
        imported(tmp_path, RING.replace(", km: 410", ""), reach_km=500)
    with pytest.raises(InputError, match="--reach-km"):
        imported(tmp_path, RING, reach_km=float("nan"))
