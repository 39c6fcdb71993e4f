"""`rwa-ampl import` writes an instance that loads, says what it did, and spares its inputs."""

import shutil
from pathlib import Path

import pytest
from import_support import saved

from rwa_ampl.cli import main
from rwa_ampl.importers import import_network
from rwa_ampl.reading import load


@pytest.fixture(autouse=True)
def among_fixtures(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "import", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(words):
    return main(["import", *words.split()])


def test_options_reach_the_instance(capsys):
    assert (
        run("fjord.sndlib.txt --rate 50 --wavelengths 8 --name west --both-ways --out a.yaml") == 0
    )
    instance = load("a.yaml")
    assert (instance.name, instance.wavelengths, instance.requested) == ("west", 8, 14)
    assert "3 nodes, 2 links, 2 demands" in capsys.readouterr().out


@pytest.mark.parametrize(
    "files",
    [
        "fjord.gnpy.json fjord.services.json",
        "fjord.services.json fjord.gnpy.json",
        "fjord.gnpy.json --demands fjord.services.json",
    ],
)
def test_a_companion_file_can_stand_anywhere(files):
    assert run(f"{files} --out a.yaml") == 0
    assert load("a.yaml").requested == 5


def test_a_network_without_traffic_points_to_generate(capsys):
    assert run("fjord.gml --out a.yaml") == 0
    assert "rwa-ampl generate" in capsys.readouterr().out
    assert "nodes:" in Path("a.yaml").read_text(encoding="utf-8")


def test_an_instance_takes_new_traffic():
    assert run("fjord.n2p --out a.yaml") == 0
    assert run("a.yaml --demands matrix.csv --rate 10 --out b.yaml") == 0
    assert load("b.yaml").links == load("a.yaml").links
    assert load("b.yaml").demands == {("Oslo", "Bodø"): 26, ("Bodø", "Bergen"): 10}


def test_an_instance_gives_its_traffic():
    assert run("fjord.n2p --out a.yaml") == 0
    assert run("fjord.gnpy.json --demands a.yaml --out b.yaml") == 0
    assert load("b.yaml").demands == load("a.yaml").demands != {}


@pytest.mark.parametrize("out", ["line.net", "./line.trf", "alias"])
def test_no_input_is_overwritten(out, capsys):
    Path("alias").symlink_to("line.net")
    before = Path(out).read_bytes()
    assert run(f"line.net --out {out}") == 2
    assert "--out" in capsys.readouterr().err
    assert Path(out).read_bytes() == before


@pytest.mark.parametrize(
    "words", ["absent.gml", "fjord.n2p fjord.gml", "line.net line.trf --demands line.trf"]
)
def test_bad_input_writes_nothing(words, capsys):
    assert run(f"{words} --out a.yaml") == 2
    assert capsys.readouterr().err
    assert not Path("a.yaml").exists()


def test_generate_spares_its_topology(capsys):
    assert run("fjord.n2p --out a.yaml") == 0
    before = Path("a.yaml").read_bytes()
    assert main(["generate", "a.yaml", "--out", "./a.yaml"]) == 2
    assert "--out" in capsys.readouterr().err
    assert Path("a.yaml").read_bytes() == before


def test_duplex_and_reach_apply_to_an_instance(capsys):
    Path("both.csv").write_text("Oslo,Bodø,2\nBodø,Oslo,5\nBergen,Oslo,1", encoding="utf-8")
    assert run("fjord.n2p both.csv --out a.yaml") == 0
    assert run("a.yaml --duplex --reach-km 900 --out b.yaml") == 0
    instance = load("b.yaml")
    assert (instance.duplex, instance.reach_km) == (True, 900)
    assert instance.demands == {("Oslo", "Bodø"): 5, ("Bergen", "Oslo"): 1}
    assert "larger of the two for 1 pair" in capsys.readouterr().out


def test_other_commands_take_a_sheet_and_a_column(capsys):
    header = ["from", "to", 2030, 2035]
    saved(Path("t.xlsx"), {name: [header, ["Oslo", "Bodø", 1, 7]] for name in ("low", "high")})
    Path("plan.json").write_text('{"requested": 7, "lightpaths": []}')
    assert run("fjord.n2p --out a.yaml") == 0
    words = ["verify", "a.yaml", "plan.json", "--demands", "t.xlsx", "--sheet", "high"]
    assert main(words) == 2
    assert "--column" in capsys.readouterr().err
    assert main([*words, "--column", "2035"]) == 0
    assert main([*words, "--column", "2030"]) == 1


def test_regenerators_are_given_to_every_node_of_an_instance_and_taken_away(capsys):
    Path("a.yaml").write_text("wavelengths: 4\nlinks: [[A, B]]", encoding="utf-8")
    assert import_network("a.yaml", regenerators=3).instance.regenerators == {"A": 3, "B": 3}
    assert import_network("a.yaml", regenerators=0).instance.regenerators == {}
    assert run("a.yaml --regenerators -1 --out b.yaml") == 2
    assert "--regenerators must be from 0" in capsys.readouterr().err


def test_a_gnpy_topology_gets_the_default_band(capsys):
    assert run("fjord.gnpy.json --out a.yaml") == 0
    instance = load("a.yaml")
    assert instance.wavelengths == 96
    assert (instance.grid.thz(1), instance.grid.thz(96)) == (191.325, 196.075)
    assert "GNPy's default band" in capsys.readouterr().out


def test_a_shipped_instance_is_copied_by_its_name():
    assert run("norway --out a.yaml") == 0
    assert load("a.yaml") == load("norway")
