"""The site on a real server: its permissions, and what is left when any one write fails or is killed."""

import errno
import json
import os
import shutil
import signal
import stat
import sys
from contextlib import suppress
from itertools import count

import pytest

import sterbefall as sf
from sterbefall.project import proposal
from tests.project.conftest import files_in, tuesday

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX")

NEW = tuesday(31)
CHANGES = ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "ctypes.dlsym")  # the last precedes renameat2


def is_write(event, arguments):
    """Opening a file that is absent, without creating it, is only a probe."""
    if event != "open":
        return event in CHANGES
    path, _, flags = arguments
    return flags & os.O_CREAT or (flags & os.O_RDWR and os.path.lexists(path))


def run_until(step, fault, folder, options, only):
    """Publishes in a child process whose write number `step` meets the fault. Returns how that ended.

    The result is None if there are fewer writes. Python's audit hook sees each, whatever code makes it.
    `only` names the one kind of write to count.
    """
    said, met, steps = folder.with_name("said"), folder.with_name("met"), count()

    def hook(event, arguments):
        if (
            is_write(event, arguments)
            and event == (only or event)
            and arguments[0] != str(said)
            and next(steps) == step
        ):
            met.touch()
            if fault == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            if event != "ctypes.dlsym":
                raise OSError(errno.ENOSPC, "No space left on device")

    said.write_text("killed")
    met.unlink(missing_ok=True)
    if (child := os.fork()) == 0:
        try:
            sys.dont_write_bytecode = True
            sys.addaudithook(hook)
            said.write_text(f"done: {sf.publish(folder, **options).summary()}")
        except BaseException as error:
            said.write_text(f"{type(error).__name__}: {error}")
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    return said.read_text() if met.exists() else None


def interrupted(office, fault, options, only=None):
    """Yields a copy of the project after each write in turn has met the fault, and how that run ended."""
    for step in count():
        folder = shutil.copytree(office.folder, office.folder.with_name(f"copy-{step}"))
        if (ending := run_until(step, fault, folder, options, only)) is None:
            assert step > 5
            return
        assert ending.startswith(("killed", "done", "SterbefallError: Could not write")), ending
        yield folder, ending
        shutil.rmtree(folder)


def visible(folder):
    return {name: content for name, content in files_in(folder).items() if not name.startswith(".")}


def finished(office, **options):
    folder = shutil.copytree(office.folder, office.folder.with_name("finished"))
    sf.publish(folder, **options)
    return folder


@pytest.mark.parametrize("fault", ["kill", "full disk"])
def test_any_next_run_mends_an_interrupted_approval(drafted, fault):
    before, done = drafted.public(), finished(drafted, approve=True) / "site"
    whole = [files_in(drafted.site / "latest"), files_in(done / NEW)]
    outcomes = set()
    for folder, ending in interrupted(drafted, fault, {"approve": True}):
        site = folder / "site"
        is_public = (site / NEW).exists()
        assert files_in(site / "latest") in whole
        assert files_in(site / NEW) == whole[1] if is_public else visible(site) == before
        if ending != "killed":
            assert is_public == (ending.startswith("done") or "is published" in ending), ending
            assert (visible(site) == files_in(done)) == ending.startswith("done"), ending
        outcomes.add(is_public)

        with pytest.raises(sf.InputError, match="Cannot read"):  # a run that has nothing to do with it
            sf.publish(folder, take=folder / "absent")
        assert files_in(site) == (files_in(done) if is_public else before)
        assert not list(folder.rglob(".draft-*"))
        if not ending.startswith("done"):
            sf.publish(folder, approve=True)
            assert files_in(site) == files_in(done)
    assert outcomes == {False, True}


def test_a_killed_draft_is_approved_whole_or_not_at_all(drafted, monkeypatch):
    remember_the_numbers(monkeypatch)
    options, before = {"draft": True, "withhold": 1}, drafted.public()
    whole = [files_in(drafted.folder / "draft"), files_in(finished(drafted, **options) / "draft")]
    for folder, _ in interrupted(drafted, "kill", options, only="os.rename"):
        assert files_in(folder / "site") == before
        with suppress(sf.HeldBackError, sf.InputError):
            sf.publish(folder, approve=True)
        published = files_in(folder / "site" / NEW)
        assert not published or any(draft.items() > published.items() for draft in whole)
        assert not list(folder.rglob(".draft-*"))


def remember_the_numbers(monkeypatch):
    """Computes the edition only once, and words the review page only once."""
    from sterbefall.project import review

    for module, name in [(proposal, "compute_edition"), (proposal, "read_inputs"), (review, "page")]:
        monkeypatch.setattr(module, name, once(getattr(module, name)))


def once(function):
    results = []

    def remembered(*arguments, **options):
        results.append(results[0] if results else function(*arguments, **options))
        return results[0]

    return remembered


def test_a_plain_rerun_finishes_what_a_crash_of_the_last_release_left(drafted):
    done = finished(drafted) / "site"
    shutil.copytree(done / NEW, drafted.site / NEW)
    shutil.rmtree(drafted.site / "latest")
    (drafted.site / ".lock").write_text("4711\nanother-host\n")
    assert "That is mended" in drafted.publish().notes[0]
    assert drafted.public() == files_in(done)


@pytest.mark.parametrize("file", ["latest/weekly.csv", "index.html", "figures.csv", "archive.json"])
def test_a_lost_file_of_the_overview_comes_back(drafted, file):
    before = drafted.public()
    (drafted.site / file).unlink()
    with pytest.raises(sf.HeldBackError):
        drafted.publish(as_of=tuesday(33))
    assert drafted.public() == before


def test_a_site_of_the_last_release_is_not_touched_by_a_draft(drafted):
    shutil.rmtree(drafted.site / "latest")
    listed = json.loads((drafted.site / "archive.json").read_bytes())
    del listed["latest"]
    (drafted.site / "archive.json").write_text(json.dumps(listed))
    before = drafted.public()
    drafted.publish(draft=True)
    assert drafted.public() == before


@pytest.mark.parametrize(("folders", "files"), [(0o750, 0o640), (0o2775, 0o664), (0o711, 0o644)])
def test_an_edition_gets_the_group_and_permissions_of_the_site(drafted, folders, files):
    group = 4711 if os.getuid() == 0 else os.getgroups()[-1] if os.getgroups() else os.getgid()
    os.chown(drafted.site, -1, group)
    drafted.site.chmod(folders)
    umask = os.umask(0o077)
    try:
        assert drafted.publish(approve=True).notes == ()
    finally:
        os.umask(umask)
    new = [path for path in drafted.site.rglob("*") if tuesday(30) not in str(path)]
    found = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode), path.stat().st_gid) for path in new}
    assert found == {(True, folders, group), (False, files, group)}


def test_a_warning_says_if_the_permissions_could_not_be_set(drafted, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    drafted.site.chmod(0o750)
    monkeypatch.setattr(os, "chmod", refuse)
    umask = os.umask(0o077)
    try:
        assert "unable to read" in drafted.publish(approve=True).notes[0]
    finally:
        os.umask(umask)
