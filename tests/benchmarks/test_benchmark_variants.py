"""The suite of variants runs the shipped ones, and measures each against the stock run."""

import json

import pytest

from benchmarks.suites import variants
from benchmarks.table import COST, QUALITY, Table
from rwa_ampl import load
from rwa_ampl.modelling.library import worked_variants


def test_each_variant_stands_beside_the_stock_run(tmp_path):
    assert set(variants.VARIANTS) <= {folder.name for folder in worked_variants()}
    table = Table(tmp_path / "rows.json", "", (variants.MODELS, *QUALITY, *COST, variants.RATIO))
    variants.compare(table, load("tiny"), "an", ["max-hops"])
    stock, edited = json.loads((tmp_path / "rows.json").read_text())["rows"]
    assert (stock["models"], edited["models"], edited["accepted"]) == ("stock", "max-hops", 5)
    assert edited["time_ratio"] == pytest.approx(edited["seconds"] / stock["seconds"])
