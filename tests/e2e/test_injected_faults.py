"""pwsd misbehaving on order, as its CBCs and MMEs see it. Wireshark judges what is sent."""
import socket
import struct
import time

import pytest

from lab import aper, links, observe, programs, requests, tshark
from lab.aper import FAILURE, REJECT, SUCCESS, u16

UMTS = "u1,umts,nb,001-01,1,1,,,,\nu2,umts,nb,001-01,1,2,,,,\n"
LTE = "l1" + programs.CELLS.split("l1")[1]
TWO_ENBS = "a,lte,enb-a,001-01,,,1,0x101,,\nb,lte,enb-b,001-01,,,2,0x201,,\n"
QUIET = "[nodeb]\nphones = none\n"
IDLE = "[nodeb]\nphones = idle\n"
BOTH = [(1, 1), (1, 2)]
SBCAP_WRITE_INDICATION, SBCAP_RESTART, SBCAP_FAILURE = 3, 5, 6
S1AP_ERROR, S1AP_SETUP, S1AP_WRITE = 15, 17, 36
DIAGNOSTICS = {"ies": [{"id": 16, "criticality": "reject", "error": "missing"},
                       {"id": 300, "criticality": "notify", "error": "not understood"}]}
# Wireshark's tags for an exported PDU: a dissector's name, or a table's name and a PPID in it.
EXPORTED_AS = {"sabp": u16(12) + u16(4) + b"sabp", "s1ap": u16(12) + u16(4) + b"s1ap",
               "sbcap": u16(14) + u16(8) + b"sctp.ppi" + struct.pack(">HHI", 32, 4, 24)}


def order(lab, **rule):
    reply = lab.http("POST", "faults", rule)
    assert reply.status == 201, reply.body
    return reply.body


def touched(lab):
    """The history's entries that a fault has touched, oldest first."""
    return [entry for entry in lab.get("history")["requests"][::-1] if "fault" in entry]


def all_findings(lab):
    return [finding["code"] for entry in lab.get("history")["requests"]
            for finding in entry["findings"]]


def dissect(lab, protocol, pdu, *names):
    """Wireshark's reading of a PDU as a peer received it, which must not be malformed. It can take
    seconds, in which pwsd may give up an association or its own connection, so end those first."""
    packet = EXPORTED_AS[protocol] + bytes(4) + pdu.raw
    path = lab.folder / "received.pcap"
    path.write_bytes(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 1 << 18, 252)
                     + struct.pack("<4I", 0, 0, len(packet), len(packet)) + packet)
    (row,) = tshark.fields(path, f"{protocol} && !_ws.malformed", *names)
    return row


def sbcap_cbc(lab):
    """A CBC that has been told of the eNB's first start."""
    cbc = lab.sbcap()
    cbc.pdu(SBCAP_RESTART)
    return cbc


def cell_reports(lab, id):
    return {cell["name"]: cell for cell in lab.delivery(id)["cells"]}


# ---- The rules ----

def test_rules_are_listed_counted_logged_and_removed(make_lab):
    lab = make_lab(UMTS, QUIET).start()
    reply = lab.http("POST", "faults", {"action": "Drop", "procedure": "load query", "times": "2"})
    rule = reply.body
    assert (reply.status, reply.headers["Location"]) == (201, "/api/v1/faults/1")
    assert {**rule, "expires": ""} == {
        "id": 1, "action": "drop", "procedure": "load_query", "times": 2, "expires_s": 600,
        "act": False, "part": "answer", "applies_to": ["sabp"], "matched": 0, "expires": "",
        "summary": "drop load_query on sabp"}
    order(lab, action="delay", delay_ms=1, times=0, message_id=1)
    assert lab.get("status")["faults_active"] == lab.metrics()["pwsd_faults_active"] == 2
    with lab.sabp() as cbc:
        cbc.send(aper.vector("load_query"))
        programs.until(lambda: lab.get("faults/1")["matched"] == 1)
        cbc.send(aper.vector("load_query"))
        cbc.send(aper.sabp_kill(4353, 1, BOTH))
        assert cbc.pdu().procedure == requests.SABP_KILL
    assert [rule["id"] for rule in lab.get("faults")["faults"]] == [2]
    assert lab.metrics()['pwsd_faults_injected_total{interface="sabp",action="drop"}'] == 2
    assert [lab.http("DELETE", f"faults/{id}").status for id in (1, 2, 2)] == [404, 200, 404]
    order(lab, action="abort", expires_s=1)
    programs.until(lambda: lab.log_lines("fault 3 has expired"))
    order(lab, action="abort")
    assert lab.http("DELETE", "faults").body == {"removed": 1}
    status = lab.get("status")
    assert status["faults_active"] == 0
    assert status["history_number"] == lab.get("history")["requests"][0]["number"]
    order(lab, action="abort")
    lab.stop("pwsd")
    for words in ("added fault 1, drop load_query on sabp", "removed fault 2", "fault 1 dropped: "):
        assert " 127.0.0.1:" in lab.log_lines(words)[0]
    assert lab.start_daemon().get("faults")["total"] == 0


