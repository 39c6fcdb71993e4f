"""A damaged file gives an input error, or an instance that can be written and read back."""

import random

import pytest
from import_support import FIXTURES, mutate

import rwa_ampl.reading
from rwa_ampl.errors import InputError
from rwa_ampl.importers import import_network
from rwa_ampl.instance_yaml import save_instance

ROUNDS = 150
NETWORK_OF = {
    "fjord.services.json": "fjord.gnpy.json",
    "line.trf": "line.net",
    "list.csv": "fjord.gml",
    "matrix.csv": "fjord.gml",
}


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.iterdir()))
def test_mutants_give_an_instance_or_an_input_error(tmp_path, name):
    draw = random.Random(name)
    mutant, saved = tmp_path / name, tmp_path / "saved.yaml"
    files = (FIXTURES / NETWORK_OF[name], mutant) if name in NETWORK_OF else (mutant, None)
    refused = 0
    for _ in range(ROUNDS):
        data = (FIXTURES / name).read_bytes()
        for _ in range(draw.randint(1, 3)):
            data = mutate(data, draw)
        mutant.write_bytes(data)
        try:
            imported = import_network(files[0], demands=files[1], rate=100)
        except InputError as error:
            assert name in str(error)
            refused += 1
        else:
            save_instance(imported.instance, saved, "\n".join(imported.notes))
            assert rwa_ampl.reading.load(saved) == imported.instance
    assert 0 < refused < ROUNDS
