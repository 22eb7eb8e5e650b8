"""pwsctl's orders to misbehave: fault, lock, restart and drop."""
import json
import re
import select
import shlex

import pytest

from lab import aper, programs, requests

WRITE = aper.sbcap_write(4353, 0x3000, "text")


def run(lab, line, status=0):
    result = lab.pwsctl(*shlex.split(line))
    assert result.returncode == status, result.stderr
    return result.stderr if status else result.stdout


def test_each_option_reaches_its_field(make_lab):
    lab = make_lab().start_daemon()
    for line, fields in {
        "drop --interface sbcap --procedure write --times 2 --act --message-id 0x1101": {
            "action": "drop", "interface": "sbcap", "procedure": "write", "times": 2, "act": True,
            "message_id": 4353},
        "delay --listener sbcap --peer 127.0.0.1 --part indication --delay-ms 250 --expires 9": {
            "action": "delay", "listener": "sbcap", "peer": "127.0.0.1", "part": "indication",
            "delay_ms": 250, "expires_s": 9},
        "refuse --interface sabp --cause 3 --area 001-01-1-1 --area 001-01-1-2 --no-act": {
            "cause": 3, "areas": ["001-01-1-1", "001-01-1-2"], "act": False},
        "refuse --interface sbcap --unknown-tai 001-01-2": {"unknown_tais": ["001-01-2"]},
        "refuse --interface sbcap --missing-ie 16:reject --not-understood-ie 99:notify": {
            "diagnostics": {"ies": [
                {"id": 16, "criticality": "reject", "error": "missing"},
                {"id": 99, "criticality": "notify", "error": "not understood"}]}},
        "alter --interface sbcap --omit-ie 11 --add-ie 99:notify:0a --replace-ie 1:0b "
        "--replace-ie 5:ignore": {
            "ies": [{"op": "omit", "id": 11},
                    {"op": "add", "id": 99, "criticality": "notify", "value": "0a"},
                    {"op": "replace", "id": 1, "value": "0b"},
                    {"op": "replace", "id": 5, "criticality": "ignore"}]},
        "abort --times 0": {"action": "abort", "times": 0},
    }.items():
        rule = json.loads(run(lab, f"fault {line} --json"))
        assert {key: rule[key] for key in fields} == fields
        assert rule["id"] == lab.get("faults")["faults"][-1]["id"]

    for listing in [run(lab, "fault list"), run(lab, "fault"), run(lab, "status")]:
        assert re.search(r"^1 +drop +sbcap +- +- +write +4353 +0 +2 .* acts$", listing, re.M)
        assert "delay_ms 250" in listing and "IE 11: omit, IE 99: add" in listing
    run(lab, "fault delete 1")
    run(lab, "fault delete 1", status=1)
    assert json.loads(run(lab, "fault list --json"))["total"] == 6
    assert json.loads(run(lab, "status --json"))["faults_active"] == 6
    run(lab, "fault clear")
    assert lab.get("faults")["total"] == 0 and "Faults" not in run(lab, "status")


def test_errors_name_the_option(make_lab):
    lab = make_lab().start_daemon()
    run(lab, "fault drop")
    for line, status, words in [
            ("delay", 1, "--delay-ms is needed"), ("drop --delay-ms 5", 1, "--delay-ms goes only"),
            ("drop --expires soon", 1, "--expires must"), ("drop --times -1", 1, "--times must"),
            ("drop --listener west", 1, "--listener names no"),
            ("refuse --interface sabp --cause 'no\x1b'", 1, "--cause is not"),
            ("refuse --area 001-01-1-1 --area 'x\x1b'", 1, '--area "x?" must'),
            ("refuse --unknown-tai 7", 1, '--unknown-tai "7" must'),
            ("refuse --missing-ie 1 --not-understood-ie 2:bad", 1,
             '--not-understood-ie "2:bad": its criticality'),
            ("alter --omit-ie 1 --add-ie 2:abc", 1, '--add-ie "2:abc": its value'),
            ("delay --delay-ms 5 --no-act", 1, "--no-act"),
            ("alter --omit-ie 1:00", 2, "--omit-ie takes ID"), ("alter --add-ie x", 2, "--add-ie"),
            ("drop --act --no-act", 2, "--no-act cannot go with --act"),
            ("drop --times 1 --times 2", 2, "--times"), ("drop --serial 1", 2, "--serial"),
            ("dorp", 2, "fault takes"), ("drop write", 2, '"write"'), ("delete", 2, "id"),
            ("delete ''", 2, "id"), ("clear 1", 2, '"1"'), ("clear --peer a", 2, "--peer")]:
        assert words in run(lab, f"fault {line}", status), line
    assert lab.get("faults")["total"] == 1


def test_a_dropped_write_is_marked_and_its_retry_is_met(lab):
    with lab.sbcap() as cbc, lab.start_pwsctl("watch") as watch:
        try:
            programs.until(lambda: lab.http("POST", "cells/u1/unlock")
                           and select.select([watch.stdout], [], [], 0)[0])
            run(lab, "fault drop --interface sbcap --procedure write")
            before = int(run(lab, "history --last-number"))
            cbc.send(WRITE)
            first = int(run(lab, f"expect write --after {before} --text text --listener sbcap"))
            assert not lab.active()
            assert "  fault 1: drop\n" in iter(watch.stdout.readline, "")
        finally:
            watch.terminate()
        run(lab, f"expect retry --after {first} --within 0", status=4)
        cbc.ask(WRITE)
    run(lab, f"expect retry --after {first} --within 0")
    for listing in [run(lab, "history"), run(lab, f"history {first}")]:
        assert listing.count("\n  fault 1: drop\n") == 1


@pytest.mark.parametrize("is_indicated", [True, False])
def test_a_node_fails_and_restarts(lab, is_indicated):
    with lab.sbcap() as cbc:
        requests.sbcap_restart(cbc, 0x19B)
        cbc.ask(WRITE)
        assert re.search("state +locked", run(lab, "lock --node pws-enb"))
        assert re.search("state +up", run(lab, "unlock --node pws-enb"))
        requests.sbcap_restart(cbc, 0x19B)
        cbc.ask(WRITE)
        before = int(run(lab, "history --last-number"))
        if not is_indicated:
            run(lab, "fault drop --procedure restart --interface sbcap")
        run(lab, "restart pws-enb --lose-data")
        programs.until(lambda: any("PWS RESTART" in entry["summary"]
                                   for entry in lab.get(f"history?after={before}")["requests"]))
        assert not lab.active()
        cbc.ask(WRITE)
        run(lab, f"expect reload --after {before} --within 0", status=0 if is_indicated else 4)
        run(lab, "restart --node pws-enb")
        assert len(lab.active()) == 1
    assert '"nowhere"' in run(lab, "restart nowhere", status=1)
    for line in ["lock", "restart", "lock u1 --node nb", "unlock --node nb --node nb2",
                 "lock --node nb --lose-data", "drop"]:
        run(lab, line, status=2)


def test_drop_aborts_a_peers_link(make_lab):
    lab = make_lab().start_daemon()
    with lab.sabp() as cbc:
        (peer,) = programs.until(lab.peers)
        assert peer["name"] in run(lab, f"drop '{peer['name']}'")
        with pytest.raises(ConnectionResetError):
            cbc.receive()
    assert "a/b to c" in run(lab, "drop 'a/b to c'", status=1)
