"""Output files are replaced together or not at all."""

from pathlib import Path

import pytest

from rwa_ampl.errors import InputError
from rwa_ampl.support.files import together, write_text

OLD = {"a": "old a", "b": "old b"}


@pytest.fixture
def folder(tmp_path):
    for name, text in OLD.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def write_all(folder):
    with together():
        for name in ("a", "new", "b"):
            write_text(folder / name, "new")


def test_files_change_at_the_end_of_the_outermost_block(folder):
    with together():
        write_all(folder)
        write_text(folder / "a", "newer")
        assert (folder / "a").read_text() == "old a"
    assert contents(folder) == {"a": "newer", "new": "new", "b": "new"}


def test_a_failed_write_leaves_the_old_files(folder):
    (folder / "new").mkdir()
    with pytest.raises(InputError, match="new: cannot write this file"):
        write_all(folder)
    assert contents(folder) == OLD
    write_text(folder / "a", "later")
    assert contents(folder) == {**OLD, "a": "later"}


@pytest.mark.parametrize("failure", [PermissionError(13, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_step", range(5))
def test_a_failure_among_the_renames_is_undone(folder, monkeypatch, failure, failing_step):
    steps, replace = iter(range(99)), Path.replace

    def replace_or_fail(path, target):
        if next(steps) == failing_step:
            raise failure
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_or_fail)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_all(folder)
    assert contents(folder) == OLD