def test_rules_are_bounded_and_need_the_write_token(make_lab):
    lab = make_lab(settings="[admin]\ntoken_file = write\nread_token_file = read\n")
    tokens = {name: {"Authorization": f"Bearer {name * 8}"} for name in ("write", "read")}
    for name in tokens:
        (lab.folder / name).write_text(name * 8)
    lab.start_daemon()
    rule = {"action": "drop"}
    for call in (("POST", "faults", rule), ("DELETE", "faults", None), ("DELETE", "faults/1", None),
                 ("POST", "peers/x/drop", None)):
        assert (lab.http(*call).status, lab.http(*call, tokens["read"]).status) == (401, 403)
    statuses = [lab.http("POST", "faults", rule, tokens["write"]).status for _ in range(65)]
    assert statuses == [201] * 64 + [409]
    assert lab.http("GET", "faults", None, tokens["read"]).body["total"] == 64
    huge = {**rule, "times": "0" * 200_000}
    assert lab.http("POST", "faults", huge, tokens["write"]).status == 413


def test_a_rule_that_could_do_nothing_is_refused_by_its_field(make_lab):
    lab = make_lab().start_daemon()
    reply = lab.http("POST", "faults", {"action": "refuse", "cause": "rnc_capacity_exceded"})
    assert (reply.status, reply.body["field"]) == (400, "cause")
    assert 'did you mean "RNC capacity exceeded"' in reply.body["detail"]
    assert lab.http("POST", "faults").status == 400
    assert lab.get("faults")["total"] == 0


# ---- SABP ----

def test_a_dropped_write_reaches_no_cell_and_its_retry_passes(make_lab):
    lab = make_lab(UMTS, IDLE).start()
    write = aper.sabp_write(4353, 0x3000, BOTH)
    order(lab, interface="sabp", procedure="write", message_id=4353, action="drop")
    with lab.sabp() as cbc:
        cbc.send(write)
        cbc.send(aper.vector("load_query"))
        assert cbc.pdu().procedure == 2
    assert lab.get("warnings")["total"] == 0 and lab.get("cells/u1")["warnings"] == []
    (entry,) = touched(lab)
    assert (entry["fault"], entry["listener"]) == ({"id": 1, "action": "drop"}, "sabp")
    assert (entry["message_id"], entry["serial"], entry["answers"]) == (4353, 0x3000, [])
    assert entry["request"]["message"] == "WRITE-REPLACE"
    with lab.sabp() as cbc:
        assert cbc.ask(write).kind == SUCCESS
        assert lab.get("warnings/1")["peer"] == f"127.0.0.1:{cbc.socket.getsockname()[1]}"
    assert lab.delivery(1)["verdict"] in observe.IN_TIME_OR_NOT
    assert all_findings(lab) == []


def test_the_radio_runs_while_an_answer_is_delayed_and_later_answers_overtake_it(make_lab):
    lab = make_lab(UMTS, IDLE).start()
    order(lab, procedure="write", action="delay", delay_ms=600_000)
    order(lab, procedure="kill", action="delay", delay_ms=300)
    with lab.sabp() as cbc:
        cbc.send(aper.sabp_write(4353, 0x3000, BOTH))
        programs.until(lab.active)
        assert lab.delivery(1)["verdict"] in observe.IN_TIME_OR_NOT
        asked = time.monotonic()
        cbc.send(aper.sabp_kill(4353, 0x3000, BOTH))
        assert cbc.pdu()[:2] == (SUCCESS, requests.SABP_KILL)
        assert time.monotonic() - asked >= 0.3
        assert touched(lab)[0]["answer_count"] == 1
    programs.until(lambda: touched(lab)[0]["answers"] == [])
    assert touched(lab)[0]["summary"].endswith("never sent, as the link ended first")


