"""pwsctl expect, and the history's numbers on which it rests."""
import json
import signal
import socket
import time

import pytest

from lab import aper, links, programs, requests
from lab.aper import IGNORE, REJECT, u16

NOT_MET, UNKNOWN = 4, 5
BOTH = [(1, 1), (1, 2)]
TWO_ENBS = """a1,lte,a,001-01,,,1,0x19B01,0xA1,
a2,lte,a,001-01,,,2,0x19B02,,
b1,lte,b,001-01,,,1,0x19C01,,
u1,umts,nb,001-01,1,1,,,0xA1,
"""
WRITE = aper.sabp_write(4353, 0x3000, BOTH, "Go up")


def newest(lab):
    return int(lab.pwsctl("history", "--last-number").stdout)


def expect(lab, after, *arguments):
    """Judges what the history holds already."""
    return lab.pwsctl("expect", *arguments, "--after", after, "--within", 0)


def differing(lab, after, *arguments):
    """The fields in which the nearest request differs; none if it matches."""
    result = expect(lab, after, *arguments, "--json")
    outcome = json.loads(result.stdout)
    assert (result.returncode, outcome["result"]) in [(0, "met"), (NOT_MET, "not_met")], result
    return [] if result.returncode == 0 else [one["field"] for one in outcome["differences"]]


def ask(lab, link, request):
    """Returns the number of the newest entry before the request."""
    before = lab.get("history?limit=0")["last_number"]
    link.ask(request)
    return before


def with_ies(request, add=(), omit=()):
    """An SBc-AP request, changed."""
    order = [5, 11, 14, 15, 10, 21, 7, 18, 3, 16, 20, 27, 28]
    pdu = aper.decode(request)
    ies = {id: value for id, value in {**pdu.ies, **dict(add)}.items() if id not in omit}
    return aper.encode(pdu.procedure, [
        (id, IGNORE if id in (15, 18, 3, 16, 28) else REJECT, ies[id])
        for id in order if id in ies])


def tais(*tacs):
    return u16(len(tacs) - 1) + b"".join(b"\0" + aper.PLMN + u16(tac) for tac in tacs)


def start_waiting(lab, *arguments):
    """Returns once the command is polling the daemon."""
    def sleeps():
        with open(f"/proc/{waiting.pid}/status") as status:
            return int(dict(line.split(":", 1) for line in status)["voluntary_ctxt_switches"])

    waiting = lab.start_pwsctl("expect", *arguments)
    programs.until(lambda: sleeps() > 30)
    return waiting


def test_the_history_after_a_number(make_lab):
    lab = make_lab().start_daemon()

    def listed(query):
        reply = lab.get(f"history?{query}")
        return ([entry["number"] for entry in reply["requests"]], reply["total"],
                reply["first_number"], reply["last_number"])

    assert listed("after=0") == ([], 0, 0, 0)
    for _ in range(4):
        lab.http("POST", "cells/u1/unlock")
    assert listed("after=1") == ([4, 3, 2], 3, 1, 4)
    assert listed("after=1&limit=1&offset=1") == ([3], 3, 1, 4)
    assert listed("after=4") == listed("after=9") == listed("interface=sabp") == ([], 0, 1, 4)
    assert listed("after=1&limit=2&order=oldest_first") == ([2, 3], 3, 1, 4)
    assert lab.http("GET", "history?after=-1").status == 400
    with lab.sabp() as cbc:
        answer = cbc.ask(WRITE)
    (entry,) = lab.get("history?after=4&pdus=hex&order=oldest_first&limit=1")["requests"]
    assert (entry["request"]["hex"], entry["answers"][0]["hex"]) == (WRITE.hex(), answer.raw.hex())
    assert newest(lab) == 5
    assert [one["number"] for one in json.loads(
        lab.pwsctl("history", "--after", 3, "--json").stdout)["requests"]] == [5, 4]
    assert '"text": "Go up"' in lab.pwsctl("history", 5).stdout


