"""Replacing earlier results, also under Windows' rules."""

import errno
import os
from pathlib import Path

import pytest

from simulator import InputError
from simulator.report.files import staged

EARLIER = {"a.csv": "old a", "moves.csv": "old moves", "warmup.csv": "old", "mine.txt": "mine"}
NEW = {"a.csv": "new a", "b.csv": "new b", "moves.csv": "new moves"}


def contents(folder):
    return {p.name: contents(p) if p.is_dir() else p.read_text() for p in folder.iterdir()}


def write(out, files, outdated=()):
    with staged(out, outdated) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)


def test_new_results_replace_the_earlier_and_leave_other_files(tmp_path):
    write(tmp_path, EARLIER)
    write(tmp_path, NEW, ["warmup.csv"])
    assert contents(tmp_path) == NEW | {"mine.txt": "mine"}


@pytest.mark.parametrize("name", ["a.csv", "moves.csv", "warmup.csv"])
def test_a_file_that_is_open_in_excel_loses_neither_set_of_results(tmp_path, monkeypatch, name):
    write(tmp_path, EARLIER)
    replace = Path.replace

    def as_on_windows(source, target):
        if tmp_path / name in (source, target):
            raise PermissionError(errno.EACCES, "It is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    for attempt in (1, 2):
        with pytest.raises(InputError, match=f"{name} cannot be replaced.*Excel.*new-{attempt}$"):
            write(tmp_path, NEW, ["warmup.csv"])
    assert contents(tmp_path) == EARLIER | {"new-1": NEW, "new-2": NEW}


def test_a_folder_in_a_files_place_is_kept(tmp_path):
    write(tmp_path, EARLIER)
    write(tmp_path / "b.csv", {"note": "mine"})
    with pytest.raises(InputError, match=r"b\.csv cannot be replaced \(it is a folder\)"):
        write(tmp_path, NEW)
    assert contents(tmp_path) == EARLIER | {"b.csv": {"note": "mine"}, "new-1": NEW}


@pytest.mark.skipif(os.name == "nt", reason="the modes stand in for Windows' inherited rights")
def test_results_are_not_written_in_an_owner_only_folder(tmp_path):
    before = os.umask(0o022)
    try:
        with staged(tmp_path / "out") as folder:
            assert folder.stat().st_mode & 0o777 == 0o755
    finally:
        os.umask(before)