def test_the_daemon_stops_without_sending_what_it_holds_back(make_lab):
    lab = make_lab(UMTS, QUIET).start()
    order(lab, action="delay", delay_ms=600_000)
    with lab.sabp() as cbc:
        cbc.send(aper.vector("load_query"))
        programs.until(lambda: touched(lab))
        lab.stop("pwsd")
        with pytest.raises(ConnectionResetError):
            cbc.pdu()
    entries = lab.start_daemon().get("history?interface=sabp")["requests"]
    assert [(entry["answers"], entry["fault"]) for entry in entries] == [
        ([], {"id": 1, "action": "delay"})]


def test_sabp_refuses_some_areas_with_a_cause_and_diagnostics(make_lab):
    lab = make_lab(UMTS, IDLE).start()
    order(lab, action="refuse", cause="RNC_capacity_exceeded", areas=["001-01-1-2"],
          diagnostics=DIAGNOSTICS)
    with lab.sabp() as cbc:
        assert cbc.ask(aper.sabp_kill(4353, 1, [(1, 1)])).kind == FAILURE  # not the rule's area
        answer = cbc.ask(aper.sabp_write(4353, 0x3000, BOTH))
        assert (answer.kind, requests.sabp_causes(answer)) == (FAILURE, {(1, 2): 6})
        assert dissect(lab, "sabp", answer, "sabp.cause", "sabp.sac", "sabp.iE_ID",
                       "sabp.iECriticality", "sabp.TypeOfError") == [
            "6", "0002,0001", "16,300", "0,2", "1,0"]
        cells = cell_reports(lab, 1)
        assert cells["u1"]["verdict"] in observe.IN_TIME_OR_NOT
        assert (cells["u2"]["verdict"], cells["u2"]["sent"]["reason"]) == (
            "missed", "injected_fault")
        assert lab.delivery(1)["verdict"] == "missed"


@pytest.mark.parametrize("act", [False, True])
def test_sabp_refuses_with_any_cause_acting_or_not(make_lab, act):
    lab = make_lab(UMTS, QUIET).start()
    order(lab, interface="sabp", action="refuse", cause=200, act=act)
    with lab.sabp() as cbc:
        answer = cbc.ask(aper.sabp_write(4353, 0x3000, BOTH, "Go"))
    assert requests.sabp_causes(answer) == {(1, 1): 200, (1, 2): 200} and 8 not in answer.ies
    assert [warning["cells_active"] for warning in lab.active()] == [2] * act
    assert touched(lab)[0]["answers"][0]["failed"]["items"][0]["cause_code"] == 200


def test_an_abort_comes_after_the_earlier_answers_and_before_later_requests(make_lab):
    lab = make_lab(UMTS, QUIET).start()
    order(lab, action="abort", message_id=4353, act=True)
    with lab.sabp() as cbc:
        cbc.send(b"".join(aper.sabp_write(id, 0x3000, BOTH, "Go") for id in (4352, 4353, 4354)))
        assert cbc.pdu().ies[6] == u16(4352)
        with pytest.raises(ConnectionResetError):
            cbc.pdu()
    assert sorted(warning["message_id"] for warning in lab.active()) == [4352, 4353]
    assert touched(lab)[0]["answers"] == []


def test_faults_on_the_connection_that_the_rnc_opens(make_lab):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(links.TIMEOUT_S)
        name = f"127.0.0.1:{server.getsockname()[1]}"
        lab = make_lab(UMTS, QUIET + f"[sabp]\ncbc = {name}\n").start_daemon()
        assert (lab.drop_link(name).status, lab.drop_link("127.0.0.1:1").status) == (409, 404)
        order(lab, interface="sabp", procedure="restart", action="abort")
        order(lab, interface="sabp", procedure="restart", action="alter",
              ies=[{"op": "omit", "id": 12}])
        order(lab, peer=name, action="refuse", times=0)
        lab.start_nodes()
        with links.Tcp(server.accept()[0]) as rnc, pytest.raises(ConnectionResetError):
            rnc.pdu()
        with links.Tcp(server.accept()[0]) as rnc, lab.sabp() as other:
            restart = rnc.pdu()
            assert requests.sabp_causes(rnc.ask(aper.sabp_write(4352, 1, [(1, 1)]))) == {(1, 1): 11}
            assert other.ask(aper.sabp_write(4352, 1, BOTH)).kind == SUCCESS
    assert dissect(lab, "sabp", restart, "sabp.procedureCode", "sabp.id") == ["4", "15"]
    assert [entry["fault"]["action"] for entry in touched(lab)] == ["abort", "alter", "refuse"]