def test_it_waits_and_its_number_chains(lab):
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(4353, 0x2000, BOTH, "Go up"))  # before the wait, so it is ignored
        with start_waiting(lab, "write", "--message-id", 4353, "--text", "Go up",
                           "--within", 30) as waiting:
            cbc.ask(WRITE)
            number = int(waiting.communicate()[0])
        assert waiting.returncode == 0 and lab.get(f"history/{number}")["serial"] == 0x3000
        cbc.ask(aper.sabp_kill(4353, 0x3000, BOTH))
    assert differing(lab, number, "write") == ["procedure"]
    assert differing(lab, number, "kill", "--serial", 0x3001) == ["serial"]
    killed = expect(lab, number, "kill", "--message-id", 4353, "--serial", "0x3000", "--lac", 1)
    assert (killed.returncode, killed.stdout) == (0, f"{number + 1}\n")
    assert expect(lab, number + 1, "silence").stdout == killed.stdout
    began = time.monotonic()
    nothing = lab.pwsctl("expect", "write", "--within", 0.5)
    assert (nothing.returncode, nothing.stdout) == (NOT_MET, "") and time.monotonic() - began >= 0.5


def test_each_field_is_compared(make_lab):
    lab = make_lab().start_daemon()
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(4353, 0x3000, BOTH, "Go up", period=5, count=7))
        port = cbc.socket.getsockname()[1]
    fields = {"message_id": ("--message-id", 4353, 4352), "serial": ("--serial", 0x3000, 0x3001),
              "type": ("--type", "tsunami", "none"), "text": ("--text", "Go up", "Go up "),
              "language": ("--language", "EN", "de"), "period_s": ("--period", 5, 6),
              "broadcasts": ("--broadcasts", 7, 0), "cells": ("--lac", 1, None),
              "interface": ("--interface", "sabp", None),
              "peer": ("--peer", f"127.0.0.1:{port}", "127.0.0.10")}
    right = [word for option, value, _ in fields.values() for word in (option, value)]
    assert differing(lab, 0, "write", *right) == []
    for field, (option, _, wrong) in fields.items():
        if wrong is not None:
            assert differing(lab, 0, "write", option, wrong) == [field]
    assert differing(lab, 0, "write", "--interface", "sbcap") == ["interface"]
    assert differing(lab, 0, "write", "--old-serial", 0) == ["old_serial"]
    assert differing(lab, 0, "write", "--text", "") == ["text"]
    assert differing(lab, 0, "write", "--peer", "127.0.0.1") == []


def test_a_mismatch_shows_the_nearest_request_as_text(make_lab):
    lab = make_lab().start_daemon()
    for id, text in [(4352, "Other"), (4353, "Hi\x1b[2J\x9b\nthere"), (4354, "Other")]:
        lab.pwsctl("send", "--via", "sabp", "--to", lab.address("sabp"), "--sai", "001-01-1-1",
                   "--message-id", id, "--text", text)
    wanted = ["write", "--message-id", 4353, "--text", "Hi there", "--lac", 1]
    shown = expect(lab, 0, *wanted)
    assert (shown.returncode, shown.stdout) == (NOT_MET, "")
    assert "\nnearest: 2 " in shown.stderr and shown.stderr.endswith("""
  text: character 3 is U+001B, not U+0020
    expected "Hi there"
    got      "Hi\\u001B[2J\\u009B\\nthere"
  cells
    expected u1,u2
    got      u1
    missing  u2
    extra    none
"""), shown.stderr
    broken = expect(lab, 1, "silence")
    assert broken.returncode == NOT_MET and "\nrequest: 2 " in broken.stderr
    for output in [broken.stderr, expect(lab, 0, *wanted, "--json").stdout]:
        assert "there" in output and not {"\x1b", "\x9b"} & set(output)


