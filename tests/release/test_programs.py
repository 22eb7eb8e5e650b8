"""A release's pwsctl and simulator against today's daemon."""
import json
import re
import select

import pytest

from lab import programs

TSUNAMI = ["--type", "tsunami", "--text", "Move to high ground."]


def test_every_command_of_its_pwsctl(today, old, tree):
    today.start()
    used = set()

    def run(command, *arguments, status=0):
        used.add(command)
        result = old.pwsctl(command, *arguments)
        assert result.returncode == status, result.stdout + result.stderr
        return result.stdout

    assert re.search(r"cells_up +6", run("status"))
    assert run("cells", "--rat", "lte").count("enb-") == 3 and "nb-market" in run("nodes")
    assert re.search(r"page_count +1", run("send", "--all", *TSUNAMI, "--dry-run"))
    assert re.search(r"verdict +pass", run("send", "--all", *TSUNAMI, "--wait"))
    assert re.search(r"repeated +yes", run("send", "--all", *TSUNAMI))
    assert json.loads(run("report", 1, "--json"))["verdict"] == "pass"
    assert re.search(r"text_heard +Over\nverdict +pass",
                     run("replace", 1, "--text", "Over", "--wait"))
    assert "Over" in run("list") and "beach-1" in run("show", 1)
    run("capture", 1, "-o", today.folder / "one.pcapng")
    assert (today.folder / "one.pcapng").read_bytes().startswith(b"\n\r\r\n")
    assert "killed" in run("kill", 1) and "DELETE" in run("history", "--limit", 1)
    assert "finding: " in run("send", "--cell", "hill-1", "--message-id", 4370, "--text", "Flood",
                              "--no-concurrent")
    assert "locked" in run("lock", "hill-2")
    assert "refused in hill-2" in run("send", "--node", "enb-hill", "--type", "other", status=1)
    assert "up" in run("unlock", "hill-2") and "done" in run("reset", "--all")
    assert re.search(r"cells_total +6", run("reload"))
    with today.sabp():
        programs.until(lambda: "incoming" in run("peers"))
    run("send", "--cell", "nowhere", *TSUNAMI, status=1)

    with old.start_pwsctl("watch", "--json") as watch:
        try:
            programs.until(lambda: today.http("POST", "cells/hill-1/unlock")
                           and select.select([watch.stdout], [], [], 0)[0])
            assert any(json.loads(line)["event"] == "request" for line in watch.stdout)
        finally:
            watch.terminate()
    commands = re.findall(r'\{"(\w+)", run_', (tree / "tools/pwsctl/main.c").read_text())
    assert used | {"watch"} == set(commands)


@pytest.mark.parametrize("via, area", [
    ("sabp", ["--all"]), ("sbcap", ["--all"]), ("sbcap", ["--tai", "001-01-2"])])
def test_its_pwsctl_as_a_cbc(today, old, via, area):
    today.start()
    common = ["--via", via, "--to", today.address(via), "--message-id", 4353, "--serial", 0x7000,
              *area]
    sent = old.pwsctl("send", *common, *TSUNAMI, "--wait")
    assert sent.returncode == 0 and re.search(r"verdict +pass", sent.stdout), sent
    assert [old.pwsctl("kill", *common).returncode for _ in range(2)] == [0, 1]


@pytest.mark.parametrize("simulator", ["its", "today's"])
def test_a_tsunami_warning_passes_on_its_example(today, old, simulator):
    today.start_daemon()
    (old if simulator == "its" else today).start_nodes()
    today.wait_for_cells()
    report = today.delivery(today.send(warning_type="tsunami", text="Move to high ground.")["id"])
    assert [cell["verdict"] for cell in report["cells"]] == ["pass"] * 6, report
    assert (report["verdict"], report["text_heard"]) == ("pass", "Move to high ground.")
    assert all(any(kind["text_received"] for kind in cell["phones"]) for cell in report["cells"])
