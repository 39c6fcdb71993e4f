"""Compiling heeds the time limit and Ctrl-C, and survives a damaged cache."""

import importlib.util
import signal
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from numba.core import event

from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.support import compiling
from rwa_ampl.support.compiling import compiled

KERNEL = """
def twice(number):
    return 2 * number

def kernel(number):
    return twice(number) + 1
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it: not compiled, but perhaps cached."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "example.py").write_text(KERNEL)
    monkeypatch.syspath_prepend(tmp_path)

    def load_kernel(**options):
        spec = importlib.util.spec_from_file_location("example", tmp_path / "example.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return compiled(module.kernel, module.twice, **options)

    return load_kernel


def passes_to_run(kernel):
    with event.install_recorder("numba:run_pass") as recorder:
        assert kernel(20) == 41
    return len(recorder.buffer) // 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "sha256"])
def test_a_damaged_cache_is_compiled_again_and_then_serves(load, tmp_path, suffix):
    assert passes_to_run(load())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    third = file.stat().st_size // 3
    whole = file.read_bytes()
    for damaged in (b"", whole[:third] + bytes(third) + whole[2 * third :]):
        file.write_bytes(damaged)
        assert passes_to_run(load())
        assert not passes_to_run(load())


def test_a_full_disk_costs_only_the_cache(load, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    kernel = load()
    monkeypatch.setattr("os.replace", refuse)
    assert kernel(20) == 41


@pytest.mark.parametrize("allowed", [0, 25, 45])  # the passes of the helper lie among them
def test_the_limit_stops_the_compiler_at_the_next_pass(load, allowed):
    kernel, checks = load(), []

    def check():
        checks.append(1)
        if len(checks) > allowed:
            raise OutOfTimeError

    with compiling.limited_by(check):
        with pytest.raises(OutOfTimeError):
            kernel(20)
        assert (len(checks), compiling.abandoned()) == (allowed + 1, True)
    assert not compiling.abandoned()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(kernel, 20).result() == 41


def test_ctrl_c_stops_the_compiler_at_the_next_pass(load):
    checks = []

    def press_ctrl_c():
        checks.append(1)
        signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with compiling.limited_by(press_ctrl_c), pytest.raises(KeyboardInterrupt):
            load(or_plain=True)(20)
        assert (checks, signal.getsignal(signal.SIGINT)) == ([1], signal.default_int_handler)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_stopped_run_compiles_nothing_but_may_use_the_cache(load):
    with Engine("glpk", time_limit=0), pytest.raises(OutOfTimeError):
        load()(20)
    with Engine("glpk") as engine:
        engine.stopped = True
        assert passes_to_run(load(or_plain=True)) <= 1
        assert compiling.abandoned()
    assert passes_to_run(load()) > 1
    with Engine("glpk", time_limit=0):
        assert not passes_to_run(load())
