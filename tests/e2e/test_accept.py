"""pws-accept as a program: its adapters, its verdicts when things go wrong, and its report.
tests/accept has the cases themselves."""
import base64
import gzip
import http.server
import json
import os
import re
import shlex
import signal
import subprocess
import threading
from html.parser import HTMLParser

import pytest

from lab import programs, tshark
from lab.programs import until
from reference_cbc.bench import ACCEPT, Bench
from reference_cbc.defects import DEFECTS
from reference_cbc.running import catalogue, read, run

TEXT_CASE = "text_reaches_the_whole_network"
HOSTILE = "<script>alert(1)</script> & \"quoted\" \x1b[2J \u202e ]]>"


@pytest.fixture
def bench(make_lab):
    with Bench(make_lab()) as started:
        yield started


def pws_accept(*arguments, **options):
    return subprocess.run([ACCEPT / "pws-accept", *map(str, arguments)], capture_output=True,
                          text=True, timeout=60, **options)


def tags_of(html):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda name, attributes: tags.append((name, dict(attributes)))
    parser.feed(html)
    return tags


def test_every_case_has_a_clause_and_a_defect_that_must_fail_it():
    cases = {trial.case for trial in catalogue()}
    assert len(cases) >= 40
    assert {case for caught in DEFECTS.values() for case in caught} == cases
    assert all(DEFECTS.values())
    headings = re.findall(r"(?m)^  \w+\[\w+\]: (.*)", pws_accept("--list").stdout)
    assert all(re.match(r"TS (23\.041|25\.419|29\.168) \d", heading) for heading in headings)


def test_the_manual_has_todays_numbers_groups_and_abilities():
    manual = (programs.ROOT / "docs/acceptance.md").read_text()
    trials = catalogue()
    assert f"{len({trial.case for trial in trials})} cases" in manual
    assert f"{len(trials)} trials" in manual
    abilities = re.search(r"Abilities: ([^.]*)", pws_accept("--help").stdout)[1]
    for name in {trial.group for trial in trials} | set(re.findall(r"\w+", abilities)):
        assert f"`{name}`" in manual


def test_the_report_is_whole_and_its_capture_has_the_dropped_request(bench, tmp_path):
    ran = run(bench, "-k", "lost_write", "--interface", "sbcap", "--cbc-name", "Acme CBC 4.2")
    assert (ran.status, ran.verdicts) == (0, {"lost_write_is_sent_again[sbcap]": "passed"})
    assert re.search(r"1/1 +lost_write_is_sent_again\[sbcap\] +passed", ran.output)
    version = bench.lab.get("status")["version"]
    for words in ["Passed the selected cases", "Acme CBC 4.2", f"pwsd {version}",
                  f"pws-accept {version}", "TS 23.041 9.1.3.4.2", ": drop</span>",
                  "WRITE-REPLACE WARNING RESPONSE", "<bdi>TEST ONLY. No action is needed."]:
        assert words in ran.html
    assert "Accepted" not in ran.html
    links = [value for _, attributes in tags_of(ran.html) for name, value in attributes.items()
             if name in ("href", "src")]
    (capture,) = links
    path = tmp_path / "case.pcapng"
    path.write_bytes(gzip.decompress(base64.b64decode(capture.split("base64,")[1])))
    assert len(tshark.values(path, "sbc-ap.Write_Replace_Warning_Request_element")) == 2
    assert tshark.fields(path, "lte-rrc.sib12_v920_element", "frame.number")


def test_a_failure_says_what_came_and_the_run_goes_on_in_a_clean_lab(make_lab):
    with Bench(make_lab(), "etws_unstoppable") as bench:
        ran = run(bench, "--interface", "sabp", "--within", 3,
                  "-k", "stop_ends_an_etws_warning or two_texts_at_once")
        assert not bench.lab.active()
    assert ran.status == 1 and "Rejected: 1 passed, 1 failed" in ran.output
    assert ran.reasons["stop_ends_an_etws_warning[sabp]"] == (
        "Expected alert 4353 to leave the air within 3 s, but it goes on in harbour-1, harbour-2, "
        "market-1, market-2: nothing came.")
    assert "Clean-up killed warning 1" in ran.html


