"""The page, the CSV file, the summary and the pictures show the rules of a real network."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from real_support import FJORDS, fjords_plan
from test_report import pictures, read_csv, words

from rwa_ampl.cli.output import summary
from rwa_ampl.errors import InputError
from rwa_ampl.problem.plan import measured
from rwa_ampl.reading import loads, plan_from_dict
from rwa_ampl.report import picture, render_report, with_chosen_switching, write_outputs
from rwa_ampl.verifier import complete

INSTANCE = loads(FJORDS)
PLAN = complete(INSTANCE, plan_from_dict(fjords_plan()))


def drawn(svg):
    """The texts and tooltips of a well-formed picture."""
    return list(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize(
    "shown",
    [
        "two-way circuits · reach 250 km",
        "Accepted 2 of 5 requests (40.0%) Blocked 3 in 3 of 4 pairs",
        # Six hops, each both ways, of 15 x 4 wavelengths less the two that A-C lacks.
        "Spectrum in use 20.7% 2 of 15 fibres full",
        "keeps 1 lightpath of an earlier plan and adds 1",
        "It accepts 1 of 3 protected requests",
        "km over A E 1 50 No backup: 1 request",
        "Protected C E 1 yes No capacity: 1 request",
        "Protected A B 1 2 yes Bottleneck",
        "from 193.10 to 192.95 THz",
        "free new kept already lit backup unavailable",
        "New 1 1.0 100 100 100 Kept 1 1.0 100 100 100 Already lit 1 2.0 300 300 300 Backups 1 2.0",
        "kept 1 193.10 A → B 100 A → C → B 200 new 3 193.00 C → A 100",
        "Cut Of them already lit Saved by a backup Lost A-C A – C 2 1 0 2 C-E C – E 1 1 0 1 "
        "A-B A – B 1 0 1 0 B-C B – C 0 0 0 0",
        "bridge A-B, A-D 1 0 1 0",
    ],
)
def test_the_page_shows(shown):
    page = render_report(INSTANCE, PLAN)
    assert shown in words(page)
    assert pictures(page)


def test_a_failure_cuts_a_lightpath_once_however_many_of_its_links_it_takes():
    ducted = loads(FJORDS.replace("[4]", "[4], risks: duct").replace("200}", "200, risks: duct}"))
    assert "duct A-C, C-E 2 1 0 2" in words(render_report(ducted, PLAN))


def test_the_csv_file_has_what_is_lit_and_kept_beside_what_is_new(tmp_path):
    write_outputs(INSTANCE, PLAN, tmp_path)
    rows = read_csv(tmp_path / "lightpaths.csv")
    assert [list(row.values())[4:] for row in rows] == [
        ["A > B", "A-B", "100.0", "193.1", "A > C > B", "A-C > B-C", "200.0", "kept"],
        ["C > A", "A-C", "100.0", "193.0", "", "", "", "new"],
        ["E > C > A", "C-E > A-C", "300.0", "193.05", "", "", "", "lit"],
    ]
    assert list(rows[0])[6:] == ["km", "thz", "backup_nodes", "backup_links", "backup_km", "state"]


def test_the_summary_shows():
    text = summary(replace(PLAN, lightpaths=measured(INSTANCE, PLAN.lightpaths), network=INSTANCE))
    assert [" ".join(line.split()) for line in text.splitlines()[2:10]] == [
        "kept 1 of them, and 1 new",
        "protected 1 of 3, each with a backup",
        "lit 1 more, already in service",
        "routes 400 km in all, the longest 200 km",
        "spectrum 193 to 193.1 THz",
        "blocked 1, no free wavelength: B > A (1 protected)",
        "blocked 1, no route within reach: A > E (1)",
        "blocked 1, no disjoint backup: C > E (1 protected)",
    ]


def test_the_instance_with_chosen_switching_keeps_the_rules():
    chosen = with_chosen_switching(INSTANCE, replace(PLAN, wavelengths=3))
    assert chosen == INSTANCE.with_wavelengths(3)


def test_instances_and_plans_show_as_pictures():
    assert "fjords: 6 nodes, 8 links, 4 wavelengths, 5 requests" in drawn(INSTANCE._repr_svg_())
    assert "C → A (A-C): 3 of 3 lit" in drawn(replace(PLAN, network=INSTANCE)._repr_svg_())
    from_a_file = drawn(PLAN._repr_svg_())
    assert "fjords (an): 2 of 5 accepted on 4 wavelengths, feasible" in from_a_file
    assert {"A", "B", "C"} < set(from_a_file)
    assert drawn(plan_from_dict({"lightpaths": []})._repr_svg_())
    assert drawn(plan_from_dict({"lightpaths": [PATH_BY_NODES]})._repr_svg_())


PATH_BY_NODES = {"from": "A", "to": "B", "wavelength": 1, "nodes": ["A", "B"]}


def test_routes_are_drawn_and_named():
    shown = drawn(picture(INSTANCE, ["ABC", ("C", "F")], caption="<two>")._repr_svg_())
    assert {"A → B → C", "C → F", "<two>"} < set(shown)
    with pytest.raises(InputError, match="no fibre leads from 'F' to 'C'"):
        picture(INSTANCE, ["FC"])
    with pytest.raises(InputError, match="unknown node 'G'"):
        picture(INSTANCE, ["AG"])
