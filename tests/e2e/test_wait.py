"""What a lab's own CI relies on: the exit status of pwsctl, and the findings beside it."""
import contextlib
import http.server
import json
import os
import re
import select
import signal
import socket
import subprocess
import threading
import time

import pytest

from lab import aper, links, programs

TSUNAMI = ["--type", "tsunami", "--text", "Move to high ground."]
# Each earns a finding. Phones get the first all the same.
NOT_CONCURRENT = ["--message-id", 4370, "--text", "Flood", "--no-concurrent", "--tai", "001-01-1"]
NO_PAGES = ["--message-id", 50, "--dcs", 15, "--content", "00", "--sai", "001-01-1-1"]
NOT_CONCURRENT_LINE = "finding: cmas_not_concurrent (warning, TS 23.041 9.3.32): "
NO_PAGES_LINE = "finding: invalid_pages (error, TS 23.041 9.4.2.2.5): "


def via(lab, interface):
    return [] if interface == "rest" else ["--via", interface, "--to", lab.address(interface)]


def finish(process):
    try:
        stdout, stderr = process.communicate(timeout=90)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@contextlib.contextmanager
def relay_to(lab):
    """A proxy that passes on no headers. Yields its URL, and the paths that it has been asked."""
    asked = []

    class Relay(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            reply = lab.http(self.command, self.path, body or None)
            self.send_response(reply.status)
            self.end_headers()
            self.wfile.write(json.dumps(reply.body).encode())

        do_POST = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


class Terminal:
    """A shell beside a copy of etc/, into which the README's example is pasted."""

    def __init__(self, lab):
        blocks = re.findall(r"```sh\n(.*?)```", (programs.ROOT / "README.md").read_text(), re.S)
        (self.example,) = [block for block in blocks if "build/pwsd -c" in block]
        assert len(self.example.splitlines()) == 3
        self.lab, self.folder = lab.use_example(), lab.folder / "checkout"
        self.folder.mkdir()
        (self.folder / "etc").symlink_to(lab.folder)
        (self.folder / "build").symlink_to(lab.build)
        with open(self.folder / "screen", "wb") as screen:
            self.shell = subprocess.Popen(
                ["bash"], cwd=self.folder, stdin=subprocess.PIPE, stdout=screen, stderr=screen,
                env={**os.environ, "PWSD_URL": f"http://{lab.address('admin')}"}, text=True,
                start_new_session=True)

    def paste(self, lines):
        """Returns the last line's exit status, and what has been printed since the first."""
        screen = self.folder / "screen"
        start = screen.stat().st_size
        self.shell.stdin.write(lines + 'echo "[status $?]"\n')
        self.shell.stdin.flush()
        found = programs.until(
            lambda: re.search(rb"\[status (\d+)\]", screen.read_bytes()[start:]), 90)
        return int(found[1]), found.string.decode()

    def run_example(self, at_once=True):
        """Returns the exit status, and the warning's id and verdict."""
        lines = self.example.splitlines(keepends=True)
        if not at_once:
            self.paste(lines.pop(0) + lines.pop(0))
            programs.until(lambda: re.search(r"cells_up +6", self.lab.pwsctl("status").stdout))
        status, screen = self.paste("".join(lines))
        print(screen)  # shown if the test fails
        return status, *re.findall(r"^(?:id|verdict) +(\w+)$", screen, re.M)

    def stop_programs(self):
        self.paste("kill $(jobs -p); wait\n")

    def close(self):
        os.killpg(self.shell.pid, signal.SIGKILL)  # the group is this shell's own
        self.shell.communicate()


@pytest.fixture
def terminal(make_lab):
    made = Terminal(make_lab())
    yield made
    made.close()


def test_the_readme_pasted_at_once_and_then_again(terminal):
    assert terminal.run_example() == (0, "1", "pass")
    assert terminal.run_example() == (0, "2", "pass")


@pytest.mark.long
@pytest.mark.parametrize("at_once", [True, False], ids=["pasted", "typed"])
def test_the_readme_again_after_both_programs_were_stopped(terminal, at_once):
    assert terminal.run_example(at_once) == (0, "1", "pass")
    terminal.stop_programs()
    time.sleep(6)  # past the 4 s limit, if times were counted from the first run
    assert terminal.run_example(at_once) == (0, "2", "pass")


@pytest.mark.long
@pytest.mark.parametrize("interface", ["rest", "sabp", "sbcap"])
def test_a_second_run_never_gets_the_first_runs_verdict(lab, interface):
    serial = [] if interface == "rest" else ["--serial", 0x7000]
    command = ["send", "--all", *TSUNAMI, *serial, *via(lab, interface), "--wait"]
    assert lab.pwsctl(*command).returncode == 0
    lab.stop("nodes")
    lab.wait_for_cells(0)
    again = lab.pwsctl(*command)
    assert again.returncode == 1 and not re.search(r"verdict +pass", again.stdout)


def test_each_replace_is_a_version_of_its_own(lab):
    serial = lab.send(warning_type="tsunami", area={"cells": ["l1"]})["serial"]
    for update in (1, 2):
        assert lab.pwsctl("replace", 1, "--type", "tsunami", "--wait").returncode == 0
        assert lab.get("warnings/1")["serial"] == serial + update


@pytest.mark.parametrize("interface", ["rest", "sabp", "sbcap"])
def test_wait_lets_the_daemon_and_its_cells_come_up(make_lab, interface):
    lab = make_lab()
    sending = lab.start_pwsctl("send", "--all", "--type", "tsunami", *via(lab, interface), "--wait")
    time.sleep(0.5)
    lab.start_daemon()
    time.sleep(0.5)
    lab.start_nodes()
    sent = finish(sending)
    assert sent.returncode == 0, sent.stdout + sent.stderr


def test_replace_waits_for_the_warnings_own_cells(lab):
    lab.send(warning_type="tsunami", area={"cells": ["l1"]})
    lab.stop("nodes")
    lab.wait_for_cells(0)
    replacing = lab.start_pwsctl("replace", 1, "--type", "earthquake", "--wait", "--json")
    time.sleep(0.5)
    lab.start_nodes("--node", "pws-enb")
    assert json.loads(finish(replacing).stdout)["results"] == {"done": 1}


def test_wait_is_not_held_up_by_cells_that_are_locked_or_elsewhere(make_lab):
    lab = make_lab().start_daemon()
    lab.start_nodes("--node", "pws-enb")
    lab.wait_for_cells(3)
    lab.pwsctl("lock", "l2")
    with relay_to(lab) as (url, asked):
        for area in (["--all"], ["--tai", "001-01-1"]):
            lab.pwsctl("send", *area, "--type", "tsunami", *via(lab, "sbcap"), "--wait",
                       "--timeout", 0, "--url", url)
    assert len([path for path in asked if "state=down" in path]) == 2  # one look for each


def test_a_repeat_is_no_pass_even_if_the_key_was_lost_on_the_way(lab):
    with relay_to(lab) as (url, _):
        command = ["send", "--cell", "l1", *TSUNAMI, "--wait", "--url", url]
        first, second = lab.pwsctl(*command), lab.pwsctl(*command)
    assert (first.returncode, second.returncode) == (0, 1) and "a repeat" in second.stderr


@pytest.mark.long
def test_wait_gives_up_on_a_daemon_that_never_comes(make_lab):
    lab = make_lab()
    assert lab.pwsctl("send", "--all", *TSUNAMI, "--wait").returncode == 3


def test_a_wrong_timeout_sends_nothing(lab):
    assert lab.pwsctl("send", "--all", *TSUNAMI, "--wait", "--timeout", "soon").returncode == 2
    assert lab.active() == []


def test_json_keeps_a_partial_refusal(lab):
    lab.pwsctl("lock", "l2")
    sent = lab.pwsctl("send", "--tai", "001-01-1", "--type", "tsunami", "--wait", "--json")
    assert sent.returncode == 4
    assert [cell["name"] for cell in json.loads(sent.stdout)["refused"]] == ["l2"]


def test_a_refused_request_does_not_borrow_an_older_warning(lab):
    command = ["send", "--all", *TSUNAMI, "--serial", 0x7000, *via(lab, "sabp"), "--wait", "--json"]
    first, second = lab.pwsctl(*command), lab.pwsctl(*command)
    assert (first.returncode, json.loads(first.stdout)["verdict"]) == (0, "pass")
    assert second.returncode == 1 and "verdict" not in json.loads(second.stdout)


@pytest.mark.parametrize("interface, area, nowhere", [
    ("rest", ["--tai", "001-01-1", "--tai"], "001-01-9"),
    ("sabp", ["--sai", "001-01-1-1", "--sai"], "001-01-9-9"),
    ("sabp", ["--lac", 1, "--cell"], "l1"),
    ("sbcap", ["--tai", "001-01-1", "--tai"], "001-01-9"),
    ("sbcap", ["--ecgi", "001-01-0x19B01", "--ecgi"], "001-01-0x0099901"),
    ("sbcap", ["--emergency-area", "0xA1", "--emergency-area"], "0x0000FF")])
def test_a_part_of_the_area_that_matches_nothing(lab, interface, area, nowhere):
    for options in (["--serial", 0x7000], ["--serial", 0x7010, "--wait"]):
        sent = lab.pwsctl("send", *area, nowhere, "--type", "tsunami", *via(lab, interface),
                          *options)
        assert sent.returncode == 1 and nowhere in sent.stdout + sent.stderr


def test_areas_that_overlap_are_all_reached(make_lab):
    lab = make_lab("l1,lte,enb,001-01,,,1,0x19B01,0xA1 0xB2,\n").start()
    sent = lab.pwsctl("send", *["--emergency-area", "0xA1"] * 2, "--emergency-area", "0xB2",
                      "--type", "tsunami", *via(lab, "sbcap"))
    assert sent.returncode == 0, sent.stderr


@pytest.mark.parametrize("area", [["--all"], ["--tai", "001-01-1"]])
def test_a_cell_that_is_off_the_air_within_an_sbcap_area(lab, area):
    lab.pwsctl("lock", "l2")
    sent = lab.pwsctl("send", *area, "--type", "tsunami", *via(lab, "sbcap"))
    assert sent.returncode == 1 and "not every cell took the warning" in sent.stderr


def accept_as_mme(server):
    """Answers one write with "accepted", and sends no indication. Returns the link."""
    mme = server.accept()
    request = mme.pdu()
    mme.send(aper.encode(0, [(5, aper.REJECT, request.ies[5]), (11, aper.REJECT, request.ies[11]),
                             (1, aper.REJECT, b"\0")], kind=aper.SUCCESS))
    return mme


@pytest.mark.parametrize("options, status", [([], 0), (["--strict"], 5), (["--wait"], 1)])
def test_another_mme_is_not_judged_by_this_daemons_past(lab, options, status):
    command = ["send", *NOT_CONCURRENT, "--serial", 0x4000, "--via", "sbcap", "--to"]
    assert NOT_CONCURRENT_LINE in lab.pwsctl(*command, lab.address("sbcap")).stdout
    server = links.SctpServer(24)
    sending = lab.start_pwsctl(*command, f"127.0.0.1:{server.port}", *options)
    with accept_as_mme(server):
        sent = finish(sending)
    assert sent.returncode == status and "finding:" not in sent.stdout
    assert bool(sent.stderr) == bool(status)


def test_wait_follows_a_warning_through_another_mme(make_lab):
    toward_enb, toward_cbc = links.SctpServer(18), links.SctpServer(24)
    lab = make_lab(settings=f"[s1ap]\nmme = 127.0.0.1:{toward_enb.port}\n").start()
    with toward_enb.accept() as s1:
        s1.receive()
        s1.send(aper.vector("s1ap-s1-setup-response"))
        sending = lab.start_pwsctl("send", "--all", "--type", "tsunami", "--serial", 0x7000,
                                   "--via", "sbcap", "--to", f"127.0.0.1:{toward_cbc.port}",
                                   "--wait", "--json")
        with accept_as_mme(toward_cbc):
            s1.ask(aper.encode(36, [(id, aper.REJECT, aper.u16(value)) for id, value in
                                    [(111, 4353), (112, 0x7000), (114, 0), (115, 1)]]
                               + [(116, aper.IGNORE, aper.u16(0x0380))]))
            sent = finish(sending)
    assert (sent.returncode, json.loads(sent.stdout)["verdict"]) == (0, "pass")


def test_a_cbc_needs_no_daemon_at_its_url(lab):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        command = ["send", "--sai", "001-01-1-1", "--type", "tsunami", *via(lab, "sabp")]
        for serial, options in [(0x7000, ["--url", f"http://127.0.0.1:{silent.getsockname()[1]}"]),
                                (0x7010, ["--token-file", lab.folder / "absent"])]:
            sent = lab.pwsctl(*command, "--serial", serial, *options)
            assert (sent.returncode, sent.stderr) == (0, "")


@pytest.mark.parametrize("interface, warning, line", [
    ("rest", NOT_CONCURRENT, NOT_CONCURRENT_LINE), ("sbcap", NOT_CONCURRENT, NOT_CONCURRENT_LINE),
    ("sabp", NO_PAGES, NO_PAGES_LINE)], ids=["rest", "sbcap", "sabp"])
def test_send_shows_a_finding_once_in_every_form(lab, interface, warning, line):
    for index, options in enumerate([[], ["--wait"], ["--json"], ["--json", "--wait"]]):
        sent = lab.pwsctl("send", *warning, "--serial", 0x4000 + 16 * index, *via(lab, interface),
                          *options)
        if "--json" in options:
            lines = ["finding: {code} ({severity}, {clause}): ".format(**finding)
                     for finding in json.loads(sent.stdout)["findings"]]
            assert lines.count(line) == 1, options
        else:
            assert (sent.stdout + sent.stderr).count(line) == 1, options


def test_findings_are_wherever_their_request_is(lab):
    with lab.start_pwsctl("watch") as watch:
        try:
            programs.until(lambda: lab.http("POST", "cells/u1/unlock")
                           and select.select([watch.stdout], [], [], 0)[0])
            assert NOT_CONCURRENT_LINE in lab.pwsctl("send", *NOT_CONCURRENT).stdout
            assert any(NOT_CONCURRENT_LINE in line for line in watch.stdout)
        finally:
            watch.terminate()
    for command in (["history"], ["show", 1], ["report", 1], ["replace", 1, "--text", "More"],
                    ["send", *NOT_CONCURRENT, "--dry-run"], ["kill", 1]):
        assert lab.pwsctl(*command).stdout.count(NOT_CONCURRENT_LINE) == 1, command


def test_the_log_and_the_metrics_have_the_codes(lab):
    lab.pwsctl("send", *NO_PAGES)
    assert lab.metrics()['pwsd_findings_total{code="invalid_pages",severity="error"}'] == 1
    programs.until(lambda: "finding invalid_pages (error, TS 23.041 9.4.2.2.5)" in lab.log())


def test_strict_passes_a_correct_request(lab):
    for command in (["send", "--tai", "001-01-1", *TSUNAMI, "--wait"], ["show", 1], ["report", 1],
                    ["replace", 1, "--text", "Over"], ["kill", 1], ["history"],
                    ["send", "--all", "--type", "earthquake", *via(lab, "sabp")]):
        run = lab.pwsctl(*command, "--strict")
        assert run.returncode == 0, run.stdout + run.stderr


def test_strict_fails_on_a_finding(lab):
    assert lab.pwsctl("send", *NOT_CONCURRENT, "--wait").returncode == 0
    for command in (["show", 1], ["report", 1], ["report", 1, "--json"], ["history"],
                    ["replace", 1, "--text", "More"], ["kill", 1],
                    ["send", *NOT_CONCURRENT, "--dry-run"], ["send", *NOT_CONCURRENT, "--wait"],
                    ["send", *NOT_CONCURRENT, "--wait", "--timeout", 0],
                    ["send", *NOT_CONCURRENT, "--serial", 0x4100, *via(lab, "sbcap")],
                    ["send", *NOT_CONCURRENT, "--serial", 0x4200, *via(lab, "sbcap"), "--wait"]):
        assert lab.pwsctl(*command, "--strict").returncode == 6, command


def test_strict_leaves_a_worse_status_alone(lab):
    lab.pwsctl("lock", "l2")
    for options, status in [([], 1), (["--wait"], 4), (["--wait", "--timeout", 0], 1)]:
        sent = lab.pwsctl("send", *NOT_CONCURRENT, "--strict", *options)
        assert sent.returncode == status and NOT_CONCURRENT_LINE in sent.stdout, options


def test_strict_history_reads_past_the_first_page(lab):
    lab.pwsctl("send", *NOT_CONCURRENT)
    for _ in range(60):
        lab.http("POST", "cells/u1/unlock")
    assert lab.pwsctl("history", "--strict").returncode == 6
    assert lab.pwsctl("history", "--strict", "--limit", 10).returncode == 0