def test_cells_however_they_are_named(make_lab):
    lab = make_lab(TWO_ENBS).start_daemon()
    write = aper.sbcap_write(4353, 1, "text")
    areas = {"a1 a2 b1": [["--all"], ["--tai", "001-01-1", "--cell", "a2"]],
             "a1 a2": [["--node", "a"]], "a1 b1": [["--tai", "001-01-1"]],
             "a1": [["--emergency-area", "0xA1"], ["--ecgi", "001-01-0x19B01"]]}
    with lab.sbcap() as cbc:
        for ies, cells in [
                ({}, "a1 a2 b1"), ({15: b"\x20" + tais(1)}, "a1 b1"),
                ({14: tais(2)}, "a1 a2"),  # the List of TAIs picks whole eNBs
                ({14: tais(2), 15: b"\x20" + tais(1)}, "a1"),
                ({28: requests.global_enb_id(0x19B)}, "a1 a2"),
                ({15: b"\x40" + u16(0) + b"\0\0\xa1"}, "a1")]:
            after = ask(lab, cbc, with_ies(write, ies))
            for names, spellings in areas.items():
                for area in spellings:
                    assert differing(lab, after, "write", *area) == (
                        [] if names == cells else ["cells"]), (ies, area)
    assert differing(lab, after, "write", "--cell", "u1") == ["cells"]
    assert expect(lab, after, "write", "--cell", "a1", "--cell", "u1").returncode == 2
    unknown = expect(lab, after, "silence", "--cell", "a3")
    assert unknown.returncode == 1 and '--cell "a3" matches no cell' in unknown.stderr
    assert expect(lab, after, "silence", "--node", "b").returncode == 0
    assert expect(lab, after, "silence", "--tai", "001-01-1").returncode == NOT_MET


def test_a_list_that_the_history_cuts_short_is_read_whole(make_lab):
    lab = make_lab(programs.many_cells(150, "umts")).start_daemon()
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(4353, 1, [(1, sac) for sac in range(149)]))
        first_hundred = [word for i in range(100) for word in ("--cell", f"u{i}")]
        assert differing(lab, 0, "write", *first_hundred) == ["cells"]
        assert "missing  u149\n" in expect(lab, 0, "write", "--all").stderr
        assert expect(lab, 0, "silence", "--cell", "u148").returncode == NOT_MET
        cbc.ask(aper.sabp_write(4353, 2, [(1, sac) for sac in range(150)]))
    assert expect(lab, 0, "write", "--all").stdout == "2\n"


def test_zero_broadcasts_on_lte_are_until_killed_only_if_concurrent(make_lab):
    lab = make_lab().start_daemon()
    with lab.sbcap() as cbc:
        after = ask(lab, cbc, aper.sbcap_write(4353, 1, "text", count=0))
        for option in [("--broadcasts", 0), ("--text", "text")]:
            assert differing(lab, after, "write", *option) == ["text_is_broadcast"]
        assert expect(lab, after, "silence", "--text", "text").returncode == NOT_MET
        after = ask(lab, cbc, aper.sbcap_write(4353, 2, "text", count=65535))
        assert differing(lab, after, "write", "--broadcasts", 0) == ["broadcasts"]
        after = ask(lab, cbc, with_ies(aper.sbcap_write(4370, 1, "text", primary=False, count=0),
                                       {21: b"\0\1"}))
        assert differing(lab, after, "write", "--broadcasts", 0, "--text", "text", "--type", "none",
                         "--period", 4097) == []


def test_a_stop_all_is_no_kill_of_the_warning_that_it_names(make_lab):
    lab = make_lab().start_daemon()
    with lab.sbcap() as cbc:
        after = ask(lab, cbc, with_ies(aper.sbcap_stop(4353, 1), {27: b"\0"}))
        assert differing(lab, after, "kill", "--message-id", 4353) == ["procedure", "message_id"]
        assert differing(lab, after, "kill", "--stop-all", "--all") == []
        assert expect(lab, after, "silence", "--procedure", "kill",
                      "--message-id", 4370).returncode == NOT_MET
        assert expect(lab, after, "silence", "--procedure", "write").returncode == 0
        after = ask(lab, cbc, aper.sbcap_stop(4353, 1))
        assert differing(lab, after, "kill", "--stop-all") == ["procedure"]
        assert expect(lab, after, "silence", "--message-id", 4370).returncode == 0


def test_a_malformed_request_meets_nothing_and_breaks_any_silence(make_lab):
    lab = make_lab().start_daemon()
    write = aper.sbcap_write(4353, 1, "text")
    with lab.sbcap() as cbc:
        for request in [with_ies(write, omit=[7]), write[:-9]]:
            after = newest(lab)
            cbc.send(request)
            cbc.pdu()
            assert "is_well_formed" in differing(lab, after, "write")
            broken = expect(lab, after, "silence", "--message-id", 1, "--text", "x", "--cell", "l1")
            assert broken.returncode == NOT_MET and "malformed" in broken.stderr
            assert expect(lab, after, "silence", "--interface", "sabp").returncode == 0


