"""The command-line client."""
import http.server
import json
import re
import select
import subprocess
import threading

import pytest

from lab import programs, tshark


def test_a_working_day(lab):
    def run(*arguments, **options):
        result = lab.pwsctl(*arguments, **options)
        assert result.returncode == 0, result.stderr
        return result.stdout

    assert re.search(r"cells_up +5", run("status"))
    assert run("cells", "--rat", "lte").count("pws-enb") == 3
    assert re.search(r"page_count +2", run("send", "--all", "--type", "tsunami", "--dry-run",
                                           "--text", "x" * 100))
    sent = lab.pwsctl("send", "--emergency-area", "0xA1", "--type", "tsunami", "--text-file", "-",
                      "--wait", input="Höhe\x1b[2J\n")
    assert sent.returncode == 0 and "alerted 906 of 906" in sent.stderr
    assert re.search(r"text_heard +Höhe\?\[2J\nverdict +pass", sent.stdout)
    run("replace", 1, "--text", "All clear")
    (warning,) = json.loads(run("list", "--json"))["warnings"]
    assert (warning["text"], warning["warning_type"], warning["cells_total"]) == (
        "All clear", "tsunami", 3)
    assert "l3" in run("show", 1) and "cell_dch" in run("report", 1, "--wait")
    run("capture", 1, "--cell", "u1", "-o", lab.folder / "one.pcapng")
    assert tshark.values(lab.folder / "one.pcapng", "gsm_cbs.message_content")
    assert "killed" in run("kill", 1) and "DELETE" in run("history", "--limit", 1)
    assert "nb2" in run("nodes") and "locked" in run("lock", "u1")
    assert "up" in run("unlock", "u1") and run("reset", "--all") and run("reload") and run("peers")


def test_wait_fails_if_a_phone_is_missed(lab):
    missed = lab.pwsctl("send", "--cell", "u1", "--message-id", 4355, "--type", "tsunami", "--wait")
    assert missed.returncode == 4 and "only test phones" in missed.stdout
    lab.pwsctl("lock", "u2")
    assert lab.pwsctl("send", "--lac", 1, "--type", "tsunami").returncode == 1
    assert lab.pwsctl("send", "--lac", 1, "--type", "other", "--wait", "--json").returncode == 4


@pytest.mark.parametrize("via, area, cells", [
    ("sabp", ["--all"], 2), ("sabp", ["--sai", "001-01-1-2"], 1), ("sbcap", ["--all"], 3),
    ("sbcap", ["--tai", "001-01-1"], 2), ("sbcap", ["--cell", "l1", "--tai", "001-01-2"], 2)])
def test_as_a_cbc(lab, via, area, cells):
    common = ["--via", via, "--to", lab.address(via), "--message-id", 4353, "--serial", 7, *area]
    sent = lab.pwsctl("send", *common, "--type", "tsunami", "--text", "Words", "--json")
    assert sent.returncode == 0, sent.stderr
    assert json.loads(sent.stdout)["answers"][-1]["completed"]["count"] == cells
    (warning,) = lab.active()
    assert (warning["interface"], warning["text"], warning["cells_total"]) == (via, "Words", cells)
    assert [lab.pwsctl("kill", *common).returncode for _ in range(2)] == [0, 1]


def test_report_shows_every_reason_for_a_miss(make_lab):
    secure = {"kind": "secure", "verdict": "pass", "text_authenticated": 2,
              "text_not_authenticated": 1}
    report = {"verdict": "missed", "why": "an area has no cell", "findings": [], "total": 2,
              "enbs_refused": [{"name": "enb", "mme": "127.0.0.1:1", "cause": "unknown\x1b"}],
              "cells": [{"name": "a", "verdict": "missed", "phones": [secure],
                         "sent": {"state": "active", "detail": "no room"}},
                        {"name": "b", "verdict": "missed", "phones": [],
                         "sent": {"state": "forgotten"}}]}

    class Daemon(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(report).encode())

    lab = make_lab()
    with http.server.HTTPServer(("127.0.0.1", lab.ports["admin"]), Daemon) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        shown = lab.pwsctl("report", 1)
    assert shown.returncode == 4
    for line in [r"a .* missed +no room", r"a +secure .* pass +-", r"b .* missed +-",
                 r"eNB enb was refused by MME 127.0.0.1:1: unknown\?", "text_authenticated +2",
                 "text_not_authenticated +1", "why +an area has no cell"]:
        assert re.search(f"^{line}$", shown.stdout, re.M), shown.stdout


