"""The whole suite passes a CBC that is right, and each of its trials can fail."""
import re

import pytest

from reference_cbc.bench import Bench
from reference_cbc.defects import DEFECTS, OTHER_STYLE
from reference_cbc.running import catalogue, run

TRIALS = catalogue()
GROUPS = sorted({(trial.group, trial.interface) for trial in TRIALS})
CATCHES = [(trial.name, defect, words) for trial in TRIALS for defect, cases in DEFECTS.items()
           for case, words in cases.items() if case == trial.case]


@pytest.mark.long
@pytest.mark.parametrize("style", [(), OTHER_STYLE], ids=["plain", "other_style"])
@pytest.mark.parametrize("group, interface", GROUPS)
def test_a_cbc_that_is_right_passes(make_lab, group, interface, style):
    with Bench(make_lab(), *style) as bench:
        ran = run(bench, "--group", group, "--interface", interface)
        left = bench.lab.get("status")
    assert ran.verdicts == {trial.name: "passed" for trial in TRIALS
                            if (trial.group, trial.interface) == (group, interface)}, ran.output
    assert ran.status == 0
    assert "Clean-up" not in ran.junit
    assert (left["warnings_active"], left["faults_active"]) == (0, 0)


@pytest.mark.parametrize("name, defect, words", CATCHES, ids=[f"{c[0]}-{c[1]}" for c in CATCHES])
def test_a_defect_fails_its_case(make_lab, name, defect, words):
    with Bench(make_lab(), defect) as bench:
        ran = run(bench, "-k", f"test_{name}", "--within", 4, "--retry-within", 8)
        left = bench.lab.get("status")
    assert ran.verdicts == {name: "failed"} and ran.status == 1, ran.output
    assert re.search(words, ran.reasons[name]), ran.reasons[name]
    assert (left["warnings_active"], left["faults_active"]) == (0, 0)
    assert left["cells_up"] == left["cells_total"]
