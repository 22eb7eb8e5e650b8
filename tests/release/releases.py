"""The releases that today's programs must still work with, built from the git history."""
import os
import subprocess
import tempfile
from collections import namedtuple

import pytest

from lab import programs

Release = namedtuple("Release", "commit every_key")

# One row for each: its commit, and a file here that sets every key of its manual.
RELEASES = [
    Release("53538926b7878cd14826c6949837c41d0db69f5a", "every-key-5353892.conf"),
]

CACHE = programs.ROOT / os.environ.get("PWS_RELEASES", "build/release")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, **options)
    if done.returncode:
        pytest.fail(f"{command} failed:\n{done.stderr.decode()}", pytrace=False)
    return done.stdout


def unpack(commit, tree):
    CACHE.mkdir(parents=True, exist_ok=True)
    archive = run("git", "archive", commit, cwd=programs.ROOT)
    # Under another name first, so that an interrupted run leaves no half tree to be trusted.
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        run("tar", "x", "--one-top-level=tree", input=archive, cwd=scratch)
        os.rename(f"{scratch}/tree", tree)


def build(release):
    """Returns its source tree, with its programs in build/."""
    known = subprocess.run(["git", "cat-file", "-e", release.commit + "^{commit}"],
                           cwd=programs.ROOT, capture_output=True, text=True)
    if known.returncode:
        pytest.fail(f"Release {release.commit} is not in this checkout's history, so nothing can "
                    "be checked against it. Use a full clone, or run `git fetch --unshallow`.\n"
                    + known.stderr, pytrace=False)
    tree = CACHE / release.commit[:7]
    if not tree.exists():
        unpack(release.commit, tree)
    # The calling make's settings are not for this one, and a newer compiler's warnings are no news.
    run("make", f"-j{os.cpu_count()}", "BUILD=build", "CFLAGS=-O1", "WARNINGS=", "all", cwd=tree,
        env={**os.environ, "MAKEFLAGS": ""})
    return tree
