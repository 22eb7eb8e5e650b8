"""scripts/structure.py, on small trees that each break one rule."""
import pathlib
import subprocess
import sys

import pytest

SCRIPT = pathlib.Path(__file__).parents[3] / "scripts/structure.py"
SOUND_TREE = {
    "sched/low.h": "int low(void);\n",
    "sched/low.c": '#include "sched/low.h"\n/* As in LTE. */\nint low(void) { return 1; }\n',
    "sched/high.h": "int high(void);\n",
    "sched/high.c": '#include "sched/low.h"\nint high(void) { return low(); }\n',
    "sched/lte/lte.h": "int lte_filter(void);\n",
    "sched/radios.h": '#include "sched/lte/lte.h"\n',
    "lib/config/config.h": '#include "sched/profile.h"\nint filter;\n',
}


def check(folder, changes):
    for name, text in {**SOUND_TREE, **changes}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    for source in folder.rglob("*.c"):
        subprocess.run(["cc", "-I.", "-c", source, "-o", source.with_suffix(".o")], cwd=folder,
                       check=True)
    return subprocess.run([sys.executable, SCRIPT, "."], cwd=folder, capture_output=True, text=True)


def test_a_sound_tree_passes(tmp_path):
    assert check(tmp_path, {}).returncode == 0


@pytest.mark.parametrize("name, text, complaint", [
    ("tools/nodeb/phone.h", '#include "sched/low.h"', "may not include sched/low.h"),
    ("lib/config/config.h", '#include "sched/low.h"', "may not include sched/low.h"),
    ("sched/cell.h", '#include "lib/log.h"', "may not include lib/log.h"),
    ("tools/other/main.h", "", "has no row"),
    ("iub/plans.h", "enum { FIRST = RAT_UMTS };", "RAT_UMTS names umts"),
    ("sched/cell.h", '#include "sched/lte/lte.h"', "sched/lte/lte.h names lte"),
    ("sched/umts/ctch.h", "int lte_filter(void);", "lte_filter names lte"),
    ("sched/high.h", "", "high is neither static nor declared in sched/high.h"),
    ("sched/low.c", '#include "sched/high.h"\nint low(void) { return high(); }', "in a circle"),
], ids=["tools", "config", "upward", "new folder", "radio", "radio's header", "other radio",
        "own header", "circle"])
def test_a_broken_rule_is_named(tmp_path, name, text, complaint):
    result = check(tmp_path, {name: text + "\n"})
    assert result.returncode == 1 and complaint in result.stdout, result.stdout + result.stderr