def test_rest_is_left_out_unless_it_is_asked_for(lab):
    after = newest(lab)
    lab.http("POST", "warnings", {"message_id": 4352, "area": "all", "text": "a", "dry_run": True})
    lab.send(warning_type="tsunami", text="Ho\u0308he")
    lab.http("DELETE", "warnings/1")
    rest = ["--interface", "rest"]
    assert [expect(lab, after, *words).returncode for words in (
        ["write"], ["kill"], ["silence"], ["silence", *rest], ["write", *rest, "--text", "a"],
        ["write", *rest, "--text", "Ho\u0308he", "--all", "--type", "tsunami"],
        ["kill", *rest, "--message-id", 4353])] == [NOT_MET, NOT_MET, 0, NOT_MET, NOT_MET, 0, 0]


def test_strict_judges_the_findings_of_the_match(lab):
    with lab.sabp() as cbc:
        after = ask(lab, cbc, aper.sabp_write(4353, 0x3000, BOTH + [(9, 9)], "Go up"))
        assert expect(lab, after, "write").returncode == 0
        strict = expect(lab, after, "write", "--strict")
        assert strict.returncode == 6 and "finding: " in strict.stderr
        assert expect(lab, after, "kill", "--strict").returncode == NOT_MET
        after = ask(lab, cbc, aper.sabp_kill(4353, 0x3000, BOTH))
        assert expect(lab, after, "kill", "--strict").returncode == 0


def test_a_retry_is_the_same_request_by_the_same_way(make_lab):
    east = links.free_port()
    lab = make_lab(settings=f"[sbcap east]\nlisten = 127.0.0.1:{east}\n").start_daemon()
    write, stop = aper.sbcap_write(4353, 1, "text"), aper.sbcap_stop(4353, 1)

    def is_retry(link, request):
        return differing(lab, ask(lab, link, request), "retry") == []

    with lab.sbcap() as cbc, links.sctp(east, 24) as through_east:
        assert not is_retry(cbc, write)
        assert not is_retry(through_east, write)
        assert not is_retry(cbc, aper.sbcap_write(4353, 1, "text", tacs=[1]))
        assert is_retry(cbc, write)
        assert [is_retry(cbc, one) for one in (stop, stop, write, stop)] == [
            False, True, False, False]
    with links.sctp(lab.ports["sbcap"], 24, source="127.0.0.2") as other_cbc:
        assert not is_retry(other_cbc, stop)
    with lab.sbcap() as connected_again:
        assert is_retry(connected_again, stop)
    with lab.sabp() as cbc:
        query = requests.sabp_about(requests.SABP_STATUS_QUERY, 4353, 1, BOTH)
        assert [is_retry(cbc, one) for one in (query, query, WRITE, WRITE)] == [
            False, False, False, True]
    assert differing(lab, newest(lab) - 1, "retry", "--procedure", "kill") == ["procedure"]


def test_a_reload_follows_a_restart_of_a_warnings_cells(make_lab):
    lab = make_lab(TWO_ENBS).start()
    write = aper.sbcap_write(4353, 0x3000, "text", tacs=[1])

    def restart(cell, enb):
        lab.http("POST", f"cells/{cell}/lock")
        cbc.pdu(6)
        lab.http("POST", f"cells/{cell}/unlock")
        requests.sbcap_restart(cbc, enb)

    def taken_for(request):
        after = ask(lab, cbc, request)
        return [kind for kind in ("reload", "retry") if not differing(lab, after, kind)]

    with lab.sbcap() as cbc:
        for _ in "ab":
            cbc.pdu(requests.SBCAP_RESTART)
        assert taken_for(write) == []  # it is new, although it follows a restart
        restart("a2", 0x19B)  # outside its area
        assert taken_for(write) == ["retry"]
        restart("b1", 0x19C)
        assert taken_for(with_ies(write, {28: requests.global_enb_id(0x19B)})) == []
        assert taken_for(aper.sbcap_write(4353, 0x3010, "text", tacs=[1])) == []
        after = newest(lab)
        assert taken_for(with_ies(write, {28: requests.global_enb_id(0x19C), 7: u16(50)})) == [
            "reload"]
        assert differing(lab, after, "reload", "--node", "b") == []
        assert taken_for(write) == []  # one restart has one reload
        restart("a1", 0x19B)
        assert [taken_for(write), taken_for(write)] == [["reload"], ["retry"]]
        for ending in [aper.sbcap_stop(4353, 0x3000), aper.sbcap_write(4353, 0x3001, "update"),
                       aper.sbcap_write(4353, 0x3000, "other text")]:
            restart("a1", 0x19B)
            assert taken_for(ending) == [] and taken_for(write) == []