def test_users_text_stays_text(bench):
    command = f"printf %s {shlex.quote(HOSTILE)} >&2; exit 65"
    ran = run(bench, "-k", f"{TEXT_CASE} and sabp", "--within", 1, "--cbc-name", HOSTILE,
              adapter=["--command", command])
    assert ran.status == 1
    assert "rejected the order (<script>alert(1)</script>" in ran.reasons[f"{TEXT_CASE}[sabp]"]
    assert "&lt;script&gt;alert(1)" in ran.html
    assert "script" not in [name for name, _ in tags_of(ran.html)]
    assert not {"\x1b", "\u202e"} & set(ran.output + ran.html + ran.junit)


@pytest.mark.parametrize("command, status, verdict, words", [
    ("true", 1, "failed", "nothing came"),
    ("echo no such area >&2; exit 77", 5, "not run", "cannot do this: no such area"),
    ("echo Traceback >&2; exit 1", 3, "error", "with status 1: Traceback"),
    ("no-such-program", 3, "error", "status 127"),
    ("sleep 60", 3, "error", 'did not finish "start" within 2 s'),
])
def test_a_command_that_sends_nothing_never_passes(bench, command, status, verdict, words):
    ran = run(bench, "-k", f"{TEXT_CASE} and sabp", "--within", 1, "--retry-within", 1,
              adapter=["--command", command])
    assert (ran.status, ran.verdicts) == (status, {f"{TEXT_CASE}[sabp]": verdict})
    assert words in ran.reasons[f"{TEXT_CASE}[sabp]"]


@pytest.mark.long
@pytest.mark.parametrize("command", [
    "exit 65", "grep -q outcome && echo failure; true", "grep -q outcome && echo success; true"])
def test_a_cbc_that_does_nothing_passes_no_case(bench, command):
    """Not even one that expects silence, a failure or a rejection."""
    brief = ["--within", .01, "--retry-within", 1, "--quiet", .01, "--duplicate-window", .01]
    ran = run(bench, "--interface", "sbcap", *brief, adapter=["--command", command])
    assert set(ran.verdicts.values()) == {"failed"}, ran.output


def test_the_command_gets_each_order_as_json(bench, tmp_path):
    orders = tmp_path / "orders"
    ran = run(bench, "-k", "update_keeps_the_area and sbcap",
              adapter=["--command", f"tee -a {orders} | {bench.command}"])
    assert ran.status == 0, ran.output
    start, update, stop = map(json.loads, orders.read_text().splitlines())
    alert = start["alert"]
    assert start == {"action": "start", "interface": "sbcap", "alert": {
        "reference": alert["reference"], "message_id": 4371, "serial": alert["serial"],
        "area": {"ecgis": ["001-01-0x0019B01"]}, "text": alert["text"], "period_s": 2,
        "broadcasts": 0, "category": "normal"}}
    assert update == {**start, "action": "update", "alert": {
        **alert, "serial": alert["serial"] + 1, "text": "TEST ONLY. The second version."}}
    assert stop == {**update, "action": "stop"}


def test_an_outcome_that_is_no_outcome_is_an_error(bench):
    ran = run(bench, "-k", "test_refusal_is_reported and sabp",
              adapter=["--command", f"{bench.command} >/dev/null; echo maybe"])
    assert ran.status == 3 and "it printed 'maybe'" in ran.reasons["refusal_is_reported[sabp]"]
    assert bench.lab.get("status")["faults_active"] == 0


def test_what_the_cbc_cannot_do_is_not_run_and_no_acceptance(bench):
    ran = run(bench, "-k", f"{TEXT_CASE} or test_circle or test_lost_stop", "--interface", "sbcap",
              "--cannot", "retry,coordinates=Planned for 5.0.")
    assert ran.status == 5 and "Incomplete: 1 passed, 2 not run" in ran.output
    assert ran.reasons["circle[sbcap]"] == (
        "The lab says that the CBC cannot send Warning Area Coordinates. Planned for 5.0.")
    assert len(bench.lab.get("warnings")["warnings"]) == 1