def test_watch(lab):
    with subprocess.Popen([lab.build / "pwsctl", "--url", f"http://{lab.address('admin')}",
                           "watch", "--json"], stdout=subprocess.PIPE) as watch:
        programs.until(lambda: lab.http("POST", "cells/u1/unlock")
                       and select.select([watch.stdout], [], [], 0)[0])
        assert json.loads(watch.stdout.readline())["event"] == "request"
        lab.stop("pwsd")
        assert watch.wait(30) == 3


def test_exit_codes(make_lab):
    lab = make_lab()
    for arguments in [[], ["sned"], ["send", "--type", "tsunami"], ["send", "--all"], ["show"],
                      ["status", "--all"], ["kill"], ["send", "--all", "--cell", "u1"]]:
        assert lab.pwsctl(*arguments).returncode == 2, arguments
    assert lab.pwsctl("status").returncode == 3
    assert lab.pwsctl("send", "--via", "sabp", "--to", lab.address("sabp"), "--sai", "001-01-1-1",
                      "--type", "other").returncode == 3
    refused = lab.start_daemon().pwsctl("send", "--cell", "nowhere", "--type", "other")
    assert refused.returncode == 1 and '"nowhere" matches no cell' in refused.stderr


def test_the_manual_and_the_completion_know_every_option():
    source = (programs.ROOT / "tools/pwsctl/main.c").read_text()
    options = re.findall(r'\{"([a-z-]+)", [A-Z]',
                         (programs.ROOT / "tools/pwsctl/options.c").read_text())
    commands = re.findall(r'\{"(\w+)", run_', source)
    manual = (programs.ROOT / "man/pwsctl.1").read_text().replace("\\-", "-")
    assert len(options) > 30 and [o for o in options if f"--{o}" not in manual] == []
    assert [command for command in commands if f"\n.B {command}" not in manual
            and f"\\fB{command}" not in manual] == []

    def complete(*words):
        script = (f"source etc/pwsctl.bash; COMP_WORDS=(pwsctl {' '.join(words)}); "
                  f'COMP_CWORD={len(words)}; _pwsctl; echo "${{COMPREPLY[@]}}"')
        return subprocess.run(["bash", "-c", script], cwd=programs.ROOT, capture_output=True,
                              text=True, check=True).stdout.split()

    assert sorted(complete("''")) == sorted(commands)
    assert set(complete("send", "--")) == {f"--{o}" for o in options + ["help", "version"]}
    assert complete("send", "--via", "sb") == ["sbcap"]
    assert complete("expect", "re") == ["reload", "retry"] and complete("fault", "c") == ["clear"]
    assert complete("fault", "drop", "''") == []
    usage = subprocess.check_output([programs.BUILD / "pwsctl", "--help"], text=True)
    assert [word for word in [f"--{o}" for o in options if o != "output"] + commands
            if word not in usage] == []


def test_the_first_releases_abbreviations_keep_their_meaning():
    """Each option of release 0.1.0 with which a later one shares its first letters."""
    for short, whole in {"a": "all", "pa": "page", "pe": "period", "la": "lac", "li": "limit",
                         "r": "rat", "st": "state", "time": "timeout", "w": "wait", "d": None,
                         "m": "message-id", "no-a": "no-alert", "nod": "node", "u": "url"}.items():
        value = [] if whole in ("all", "wait", "no-alert") else ["1"]
        result = subprocess.run([programs.BUILD / "pwsctl", "show", f"--{short}", *value],
                                capture_output=True, text=True)
        assert ("ambiguous" in result.stderr) == (whole is None), result.stderr
        if whole not in (None, "url"):
            result = subprocess.run([programs.BUILD / "pwsctl", "peers", f"--{short}", *value],
                                    capture_output=True, text=True)
            assert f"peers does not take --{whole} " in result.stderr