# ---- SBc-AP ----

def test_an_mme_of_the_pool_refuses_and_the_other_takes_the_warning(make_lab):
    server = links.SctpServer(24)
    lab = make_lab(LTE, QUIET + f"[sbcap east]\nconnect = 127.0.0.1:{server.port}\n").start()
    order(lab, listener="east", action="refuse", cause="MME capacity exceeded", times=0,
          diagnostics=DIAGNOSTICS)
    write = aper.sbcap_write(4353, 0x3000, "Go", indicate=True)
    with server.socket, server.accept() as east, lab.sbcap() as main:
        refusal = east.ask(write)
        assert lab.active() == []
        assert main.ask(write).ies[1] == b"\0"
        assert sorted(peer["listener"] for peer in lab.peers()) == ["sbcap", "sbcap east"]
        (entry,) = touched(lab)
        assert (entry["listener"], entry["answer_count"]) == ("sbcap east", 1)
        assert lab.drop_link(entry["peer"]).status == 200
        with pytest.raises(ConnectionResetError):
            east.pdu(0)
    assert dissect(lab, "sbcap", refusal, "sbc-ap.Cause", "sbc-ap.iE_ID", "sbc-ap.iECriticality",
                   "sbc-ap.typeOfError") == ["7", "16,300", "0,2", "1,0"]
    assert all_findings(lab) == [] and lab.active()[0]["cells_active"] == 3


def test_unknown_tracking_areas_are_listed_and_the_others_are_warned(make_lab):
    lab = make_lab(LTE, IDLE).start()
    order(lab, action="refuse", unknown_tais=["001-01-2", "001-01-77"])
    with sbcap_cbc(lab) as cbc:
        answer = cbc.ask(aper.sbcap_write(4353, 0x3000, tacs=(1, 2), indicate=True))
        indication = cbc.pdu(SBCAP_WRITE_INDICATION)
    assert dissect(lab, "sbcap", answer, "sbc-ap.Cause", "sbc-ap.tAC") == ["0", "2,77"]
    assert dissect(lab, "sbcap", indication, "sbc-ap.cell_ID") == ["0019b010,0019b020"]
    cells = cell_reports(lab, 1)
    assert [name for name in cells if cells[name]["verdict"] == "missed"] == ["l3"]
    assert "injected fault" in cells["l3"]["phones"][0]["why"]


def test_ies_are_added_replaced_and_omitted(make_lab):
    lab = make_lab(LTE, QUIET).start()
    order(lab, interface="sbcap", action="alter", ies=[
        {"op": "replace", "id": 11, "value": "beef", "criticality": "ignore"},
        {"op": "omit", "id": 1},
        {"op": "add", "id": 999, "criticality": "notify", "value": "ab" * 200}])
    order(lab, action="alter", part="indication", ies=[{"op": "omit", "id": 23}])
    order(lab, action="alter", ies=[{"op": "add", "id": 999, "value": "cd" * 20000}])
    with sbcap_cbc(lab) as cbc:
        answer = cbc.ask(aper.sbcap_write(4353, 0x3000, indicate=True))
        assert answer.ies == {5: u16(4353), 11: b"\xbe\xef", 999: b"\xab" * 200}
        assert 23 in cbc.pdu(SBCAP_WRITE_INDICATION).ies
        assert cbc.ask(aper.sbcap_write(4353, 0x3010, indicate=True)).ies[1] == b"\0"
        indication = cbc.pdu(SBCAP_WRITE_INDICATION)
        assert cbc.ask(aper.sbcap_stop(4353, 0x3010)).ies[999] == b"\xcd" * 20000
    assert dissect(lab, "sbcap", answer, "sbc-ap.id", "sbc-ap.criticality") == [
        "5,11,999", "0,0,1,2"]
    assert dissect(lab, "sbcap", indication, "sbc-ap.id") == ["5,11"]
    shown = touched(lab)[0]["answers"][0]
    assert (shown["serial"], shown["octets"], shown["unknown_ies"]) == (
        0xbeef, len(answer.raw), [999])


