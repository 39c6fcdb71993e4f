"""The report says what the plan does, for ordinary, odd and large networks."""

import csv
import html
import json
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from first_fit import first_fit

from rwa_ampl.cli import main
from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.problem.plan import Bottleneck, Step
from rwa_ampl.reading import load, loads
from rwa_ampl.report import charts, network_svg, render_report, write_outputs
from rwa_ampl.report.wording import percent
from rwa_ampl.verifier import verify

STAR = """
name: star
wavelengths: 2
links: [[hub, a], [hub, b], [hub, c]]
switching:
  hub: {connections: [[a, b], [b, c]]}
demands: [[a, b, 3], [a, c, 1], [hub, c, 1]]
"""
AWKWARD = ["<script>alert(1)</script>", "=1+1", "O'Hare; end;", "$x^$", '"&amp;', "@Bodø"]


def words(page):
    """The text that a reader sees, with single spaces."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.split("<body>")[1])).split())


def pictures(page):
    """Every inline picture, parsed: this fails on one that is not well formed."""
    return [ElementTree.fromstring(text) for text in re.findall("<svg.*?</svg>", page)]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def star():
    return loads(STAR)


@pytest.fixture
def awkward():
    links = tuple(Link(f"-{name}", name, AWKWARD[i - 1]) for i, name in enumerate(AWKWARD))
    switching = {AWKWARD[0]: Switch(2, ((links[0].id, links[1].id),))}
    demands = {(a, b): 1 for a in AWKWARD for b in AWKWARD if a != b}
    return Instance(AWKWARD[0], 2, tuple(map(Node, AWKWARD)), links, switching, demands)


def test_it_opens_on_the_answer(star):
    text = words(render_report(star, first_fit(star)))
    assert "Accepted 3 of 5 requests (60.0%) Blocked 2 in 2 of 3 pairs Gap 40.00%" in text[:200]
    assert "Spectrum in use 41.7% 2 of 6 fibres full" in text


def test_blocked_pairs_have_their_reasons(star):
    text = words(render_report(star, first_fit(star)))
    assert "the switching connects none of the routes. From To Blocked a c 1 No" in text
    assert "no wavelength for it. From To Blocked Requested a b 1 3 Bottleneck" in text


def test_the_switching_is_not_blamed_where_no_link_leads():
    one_way = "wavelengths: 1\nlinks: [{from: a, to: b, directed: true}]\ndemands: [[b, a, 2]]"
    text = words(render_report(loads(one_way), first_fit(loads(one_way))))
    assert "No route: 2 requests No links lead there" in text
    assert "the switching" not in text


def test_bottlenecks_come_from_the_duals_or_else_from_the_full_fibres(star):
    plan = first_fit(star)
    link = star.links[0].id
    priced = replace(plan, bottlenecks=(Bottleneck(link, "a", "hub", 0.5),))
    assert f"Price a hub {link} 2 0.50" in words(render_report(star, priced))
    assert f"are full. From To Link Lit a hub {link} 2" in words(render_report(star, plan))


def test_a_one_way_site_needs_transponders_for_its_busier_direction(star):
    text = words(render_report(star, first_fit(replace(star, wavelengths=3), "full")))
    assert "8 transponders in all" in text
    assert "Site Transponders Sent Received a 3 3 0" in text


def test_a_failed_write_leaves_the_earlier_files(star, tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    (tmp_path / "lightpaths.csv").mkdir()
    with pytest.raises(InputError, match="lightpaths.csv"):
        write_outputs(star, first_fit(star), tmp_path)
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_oas_shows_what_changes(star):
    text = words(render_report(star, first_fit(star, "oas")))
    assert "changes at 1 node: 1 added, 2 removed" in text
    assert "Added Removed hub a → b, b → c, c → a c → a b → a, c → b" in text


def test_full_ignores_the_given_switching(star):
    assert "Every node is fully connected" in render_report(star, first_fit(star, "full"))


def test_occupancy_draws_the_wavelengths_that_are_lit(star):
    star = replace(star, wavelengths=8, demands={("hub", "a"): 3})
    plan = first_fit(star)
    moved = [replace(p, wavelength=w) for p, w in zip(plan.lightpaths, (2, 3, 8), strict=True)]
    page = render_report(star, replace(plan, lightpaths=tuple(moved)))
    assert 'd="M1 0.5h2M7 0.5h1"' in page


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"bound": None, "gap": None, "status": "stopped"}, "stopped early. Without a bound"),
        ({"bound": 3, "gap": 0.0, "status": "optimal"}, "optimal: no other accepts more"),
        (
            {"edited": ("master.mod",), "sense": "minimize", "objective": 7.5, "bound": 7},
            "none scores less than 7. Edited models: master.mod. The objective, minimised, is 7.5",
        ),
        ({"waived": ("budgets",)}, "replaced or dropped: the nodes' budgets"),
        ({"wavelengths_bound": 3}, "on fewer than 3 wavelengths"),
        ({"history": (Step("lp", -1e308, 1e308), Step("lp", 0, 5), Step("lp", 1, 5))}, "1–3 lp"),
    ],
)
def test_it_claims_no_more_than_the_plan(star, changes, expected):
    assert expected in words(render_report(star, replace(first_fit(star), **changes)))


def test_a_small_gap_is_not_rounded_to_none():
    assert [percent(x, 2) for x in (0, 0.00002, 0.99999)] == ["0.00%", "0.002%", "99.999%"]


@pytest.mark.parametrize(
    ("low", "high"), [(0, 0), (5, 5), (-7, 3), (656, 657), (0, 48_211), (0.02, 0.3), (6.5, 6.5)]
)
def test_ticks_enclose_the_data(low, high):
    ticks = charts.ticks([low, high])
    assert ticks[0] <= low <= high <= ticks[-1]
    assert 2 <= len(ticks) <= 8


def test_names_stay_text_on_the_page_and_in_the_pictures(awkward):
    plan = first_fit(awkward, "oas")
    page = render_report(awkward, plan)
    assert "<script" not in page
    for picture in (pictures(page)[0], ElementTree.fromstring(network_svg(awkward, plan))):
        labels = {element.text for element in picture.iter() if element.tag.endswith("text")}
        assert set(AWKWARD) <= labels


def test_names_stay_text_in_the_csv(awkward, tmp_path):
    plan = first_fit(awkward)
    write_outputs(awkward, plan, tmp_path)
    rows = read_csv(tmp_path / "lightpaths.csv")
    assert [row["from"].removeprefix("'") for row in rows] == [p.source for p in plan.lightpaths]
    assert not [cell for row in rows for cell in row.values() if cell[0] in "=+-@"]
    assert (tmp_path / "lightpaths.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_csv_lists_each_lightpath(star, tmp_path):
    written = write_outputs(star, first_fit(star), tmp_path)
    assert [path.name for path in written] == ["report.html", "lightpaths.csv"]
    last = read_csv(written[1])[-1]
    assert list(last.values())[:5] == ["a", "b", "2", "2", "a > hub > b"]


def test_the_chosen_switching_carries_the_plan_as_an(star, tmp_path):
    plan = replace(first_fit(replace(star, wavelengths=5), "oas"), waived=("wavelengths",))
    chosen = load(write_outputs(star, plan, tmp_path)[-1])
    assert (chosen.wavelengths, chosen.switching["hub"].budget) == (5, 4)
    assert set(chosen.switching["hub"].connections) == set(plan.switching["hub"])
    assert verify(chosen, replace(plan, problem="an", waived=())) == []


def test_the_source_file_is_never_overwritten(tmp_path):
    source = tmp_path / "instance.yaml"
    source.write_text(STAR)
    instance = load(source)
    written = write_outputs(instance, first_fit(instance, "oas"), tmp_path / "x" / "..")
    assert written[-1].name == "instance-chosen.yaml"
    assert source.read_text() == STAR


@pytest.mark.parametrize("count", [0, 1, 2, 1001])
def test_networks_without_links_or_traffic(count):
    instance = Instance("bare", 1, tuple(Node(f"n{i}") for i in range(count)), ())
    page = render_report(instance, first_fit(instance))
    assert "Nothing is blocked" in page
    assert ("Map of bare" in page) == (count <= 1000)


def test_the_page_stays_small_with_1600_wavelengths():
    usanet = load("usanet")
    demands = {pair: 20 * count for pair, count in usanet.demands.items()}
    instance = replace(usanet, wavelengths=1600, demands=demands)
    plan = first_fit(instance, "full")
    page = render_report(instance, plan)
    assert plan.accepted > 35_000
    assert len(page) < 300_000
    assert "Each column stands for 10 wavelengths" in page


def test_a_network_with_coordinates_needs_no_heavy_library(tmp_path):
    first_fit(load("nsfnet")).write(tmp_path / "plan.json")
    script = (
        "import sys; from rwa_ampl.cli import main; main(['report', 'nsfnet', sys.argv[1], '-q']);"
        "print({'numpy', 'networkx', 'highspy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "plan.json"]
    assert subprocess.check_output(command, text=True) == "set()\n"
    assert (tmp_path / "report.html").exists()


@pytest.fixture
def report(star, tmp_path, monkeypatch):
    """Runs the command on the star and a plan of which only the lightpaths are known."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "star.yaml").write_text(STAR)

    def run(*options, wavelengths=2):
        lightpaths = first_fit(replace(star, wavelengths=wavelengths)).to_dict()["lightpaths"]
        (tmp_path / "plan.json").write_text(json.dumps({"lightpaths": lightpaths}))
        return main(["report", "star.yaml", "plan.json", *options])

    return run


def test_the_command_completes_a_plan_from_another_tool(report, tmp_path):
    assert report("--out", "page.html") == 0
    text = words((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert "no bound was proven" in text
    assert "No route: 1 request" in text


def test_the_command_fills_a_folder(report, tmp_path, capsys):
    assert report("--out", "out") == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"report.html", "lightpaths.csv"}
    assert "lightpaths.csv" in capsys.readouterr().out


def test_the_command_refuses_an_invalid_plan(report, tmp_path, capsys):
    assert report(wavelengths=3) == 2
    assert "plan.json: not a valid plan for 'star'" in capsys.readouterr().err
    assert not (tmp_path / "report.html").exists()
    assert report("--wavelengths", "3", wavelengths=3) == 0


def test_the_command_spares_traffic_that_is_named_like_an_output(report, star, tmp_path, capsys):
    traffic = "".join(f"{a},{b},{count}\n" for (a, b), count in star.demands.items())
    (tmp_path / "lightpaths.csv").write_text(traffic)
    assert report("--demands", "lightpaths.csv", "--out", ".") == 2
    assert "one of the input files" in capsys.readouterr().err
    assert (tmp_path / "lightpaths.csv").read_text() == traffic
