"""What pwsd owes its CBCs and MMEs when they do not read, go away, or crowd each other out.
These run on the kernel's SCTP where there is one."""
import contextlib
import select
import socket

import pytest

from lab import aper, links, programs

UMTS = "u1,umts,nb,001-01,1,1,,,,\nu2,umts,nb,001-01,1,2,,,,\n"
LTE = "l1" + programs.CELLS.split("l1")[1]
QUIET = "[nodeb]\nphones = none\n"
RESTART, FAILURE = "sbcap-pws-restart-indication", "sbcap-pws-failure-indication"
LOST, AVAILABLE = b"\0", b"\x80"


def unasked(lab):
    """The summaries of what pwsd has sent of its own accord, oldest first."""
    entries = sorted(lab.get("history")["requests"], key=lambda entry: entry["number"])
    return [entry["summary"] for entry in entries if not entry["request"]]


@pytest.fixture
def cbc_server():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(links.TIMEOUT_S)
        yield server


def lab_telling(make_lab, server):
    return make_lab(UMTS, QUIET + f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n").start()


def close_unread(server):
    """Once TCP has the PDU, and has acknowledged it."""
    with server.accept()[0] as connection:
        assert select.select([connection], [], [], links.TIMEOUT_S)[0]


def read_and_close(server, count=1):
    with links.Tcp(server.accept()[0]) as rnc:
        return sorted(rnc.pdu()[1:3] for _ in range(count))


def test_a_restart_that_the_cbc_did_not_read_is_sent_again(make_lab, cbc_server):
    lab = lab_telling(make_lab, cbc_server)
    close_unread(cbc_server)
    close_unread(cbc_server)
    assert read_and_close(cbc_server) == [(4, {15: aper.sais([(1, 1), (1, 2)]), 12: LOST})]
    assert unasked(lab) == ["RESTART, data lost, for 2 areas" + end
                            for end in ("", ", sent again", ", sent again")]
    programs.until(lambda: "error" not in lab.get("peers")["peers"][0])
    lab.http("POST", "cells/u1/lock")
    assert read_and_close(cbc_server) == [(6, {15: aper.sais([(1, 1)])})]
    lab.http("POST", "cells/u1/unlock")
    assert read_and_close(cbc_server) == [(4, {15: aper.sais([(1, 1)]), 12: AVAILABLE})]


def test_a_peer_is_owed_indications_until_they_have_arrived(make_lab, cbc_server):
    lab = lab_telling(make_lab, cbc_server)
    close_unread(cbc_server)
    assert lab.peers()[0]["indications_owed"]
    read_and_close(cbc_server)
    programs.until(lambda: not lab.peers()[0]["indications_owed"])
    with lab.sabp() as cbc:
        lab.http("POST", "cells/u1/lock")
        cbc.ask(aper.sabp_write(4352, 1, [(1, 2)]))
        assert {peer["direction"]: peer["indications_owed"] for peer in lab.peers()} == {
            "outgoing": True, "incoming": False}


def test_a_peer_that_has_never_answered_is_owed_indications(make_lab):
    nobody = f"127.0.0.1:{links.free_port()}"
    lab = make_lab(settings=QUIET + f"[sabp]\ncbc = {nobody}\n[s1ap]\nmme = {nobody}\n"
                   f"[sbcap east]\nconnect = {nobody}\n").start()
    assert {(peer["interface"], peer["indications_owed"]) for peer in lab.peers()} == {
        ("sabp", True), ("sbcap", True), ("s1ap", True)}


def test_what_is_sent_again_is_true_by_then(make_lab, cbc_server):
    lab = lab_telling(make_lab, cbc_server)
    with cbc_server.accept()[0] as unread:
        assert select.select([unread], [], [], links.TIMEOUT_S)[0]
        lab.http("POST", "cells/u2/lock")
    assert read_and_close(cbc_server, 2) == [(4, {15: aper.sais([(1, 1)]), 12: LOST}),
                                             (6, {15: aper.sais([(1, 2)])})]
    lab.http("POST", "cells/u2/unlock")  # the CBC has never heard that this one lost its data
    assert read_and_close(cbc_server) == [(4, {15: aper.sais([(1, 2)]), 12: LOST})]


def test_a_cbc_that_aborts_is_told_again_though_another_has_heard(make_lab):
    lab = make_lab(LTE, QUIET).start()
    with links.sctp(lab.ports["sbcap"], 24, source="127.0.0.2") as other:
        assert other.receive() == aper.vector(RESTART)
        for _ in range(2):
            with lab.sbcap() as cbc:
                assert cbc.receive() == aper.vector(RESTART)
            programs.until(lambda: lab.get("peers")["total"] == 1)
        lab.http("POST", "cells/l2/lock")  # while it is away
        assert other.receive() == aper.vector(FAILURE)
        with lab.sbcap() as cbc:
            assert cbc.pdu(5).ies[30][0] + 1 == 2  # the length of the Restarted-Cell-List
            assert cbc.receive() == aper.vector(FAILURE)


def test_an_mme_that_aborts_is_told_again(make_lab):
    server = links.SctpServer(18)
    make_lab(LTE, QUIET + f"[s1ap]\nmme = 127.0.0.1:{server.port}\n").start()
    for _ in range(2):
        with server.accept() as mme:
            mme.pdu(17)
            mme.send(aper.vector("s1ap-s1-setup-response"))
            assert mme.receive() == aper.vector("s1ap-pws-restart-indication")


def test_a_write_indication_is_sent_again_without_the_cells_that_have_failed(make_lab):
    lab = make_lab(LTE, QUIET).start()
    with lab.sbcap() as cbc:
        cbc.ask(aper.sbcap_write(4353, 1, "text", indicate=True))
        assert aper.count_of(cbc.pdu(3).ies[23][1:]) == 3
    lab.http("POST", "cells/l2/lock")
    with lab.sbcap() as cbc:
        assert aper.count_of(cbc.pdu(3).ies[23][1:]) == 2
    assert unasked(lab)[-1] == "WRITE-REPLACE WARNING INDICATION, sent again"


def test_a_cell_that_leaves_the_list_is_reported_to_a_cbc_that_was_away(make_lab):
    lab = make_lab(LTE, QUIET).start()
    lab.configure("".join(row for row in LTE.splitlines(True) if not row.startswith("l2")), QUIET)
    assert lab.http("POST", "reload").status == 200
    with lab.sbcap() as cbc:
        assert cbc.pdu(6).raw == aper.vector(FAILURE)


def test_one_host_cannot_keep_every_connection_from_another(make_lab):
    lab = make_lab(UMTS, QUIET).start()
    query = aper.vector("load_query")
    with contextlib.ExitStack() as stack:
        crowd = [stack.enter_context(lab.sabp()) for _ in range(64)]
        assert all(cbc.ask(query) for cbc in reversed(crowd))
        with links.tcp(lab.ports["sabp"], source="127.0.0.2") as other:
            assert other.ask(query)
            with pytest.raises(ConnectionError):
                crowd[-1].receive()  # it had been quiet for longest
            with pytest.raises(ConnectionError), lab.sabp() as one_more:
                one_more.ask(query)
            assert other.ask(query) and crowd[0].ask(query)


def test_cells_that_do_not_return_with_the_daemon_are_reported(make_lab, cbc_server):
    lab = lab_telling(make_lab, cbc_server)
    with links.Tcp(cbc_server.accept()[0]) as rnc:
        assert rnc.pdu(4).ies[12] == LOST
        assert rnc.socket.recv(1) == b""  # pwsd closes once it counts as arrived
    lab.stop("pwsd")
    lab.stop("nodes")
    lab.start_daemon()
    both = aper.sais([(1, 1), (1, 2)])
    assert read_and_close(cbc_server) == [(6, {15: both})]
    lab.start_nodes()
    assert read_and_close(cbc_server) == [(4, {15: both, 12: AVAILABLE})]