def test_the_warning_indication_alone_is_dropped_or_delayed(make_lab):
    lab = make_lab(LTE, QUIET).start()
    order(lab, action="drop", part="indication")
    order(lab, action="delay", part="indication", delay_ms=1500)
    with sbcap_cbc(lab) as cbc:
        for serial, indicate in ((0x10, False), (0x20, True), (0x30, True), (0x40, True)):
            cbc.send(aper.sbcap_write(4353, serial, indicate=indicate))
        pdus = [cbc.pdu() for _ in range(6)]
    assert [(pdu.procedure, pdu.ies[11][1]) for pdu in pdus] == [
        (0, 0x10), (0, 0x20), (0, 0x30), (0, 0x40), (3, 0x40), (3, 0x30)]
    assert [(entry["serial"], entry["answer_count"]) for entry in touched(lab)] == [
        (0x20, 1), (0x30, 2)]


def test_a_restart_does_not_overtake_its_delayed_failure(make_lab):
    lab = make_lab(LTE, QUIET).start()
    with sbcap_cbc(lab) as cbc:
        order(lab, procedure="failure", action="delay", delay_ms=1000)
        lab.http("POST", "cells/l1/lock")
        programs.until(lambda: touched(lab))
        lab.http("POST", "cells/l1/unlock")
        assert [cbc.pdu().procedure for _ in range(2)] == [SBCAP_FAILURE, SBCAP_RESTART]


# ---- S1AP ----

def test_an_enb_that_refuses_its_copy_bars_a_pass(make_lab):
    with requests.Mme() as mme:
        lab = make_lab(TWO_ENBS, IDLE + mme.settings).start()
        enbs = mme.set_up(2)
        order(lab, peer=f"{mme.address} to enb-a", action="refuse", cause="hardware_failure",
              diagnostics=DIAGNOSTICS)
        write = requests.s1ap_write(4352, 0x3000, type=requests.EARTHQUAKE)
        enbs["enb-a"].send(write)
        error = enbs["enb-a"].pdu(S1AP_ERROR)
        assert 120 in enbs["enb-b"].ask(write).ies
        report = lab.delivery(1)
        assert report["verdict"] == "missed"
        assert cell_reports(lab, 1)["a"]["sent"]["reason"] == "injected_fault"

        order(lab, interface="s1ap", action="refuse", areas=["001-01-0x0000201"])
        write = requests.s1ap_write(4352, 0x3010, type=requests.EARTHQUAKE)
        assert [120 in enbs[name].ask(write).ies for name in ("enb-a", "enb-b")] == [True, False]
        assert {entry["listener"] for entry in touched(lab)} == {"s1ap"}
    assert dissect(lab, "s1ap", error, "s1ap.misc", "s1ap.iE_ID", "s1ap.procedureCode") == [
        "2", "16,300", f"{S1AP_ERROR},{S1AP_WRITE}"]


def test_s1_setup_is_altered_and_the_link_dropped(make_lab):
    with requests.Mme() as mme:
        lab = make_lab(LTE, QUIET + mme.settings).start_daemon()
        link = mme.set_up(1)["pws-enb"]
        order(lab, procedure="s1_setup", action="alter", ies=[{"op": "omit", "id": 64}])
        assert lab.drop_link(f"{mme.address} to pws-enb").status == 200
        with pytest.raises(ConnectionResetError):
            link.pdu(S1AP_WRITE)
        mme.shares.clear()
        with mme.accept() as link:
            setup = link.pdu(S1AP_SETUP)
            link.send(aper.vector("s1ap-s1-setup-response"))
            order(lab, procedure="configuration_update", action="refuse", cause="O&M intervention")
            answer = link.ask(aper.encode(30, [(87, REJECT, b"\5")]))
    assert dissect(lab, "s1ap", setup, "s1ap.id") == ["59,60,137"]
    assert answer.kind == FAILURE and dissect(lab, "s1ap", answer, "s1ap.misc") == ["3"]
