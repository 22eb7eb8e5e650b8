"""Whole nodes that are locked and restarted over REST, and what their peers are told."""
import signal
import socket

import pytest

from lab import aper, links, observe, programs, requests

UMTS = "u1,umts,nb,001-01,1,1,,,,\nu2,umts,nb,001-01,1,2,,,,\n"
LTE = "l1" + programs.CELLS.split("l1")[1]
QUICK = "[profile default]\npaging_cycle_ms = 640\npaging_cycles = 1\n[nodeb]\nphones = idle\n"
AREAS = [(1, 1), (1, 2)]
ECGIS = [aper.PLMN + (eci << 4).to_bytes(4, "big") for eci in (0x19B01, 0x19B02, 0x19B03)]
SABP_RESTART, SABP_FAILURE = 4, 6
LOST, AVAILABLE = b"\0", b"\x80"


def order(lab, path, body=None):
    reply = lab.http("POST", f"nodes/{path}", body)
    assert reply.status == 200, reply.body
    return reply.body


def test_a_sabp_cbc_is_told_whether_the_data_is_lost(make_lab):
    def told():
        with links.Tcp(server.accept()[0]) as rnc:
            pdu = rnc.pdu()
        programs.until(lambda: any(peer["state"] == "idle" for peer in lab.peers()))
        assert pdu.ies[15] == aper.sais(AREAS)
        return pdu.procedure, pdu.ies.get(12)

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(links.TIMEOUT_S)
        lab = make_lab(UMTS, QUICK + f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n"
                       "[daemon]\nafter_restart = forget\n").start()
        assert told() == (SABP_RESTART, LOST)
        write = aper.sabp_write(4353, 1, AREAS, "Go up")
        with lab.sabp() as cbc:
            cbc.ask(write)
            assert lab.delivery(1)["verdict"] in observe.IN_TIME_OR_NOT
            assert order(lab, "nb/restart")["cells_up"] == 2
            assert told() == (SABP_RESTART, AVAILABLE)
            assert lab.get("warnings/1")["cells_active"] == 2

            assert order(lab, "nb/lock")["cells_up"] == 0
            assert told() == (SABP_FAILURE, None)
            assert order(lab, "nb/restart", {"lose_data": True})["state"] == "up"
            assert told() == (SABP_RESTART, LOST)
            assert lab.get("warnings/1")["state"] == "forgotten"
            assert cbc.ask(write).kind == aper.SUCCESS
        assert [warning["id"] for warning in lab.active()] == [1]
        assert lab.delivery(1)["verdict"] in observe.IN_TIME_OR_NOT


def test_a_cbc_and_an_mme_get_one_indication_for_the_whole_enb(make_lab):
    def assert_told(kind):
        for link, protocol in [(cbc, "sbcap"), (enb, "s1ap")]:
            pdu, like = link.pdu(), aper.decode(aper.vector(f"{protocol}-pws-{kind}-indication"))
            assert pdu.procedure == like.procedure and pdu.ies.keys() == like.ies.keys()
            assert all(ecgi in pdu.raw for ecgi in ECGIS)

    with requests.Mme() as mme:
        lab = make_lab(LTE, QUICK + mme.settings).start()
        (enb,) = mme.set_up(1).values()
        with lab.sbcap() as cbc:
            assert_told("restart")
            for action, kind in [("lock", "failure"), ("unlock", "restart"), ("restart", "restart"),
                                 ("lock", "failure"), ("restart", "restart")]:
                order(lab, f"pws-enb/{action}")
                assert_told(kind)


def test_a_locked_node_shows_as_locked_and_the_log_says_who_asked(lab):
    assert order(lab, "pws-enb/lock") == order(lab, "pws-enb/lock") == lab.get("nodes/pws-enb")
    assert [node["name"] for node in lab.get("nodes?state=locked")["nodes"]] == ["pws-enb"]
    assert lab.http("POST", "cells/l1/unlock").body["state"] == "locked"
    assert lab.get("cells?state=locked")["total"] == 3 and lab.get("status")["cells_up"] == 2
    order(lab, "pws-enb/restart", {"lose_data": True})
    assert lab.get("status")["cells_up"] == 5
    (line,) = programs.until(lambda: lab.log_lines("/nodes/pws-enb/restart, 200: data lost"))
    assert " 127.0.0.1:" in line


@pytest.mark.parametrize("path, body, status, words", [
    ("none/lock", None, 404, 'no node "none"'), ("none/restart", {}, 404, 'no node "none"'),
    ("nb/restart", {"lose_data": "yes"}, 400, "true or false"),
    ("nb/restart", {"loose_data": True}, 400, "loose_data"), ("nb/restart", [], 400, "object"),
    ("nb/restart", None, 409, "not connected")])
def test_orders_that_are_refused(make_lab, path, body, status, words):
    reply = make_lab().start_daemon().http("POST", f"nodes/{path}", body)
    assert reply.status == status and words in reply.body["detail"]


def test_the_orders_need_the_write_token(make_lab):
    lab = make_lab(settings="[admin]\ntoken_file = write\nread_token_file = read\n")
    for name in ("write", "read"):
        (lab.folder / name).write_text(f"the-token-to-{name}-with")
    lab.start_daemon()
    reading = {"Authorization": "Bearer the-token-to-read-with"}
    for action in ("lock", "unlock", "restart"):
        assert lab.http("POST", f"nodes/nb/{action}").status == 401
        assert lab.http("POST", f"nodes/nb/{action}", headers=reading).status == 403
    assert lab.http("GET", "nodes/nb", headers=reading).body["state"] == "down"


def test_a_crash_does_not_bring_back_what_a_restart_lost(make_lab):
    lab = make_lab(UMTS, QUICK).start()
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(4353, 1, AREAS, "Go up"))
    assert order(lab, "nb/restart", {"lose_data": True})["stored"]
    lab.stop("pwsd", signal.SIGKILL)
    assert lab.start_daemon().get("warnings/1")["state"] == "forgotten"
