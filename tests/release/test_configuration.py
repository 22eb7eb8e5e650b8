"""A release's configuration files, unchanged, before today's --check."""
import configparser
import pathlib
import re
import shutil
import subprocess

import pytest

from lab import programs


def check(build, path):
    run = subprocess.run([build / "pwsd", "-c", path, "--check"], capture_output=True, text=True,
                         timeout=30)
    assert run.returncode == 0, run.stderr
    return run.stdout


def settings(text):
    """By section and key. A key that repeats has its last value."""
    parser = configparser.ConfigParser(strict=False, interpolation=None)
    parser.read_string(text)
    return {(section, key): value for section in parser for key, value in parser[section].items()}


def keys_in_manual(tree):
    keys, column = set(), None
    for line in (tree / "docs/configuration.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.split("|")]
        if not line.startswith("|"):
            column = None
        elif "Key" in cells:
            column = cells.index("Key")
        elif column:
            keys.update(re.findall(r"`(\w+)`", cells[column]))
    return keys


def assert_understood_alike(tree, path):
    then, now = settings(check(tree / "build", path)), settings(check(programs.BUILD, path))
    given = settings(path.read_text())
    assert given and {key: now.get(key) for key in given} == {key: then[key] for key in given}


@pytest.fixture
def every_key(release, tree, tmp_path):
    shutil.copy(tree / "etc/cells.csv", tmp_path)
    (tmp_path / "token").write_text("correct-horse-battery")
    (tmp_path / "read-token").write_text("another-long-enough-token")
    subprocess.run("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj "
                   "/CN=pwsd".split(), cwd=tmp_path, check=True, capture_output=True)
    return pathlib.Path(shutil.copy(pathlib.Path(__file__).with_name(release.every_key), tmp_path))


def test_its_example(tree):
    assert_understood_alike(tree, tree / "etc/pwsd.conf")


def test_every_key_of_its_manual(tree, every_key):
    assert {key for _, key in settings(every_key.read_text())} == keys_in_manual(tree)
    assert_understood_alike(tree, every_key)


def test_what_its_own_check_printed(tree, every_key):
    """That has every default written out."""
    every_key.write_text(check(tree / "build", every_key))
    assert_understood_alike(tree, every_key)
