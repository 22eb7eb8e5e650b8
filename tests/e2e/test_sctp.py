"""SBc-AP, S1AP and the node link against peers that share no code with the daemon. These run on
the kernel's SCTP where there is one, as in `make test-system`."""
import signal
import socket
import time

import pytest

from lab import aper, links, programs
from lab.node import Node


def lte_cbc(lab, ppid=24):
    cbc = lab.sbcap(ppid)
    assert cbc.receive() == aper.vector("sbcap-pws-restart-indication")
    return cbc


def test_auto_says_which_sctp_it_chose(lab):
    chosen = "kernel" if links.KERNEL else "udp"
    assert lab.get("status")["sctp"] == chosen and f"SCTP: {chosen}" in lab.log()


def test_sbcap_write_and_stop(lab):
    with lte_cbc(lab) as cbc:
        cbc.send(aper.vector("sbcap-write-replace-request-cmas"))
        assert cbc.receive() == aper.vector("sbcap-write-replace-response-unknown-tai")
        assert cbc.received_ppid == 24
        assert cbc.receive() == aper.vector("sbcap-write-replace-indication")
        assert lab.delivery(1)["text_received"] == 2 * 256
        lab.http("POST", "cells/l2/lock")
        assert cbc.receive() == aper.vector("sbcap-pws-failure-indication")
        lab.http("POST", "cells/l2/unlock")
        assert cbc.pdu().procedure == 5
        assert cbc.ask(aper.vector("sbcap-stop-request")).raw == aper.vector("sbcap-stop-response")
        assert 25 in cbc.pdu(4).ies and lab.active() == []


def test_a_real_cbcs_requests_with_ppid_0(lab):
    with lte_cbc(lab, 0) as cbc:
        for id, name in enumerate(["etws-earthquake", "etws-text-only", "cmas-ucs2"], 1):
            assert cbc.ask(aper.vector(name)).ies[1] == b"\0"
            assert lab.delivery(id)["verdict"] == ("missed" if "ucs2" in name else "pass")
            assert cbc.ask(aper.vector(name + "-stop")).ies[1] == b"\0"
    assert lab.active() == []


def test_a_message_larger_than_one_read(lab):
    request = aper.sbcap_write(4353, 1, "big", tacs=range(2, 30000), indicate=True)
    assert len(request) > 2 * 65536
    with lte_cbc(lab) as cbc:
        assert cbc.ask(request).ies[1] == b"\0"
    assert [cell["name"] for cell in lab.get("warnings/1")["cells"]] == ["l3"]


def test_indications_can_be_kept_small(make_lab):
    lab = make_lab(programs.many_cells(300, "lte"),
                   "[sbcap]\nindication_cells = 150\n[nodeb]\nphones = none\n").start()
    with lab.sbcap() as cbc:
        cbc.ask(aper.sbcap_write(4353, 1, indicate=True))
        parts = [cbc.pdu(3), cbc.pdu(3)]
    assert [aper.count_of(part.ies[23][1:]) for part in parts] == [150, 150]
    assert max(len(part.raw) for part in parts) < 1500


def test_s1ap_toward_two_mmes(make_lab):
    servers = [links.SctpServer(18), links.SctpServer(18)]
    lab = make_lab(settings="[s1ap]\n" + "".join(f"mme = 127.0.0.1:{s.port}\n" for s in servers))
    lab.start()
    mmes = [server.accept() for server in servers]
    for mme in mmes:
        assert mme.receive() == aper.vector("s1ap-s1-setup-request") and mme.received_ppid == 18
    refused = time.monotonic()
    mmes[1].send(aper.vector("s1ap-s1-setup-failure")[:-1] + b"\x10")  # Time To Wait: 2 s
    assert mmes[1].receive() == aper.vector("s1ap-s1-setup-request")
    assert time.monotonic() - refused >= 2
    for mme in mmes:
        mme.send(aper.vector("s1ap-s1-setup-response"))
        assert mme.receive() == aper.vector("s1ap-pws-restart-indication")
        answer = mme.ask(aper.vector("s1ap-write-replace-request-etws-both-tai"))
        assert answer.raw == aper.vector("s1ap-write-replace-response-tai")
        assert mme.ask(aper.vector("s1ap-reset-all")).raw == aper.vector("s1ap-reset-acknowledge")
    assert [peer["state"] for peer in lab.get("peers")["peers"]] == ["up", "up"]
    assert len(lab.active()) == 1 and lab.delivery(1)["verdict"] == "pass"
    lab.http("POST", "cells/l2/lock")
    assert [mme.receive() for mme in mmes] == [aper.vector("s1ap-pws-failure-indication")] * 2

    mmes[0].abort()
    with servers[0].accept() as again, mmes[1]:
        assert again.receive() == aper.vector("s1ap-s1-setup-request")
    assert len(lab.active()) == 1


def test_ipv6(make_lab):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this host has no IPv6 loopback; `make test-system` runs this in a guest")
    lab = make_lab(host="::1").start()
    with lte_cbc(lab) as cbc, lab.sabp() as umts:
        assert cbc.ask(aper.sbcap_write(4353, 1)).ies[1] == b"\0"
        assert umts.ask(aper.sabp_write(4353, 0x10, [(1, 1)])).kind == aper.SUCCESS
    assert [lab.delivery(id)["verdict"] for id in (1, 2)] == ["pass", "pass"]


def test_nodes_connect_whenever_the_daemon_is_there(make_lab):
    lab = make_lab()
    lab.start_nodes()
    for ending in (signal.SIGTERM, signal.SIGKILL):
        lab.start_daemon().wait_for_cells()
        lab.stop("pwsd", ending)
    lab.start_daemon().wait_for_cells()


def test_a_node_that_dies_silently(lab):
    lab.running["nodes"].send_signal(signal.SIGSTOP)
    lab.wait_for_cells(0)
    assert "nothing heard for 4.6 s" in lab.log()
    lab.running["nodes"].send_signal(signal.SIGCONT)
    lab.wait_for_cells()


def test_a_node_written_from_the_proto_file(make_lab):
    lab = make_lab().start_daemon()
    node = Node(lab, "nb", version=7)
    assert node.first.setup.version == 1 and node.first.setup.cells[0].umts.np == 18
    node.run_cells()
    assert {run.channel for run in node.read().plans[0].runs} == {node.iub.MIB, node.iub.SIB5}
    lab.send(message_id=0x1102, serial=0xf010, warning_type="earthquake_and_tsunami",
             area={"cells": ["u1"]})
    run = next(run for run in node.read().plans[0].runs if run.channel == node.iub.PCH)
    page = aper.VECTORS["paging1_etws_steps_3_5"]["fields"]["transport_block_240"]
    assert (run.data.hex(), run.period) == (page, 1) and run.count > 30
    node.link.abort()


def test_a_second_node_cannot_take_a_name_in_use(lab):
    for name, why in [("nb", "another node of this name"), ("stranger", "no cell in")]:
        with (node := Node(lab, name)).link:
            assert why in node.first.refusal
    assert lab.get("status")["cells_up"] == 5
    programs.until(lambda: 'node "nb" refused' in lab.log())
