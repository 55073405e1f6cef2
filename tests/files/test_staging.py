"""Files and folders arrive all together or not at all, wherever a write is cut short."""

from functools import partial
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

import sterbefall as sf
from sterbefall.files.writing import staging
from sterbefall.files.writing.staging import write_all
from sterbefall.project import site

NEW = dict.fromkeys("abc", partial(Path.write_text, data="new"))


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def project(tmp_path):
    return SimpleNamespace(folder=tmp_path, private=tmp_path / "private", site=tmp_path / "site")


@pytest.mark.parametrize(("name", "is_renamed"), list(product("abc", [False, True])))
def test_an_interrupt_around_any_rename_leaves_all_old_or_all_new(tmp_path, monkeypatch, name, is_renamed):
    old, rename = {"a": "old", "c": "old"}, Path.replace
    for file, text in old.items():
        (tmp_path / file).write_text(text)

    def interrupted(draft, target):
        if target.name == name and draft.read_text() == "new":
            if is_renamed:
                rename(draft, target)
            raise KeyboardInterrupt
        rename(draft, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_all(tmp_path, NEW)
    assert contents(tmp_path) == (dict.fromkeys("abc", "new") if name == "c" and is_renamed else old)


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_folder_is_replaced_whole(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    write_all(tmp_path / "latest", {"old": staging.content(b"old")})
    staging.write_in_turn(tmp_path, {"latest": staging.folder_of(NEW)})
    assert [path.name for path in tmp_path.iterdir()] == ["latest"]
    assert contents(tmp_path / "latest") == dict.fromkeys("abc", "new")


def test_a_folder_comes_back_if_its_successor_cannot_be_renamed(tmp_path, monkeypatch):
    def refuse_the_new(source, target, rename=Path.replace):
        if (source / "a").exists():
            raise PermissionError
        rename(source, target)

    write_all(tmp_path / "latest", {"old": staging.content(b"old")})
    monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "replace", refuse_the_new)
    with pytest.raises(PermissionError):
        staging.write_in_turn(tmp_path, {"latest": staging.folder_of(NEW)})
    assert [path.name for path in tmp_path.iterdir()] == ["latest"]
    assert contents(tmp_path / "latest") == {"old": "old"}


def test_a_failure_to_read_under_the_lock_is_not_told_as_one_to_write(project):
    with pytest.raises(FileNotFoundError), site.locked(project):
        (project.folder / "absent").read_bytes()


def test_a_lock_that_cannot_be_written_is_explained(project):
    project.private.touch()
    with pytest.raises(sf.SterbefallError, match="Could not write"), site.locked(project):
        pass
