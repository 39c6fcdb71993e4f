"""Fixtures for the tests of the solver."""

import importlib.util
import os
import shutil
import signal
from pathlib import Path

import pytest

from rwa_ampl.cli import main

pytest.register_assert_rewrite("solver_support")

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

DOUBLE = Path(__file__).with_name("ampl_double")


def _require(program):
    """Skip without the program. CI installs it, so there its absence is a failure."""
    if shutil.which(program) or (program == "cbc" and importlib.util.find_spec("cbcbox")):
        return
    if os.environ.get("CI"):
        pytest.fail(f"{program} is not installed, and CI must run this test")
    pytest.skip(f"{program} is not installed")


@pytest.fixture
def cbc():
    _require("cbc")


@pytest.fixture
def glpsol():
    _require("glpsol")


@pytest.fixture(params=["dive", "paper"])
def method(request):
    return request.param


@pytest.fixture
def ampl_double(monkeypatch):
    """Engines started from now on find the double in place of amplpy and AMPL."""
    monkeypatch.syspath_prepend(DOUBLE)


@pytest.fixture
def command(capsys):
    """Runs `rwa-ampl` in this process, and returns its exit status, stdout and stderr."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