def test_a_write_is_no_reload_while_the_restart_indication_is_held_back(make_lab):
    lab = make_lab("a1,lte,a,001-01,,,1,0x19B01,,\n").start()
    write = aper.sbcap_write(4353, 0x3000, "text")
    with lab.sbcap() as cbc:
        cbc.pdu(requests.SBCAP_RESTART)
        cbc.ask(write)
        lab.pwsctl("fault", "delay", "--procedure", "restart", "--delay-ms", 4000, check=True)
        lab.pwsctl("restart", "a", check=True)
        programs.until(lambda: any("held_until" in one for one in lab.get("history")["requests"]))
        assert differing(lab, ask(lab, cbc, write), "reload") == ["is_reload"]
        cbc.pdu(requests.SBCAP_RESTART)
        assert differing(lab, ask(lab, cbc, write), "reload") == []


def test_a_reload_on_sabp(make_lab):
    def count(words):
        return sum(summary.startswith(words) for summary in lab.summaries())

    with socket.create_server(("127.0.0.1", 0)) as server:
        lab = make_lab("u2,umts,nb,001-01,1,2,,,,\n",
                       f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n").start()
        programs.until(lambda: count("RESTART"))
        with lab.sabp() as cbc:
            cbc.ask(WRITE)
            lab.http("POST", "cells/u2/lock")
            programs.until(lambda: count("FAILURE"))
            after = ask(lab, cbc, WRITE)
            assert differing(lab, after, "reload") == ["is_reload"]  # a failure is no restart
            lab.http("POST", "cells/u2/unlock")
            programs.until(lambda: count("RESTART") > 1)
            cbc.ask(aper.sabp_write(4353, 0x3000, [(1, 2)], "Go up"))
    outcome = json.loads(expect(lab, after, "reload", "--cell", "u2", "--json").stdout)
    assert (outcome["number"], outcome["repeat_of"]) == (newest(lab), after + 1)
    assert outcome["entry"]["request"]["text"] == "Go up"


def test_copies_on_s1ap_are_one_request_and_no_retry(make_lab):
    write = requests.s1ap_write(4353, 1, type=requests.TSUNAMI, tac=1)
    with requests.Mme() as mme:
        lab = make_lab(TWO_ENBS, mme.settings).start()
        enbs = mme.set_up(2)
        assert expect(lab, 0, "silence").returncode == 0  # answers and indications are no requests
        after = newest(lab)
        for enb in enbs.values():
            enb.send(write)
        for enb in enbs.values():
            enb.pdu(36)
        assert differing(lab, after, "write", "--tai", "001-01-1") == []
        assert differing(lab, after, "write", "--cell", "a1") == ["cells"]
        assert differing(lab, after, "write", "--cell", "a1", "--peer", f"{mme.address} to a") == []
        assert differing(lab, after, "retry") == ["is_retry"]
        after = ask(lab, enbs["a"], write)
        assert differing(lab, after, "retry") == []
        assert differing(lab, after, "write", "--tai", "001-01-1") == ["cells"]


def test_entries_that_are_gone_leave_it_unknown(make_lab):
    lab = make_lab().start_daemon()
    query = requests.sabp_about(requests.SABP_STATUS_QUERY, 1, 1, BOTH)
    with lab.sabp() as cbc:
        cbc.ask(WRITE)
        for _ in range(16):
            cbc.send(query * 256)
            for _ in range(256):
                cbc.pdu()
    assert lab.get("history?limit=0")["first_number"] == 2
    for words in (["silence", "--message-id", 4353], ["write"]):
        gone = expect(lab, 0, *words)
        assert gone.returncode == UNKNOWN and "left the history" in gone.stderr
    assert expect(lab, 1, "silence", "--message-id", 4353).stdout == "4097\n"
    assert expect(lab, 4098, "silence").returncode == UNKNOWN


def test_silence_needs_a_daemon_that_listened_throughout(make_lab):
    lab = make_lab().start_daemon()
    lab.http("POST", "cells/u1/unlock")
    with start_waiting(lab, "silence", "--within", 60) as waiting:
        lab.stop("pwsd")
        assert waiting.wait(30) == 3
    lab.start_daemon()
    assert "restarted" in expect(lab, 1, "silence").stderr
    assert lab.pwsctl("expect", "silence", "--within", 0.1).returncode == 0

    with start_waiting(lab, "silence", "--within", 60) as waiting:
        waiting.send_signal(signal.SIGSTOP)  # so that it sees no gap
        lab.stop("pwsd")
        lab.start_daemon()
        waiting.send_signal(signal.SIGCONT)
        assert waiting.wait(30) in (3, UNKNOWN)  # 3 if it was stopped amid a request


def test_a_stall_confirms_neither_a_silence_nor_a_time(make_lab):
    lab = make_lab().start_daemon()
    with lab.sabp() as cbc, start_waiting(lab, "write", "--within", 3) as write, \
            start_waiting(lab, "silence", "--within", 3, "--procedure", "kill") as silence:
        lab.running["pwsd"].send_signal(signal.SIGSTOP)
        write.send_signal(signal.SIGSTOP)
        time.sleep(4)
        lab.running["pwsd"].send_signal(signal.SIGCONT)
        cbc.ask(WRITE)
        write.send_signal(signal.SIGCONT)
        assert write.wait(30) in (NOT_MET, UNKNOWN) and silence.wait(30) == UNKNOWN


def test_the_silence_of_a_peer_that_was_never_there_is_unknown(make_lab):
    lab = make_lab().start_daemon()
    assert expect(lab, 0, "silence", "--peer", "127.0.0.1").returncode == UNKNOWN
    with lab.sabp() as cbc:
        programs.until(lab.peers)
        assert expect(lab, 0, "silence", "--peer", "127.0.0.1").returncode == 0
        cbc.ask(WRITE)
    programs.until(lambda: not lab.peers())
    assert expect(lab, 1, "silence", "--peer", "127.0.0.1").returncode == 0
    assert expect(lab, 1, "silence", "--listener", "eats").returncode == UNKNOWN


@pytest.mark.parametrize("words, complaint", [
    ("", "write, kill"), ("wirte", "write, kill"), ("kill --text a", "--text"),
    ("kill --period 1", "--period"), ("write --category high", "--category"),
    ("write --wait", "--wait"), ("write --stop-all", "--stop-all"),
    ("write --procedure kill", "--procedure"), ("kill --stop-all --serial 1", "--serial"),
    ("retry --procedure kill --type test", "--type"), ("silence --strict", "--strict"),
    ("silence --within 0", "--after"), ("reload --interface rest", "rest"),
    ("write --serial 1 --serial 2", "more than once"), ("write --serial 65536", "--serial"),
    ("write --text a --text-file /dev/null", "--text-file"), ("write --within nan", "--within"),
    ("silence --interface sbc", "--interface"), ("silence --language jp", "--language"),
    ("silence --type flood", "--type"), ("write --tai 1", "--tai must"),
    ("write --after x", "--after"), ("write --old-serial 1 --interface sbcap", "--old-serial")])
def test_an_option_that_would_not_be_checked_is_refused(make_lab, words, complaint):
    refused = make_lab().pwsctl("expect", *words.split())
    assert refused.returncode == 2 and complaint in refused.stderr


def test_a_shared_cell_is_addressed_under_any_of_its_plmns(make_lab):
    lab = make_lab("u1,umts,nb,001-02 001-01,1,1,,,,\nu2,umts,nb,001-02,1,2,,,,\n"
                   "l1,lte,enb,001-02 001-01,,,1,0x19B01,,\nl2,lte,enb,001-02,,,1,0x19B02,,\n")
    with lab.start_daemon().sabp() as umts, lab.sbcap() as lte:
        assert differing(lab, ask(lab, umts, WRITE), "write", "--sai", "001-02-1-1") == []
        after = ask(lab, lte, aper.sbcap_write(4353, 1, "text", tacs=[1]))
    assert differing(lab, after, "write", "--cell", "l1") == []
    assert differing(lab, after, "write", "--tai", "001-02-1") == ["cells"]