def test_what_the_lab_lacks_is_not_run(make_lab):
    bench = Bench(make_lab())
    bench.lab.reconfigure("cbc = ", "; cbc = ")
    bench.lab.reconfigure("[admin]", "[nodeb]\nphones = none\n[admin]")
    del bench.mme_ports[1]
    with bench:
        ran = run(bench, "-k", f"write_fails_over or sabp and (reload_after or {TEXT_CASE})")
    assert ran.status == 5 and set(ran.verdicts.values()) == {"not run"}
    assert "only one MME" in ran.reasons["write_fails_over[sbcap]"]
    assert "Set cbc in [sabp]" in ran.reasons["reload_after_a_restart[sabp]"]
    assert "No model phone" in ran.reasons[f"{TEXT_CASE}[sabp]"]


def test_without_an_association_sbcap_is_not_run(make_lab):
    bench = Bench(make_lab())
    bench.mme_ports.clear()
    with bench:
        ran = run(bench, "--interface", "sbcap", "--retry-within", 1)
    assert ran.status == 5
    assert set(ran.reasons.values()) == {"The CBC has no SBc-AP association with pwsd."}


def test_a_lab_that_is_in_use_is_left_alone_and_an_old_report_is_not(bench):
    assert run(bench, "-k", f"{TEXT_CASE} and sabp").status == 0
    bench.lab.send(text="Somebody's own test")
    ran = run(bench, "-k", f"{TEXT_CASE} and sabp")
    assert ran.status == 3 and "pwsd has warnings on the air" in ran.output
    assert ran.verdicts == {f"{TEXT_CASE}[sabp]": "not run"}
    assert len(bench.lab.active()) == 1


def test_the_write_token_is_needed(make_lab):
    bench = Bench(make_lab())
    token = bench.lab.folder / "token"
    token.write_text("0123456789abcdef\n")
    bench.lab.reconfigure("[admin]", "[admin]\ntoken_file = token")
    bench.lab.wait_for_cells = lambda: None  # the suite does that, with the token
    with bench:
        refused = run(bench, "-k", "refusal_with_diagnostics and sabp")
        ran = run(bench, "-k", "refusal_with_diagnostics and sabp", "--token-file", token)
    assert refused.status == 3 and "--token-file" in refused.output
    assert ran.status == 0 and "0123456789abcdef" not in ran.html + ran.junit


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_cleans_up_and_reports(bench, tmp_path, number):
    command = bench.command_line("-o", tmp_path, "--quiet", 100, "--interface", "sbcap",
                                 "-k", f"{TEXT_CASE} or failure_spares or link_comes")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as suite:
        try:
            until(lambda: bench.lab.get("status")["cells_up"] == 6)
            suite.send_signal(number)
            output = suite.communicate(timeout=60)[0]
        finally:
            suite.kill()
    ran = read(tmp_path, suite.returncode, output)
    assert ran.status == 5 and list(ran.verdicts.values()) == ["passed", "not run", "not run"]
    assert not bench.lab.active()
    bench.lab.wait_for_cells()


def test_an_operator_is_asked_for_each_order(bench, tmp_path):
    command = bench.command_line("-o", tmp_path, "-k", "success_is_reported and sabp",
                                 adapter=["--manual"])
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as suite:
        def prompt():
            text = ""
            while not text.endswith(" > "):
                text += (character := suite.stdout.read(1))
                assert character, text
            return text

        def answer(line):
            print(line, file=suite.stdin, flush=True)

        try:
            fields = dict(re.findall(r"(?m)^ {6}(\w+) +(.*?)(?:   \(.*)?$", prompt()))
            alert = {name: int(text) if text.isdigit() else text for name, text in fields.items()}
            bench.cbc.order("start", "sabp", alert)
            answer("")
            assert "What does it say of your last order for alert 4371?" in prompt()
            answer("what?")
            prompt()
            answer("s")
            assert "Stop alert 4371" in prompt()
            bench.cbc.order("stop", "sabp", alert)
            answer("")
            prompt()
            answer("s")
            assert suite.wait(60) == 0
        finally:
            suite.kill()


