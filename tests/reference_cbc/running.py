"""Runs pws-accept as a user does, and reads what it leaves."""
import functools
import re
import subprocess
from collections import namedtuple
from xml.etree import ElementTree

from reference_cbc.bench import ACCEPT

Trial = namedtuple("Trial", "name case interface group")
Ran = namedtuple("Ran", "status output verdicts reasons junit html")
VERDICTS = {"failure": "failed", "error": "error", "skipped": "not run"}


@functools.cache
def catalogue():
    listing = subprocess.run([ACCEPT / "pws-accept", "--list"], capture_output=True, text=True,
                             check=True).stdout
    trials = []
    for group, lines in re.findall(r"(?m)^\S.* \((\w+)\)\n((?: .*\n)+)", listing):
        trials += [Trial(*names, group) for names in re.findall(r"(?m)^  ((\w+)\[(\w+)\])", lines)]
    assert f" {len(trials)} trials" in listing
    return trials


def read(folder, status, output):
    junit = (folder / "junit.xml").read_text()
    verdicts, reasons = {}, {}
    for case in ElementTree.fromstring(junit).iter("testcase"):
        ending = next((child for child in case if child.tag in VERDICTS), None)
        verdicts[case.get("name")] = "passed" if ending is None else VERDICTS[ending.tag]
        reasons[case.get("name")] = "" if ending is None else ending.get("message")
    return Ran(status, output, verdicts, reasons, junit, (folder / "report.html").read_text())


def run(bench, *arguments, adapter=None, typed=""):
    folder = bench.lab.folder / "report"
    done = subprocess.run(bench.command_line("-o", folder, *arguments, adapter=adapter),
                          input=typed, text=True, timeout=600, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    return read(folder, done.returncode, done.stdout)