@pytest.mark.parametrize("typed, status, words", [
    ("n It has no such form\n", 5, "cannot do this. It has no such form"),
    ("", 5, "No operator answered"),
    ("\n\n", 1, "nothing came"),
])
def test_an_operators_word_alone_passes_nothing(bench, typed, status, words):
    ran = run(bench, "-k", f"{TEXT_CASE} and sabp", "--within", 1, adapter=["--manual"],
              typed=typed)
    assert ran.status == status and words in ran.reasons[f"{TEXT_CASE}[sabp]"]


def test_osmo_cbc_gets_its_own_json_and_need_not_reply(bench):
    """The reference CBC stands behind a front that takes osmo-cbc's calls, and hangs as it does."""
    calls, alerts, ended = [], [], threading.Event()

    class Front(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            calls.append((self.path, body))
            text = body["smscb_message"]["payload"]["payload_decoded"]
            alerts.append({"reference": "r", "message_id": body["smscb_message"]["message_id"],
                           "area": "all", "text": text["data_utf8"], "language": text["language"],
                           "period_s": body["repetition_period"], "category": "normal",
                           "broadcasts": body["num_of_bcast"]})
            bench.cbc.order("start", "sbcap", alerts[0])
            ended.wait(30)

        def do_DELETE(self):
            calls.append((self.path, None))
            bench.cbc.order("stop", "sbcap", alerts[0])
            self.send_response(200)
            self.end_headers()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Front) as front:
        threading.Thread(target=front.serve_forever, daemon=True).start()
        ran = run(bench, "-k", "before_a_ucs2 or tracking_area",
                  adapter=["--osmo-cbc", f"http://127.0.0.1:{front.server_port}"])
        ended.set()
        front.shutdown()
    assert ran.status == 5 and ran.verdicts["language_before_a_ucs2_text[sbcap]"] == "passed"
    assert ran.reasons["language_before_a_ucs2_text[sabp]"] == "osmo-cbc has no SABP."
    assert "takes no area" in ran.reasons["tracking_area[sbcap]"]
    assert [path for path, _ in calls] == [
        "/api/ecbe/v1/message", f"/api/ecbe/v1/message/{alerts[0]['message_id']}"]
    assert calls[0][1]["smscb_message"]["payload"]["payload_decoded"]["character_set"] == "ucs2"


@pytest.mark.parametrize("arguments, words", [
    ([], "one of the arguments"),
    (["--manual", "--command", "true"], "not allowed with"),
    (["--command", " "], "it is empty"),
    (["--manual", "-k", "no_such_case"], "no case is selected"),
    (["--manual", "-k", "ucs2 or"], "Wrong expression"),
    (["--manual", "--cannot", "fly"], "'fly' is none of"),
    (["--manual", "--within", "nan"], "give seconds"),
    (["--manual", "--quiet", "0"], "could not fail"),
    (["--manual", "--url", "127.0.0.1:8080"], "give a URL"),
    (["--manual", "--token-file", "missing"], "cannot read missing"),
    (["--manual", "--ca-file", "missing"], "no certificate in missing"),
])
def test_wrong_usage_is_named(tmp_path, arguments, words):
    done = pws_accept(*arguments, cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_users_own_pytest_settings_change_nothing(tmp_path):
    (tmp_path / "conftest.py").write_text("raise SystemExit")
    (tmp_path / "pytest.ini").write_text("[pytest]\npython_functions = test_ucs2")
    done = pws_accept("--list", cwd=tmp_path, env={**os.environ, "PYTEST_ADDOPTS": "--bad"})
    assert done.stdout == pws_accept("--list").stdout and done.returncode == 0


def test_it_runs_where_it_is_installed(bench, tmp_path):
    subprocess.run(["make", "-sC", programs.ROOT, "install-accept", f"DESTDIR={tmp_path}",
                    "PREFIX=/usr"], check=True, stdout=subprocess.DEVNULL,
                   env={"PATH": os.environ["PATH"]})
    installed = sorted(tmp_path.glob("usr/**/*"))
    command = bench.command_line("-k", f"{TEXT_CASE} and sabp")
    subprocess.run([tmp_path / "usr/bin/pws-accept", *command[1:]], cwd=tmp_path, check=True)
    assert (tmp_path / "pws-accept-report/report.html").exists()
    assert sorted(tmp_path.glob("usr/**/*")) == installed
