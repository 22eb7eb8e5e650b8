"""SABP over TCP, from a plain client."""
import socket
import time

import pytest

from lab import aper, links, programs, tshark

BOTH = [(1, 1), (1, 2)]


def test_a_reference_request_reaches_the_air(make_lab):
    lab = make_lab(settings=tshark.AMPLE_LEAD).start(captures=True)
    before = time.time()
    with lab.sabp() as cbc:
        answer = cbc.ask(aper.vector("write_replace_etws_primary_and_secondary"))
    assert answer.raw == aper.vector("write_replace_complete_new")
    report = lab.delivery(1)
    assert report["verdict"] == "pass" and report["phones_alerted"] == 2 * 394
    lab.stop("nodes")

    capture = lab.folder / "air/u1.pcapng"
    tshark.assert_clean(capture)
    pages = tshark.fields(capture, "rrc.pagingType1_element", "fp.pch.cfn", "rrc.warningType",
                          "rrc.messageIdentifier", "rrc.serialNumber", "frame.time_epoch")
    assert {int(page[0]) % 128 for page in pages} == set(range(128))
    assert {tuple(page[1:4]) for page in pages} == {("0580", "1102", "f010")}
    assert before < float(pages[0][4]) < time.time()
    assert set(tshark.values(capture, "fp.pch.pi-bitmap")) == {"ffffc0"}
    security = aper.VECTORS["etws_primary_ccch_with_security"]["fields"]["warningSecurityInfo"]
    assert set(tshark.values(capture, "rrc.dummy", "rrc.dummy && fp")) == {security}
    assert tshark.values(capture, "gsm_cbs.message_content")[0].startswith(
        "Earthquake and tsunami warning. Move to high ground now.")


def test_pdus_split_across_reads_and_packed_into_one(lab):
    with lab.sabp() as cbc, lab.sabp() as other:
        cbc.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for at, octet in enumerate(aper.sabp_write(50, 1, BOTH, "one", False)):
            cbc.send(bytes([octet]))
            if at < 8:  # a second CBC is served meanwhile
                assert other.ask(aper.vector("load_query")).kind == aper.SUCCESS
        assert cbc.pdu().kind == aper.SUCCESS
        cbc.send((aper.sabp_kill(50, 1, BOTH) + aper.sabp_write(50, 1, BOTH, "two", False)) * 100)
        cbc.socket.shutdown(socket.SHUT_WR)
        assert [cbc.pdu()[:2] for _ in range(200)] == [(aper.SUCCESS, 1), (aper.SUCCESS, 0)] * 100


def test_65535_areas_in_both_directions(lab):
    with lab.sabp() as cbc:
        answer = cbc.ask(aper.sabp_write(4353, 1, [(1, sac) for sac in range(1, 65536)], "big"))
    assert answer.kind == aper.FAILURE
    assert aper.count_of(answer.ies[8]) == 2
    assert answer.ies[5] == aper.u16(65532) + b"".join(
        b"\0" + aper.PLMN + aper.u16(1) + aper.u16(sac) + b"\3" for sac in range(3, 65536))


def test_undecodable_input_harms_nothing(lab):
    with lab.sabp() as cbc:
        for rubbish in [b"GET / HTTP/1.1\r\n\r\n", bytes.fromhex("00000003000001")]:
            cbc.send(rubbish)
            assert cbc.receive() == aper.vector("error_indication_transfer_syntax")
        assert cbc.ask(aper.sabp_write(4353, 1, BOTH)).kind == aper.SUCCESS


@pytest.mark.long
def test_a_pdu_that_is_too_long_or_never_ends(lab):
    request, error = aper.sabp_write(4353, 1, BOTH), aper.vector("error_indication_transfer_syntax")
    with lab.sabp() as slow, lab.sabp() as endless:
        slow.send(request[:-1])
        endless.send((request[:3] + (b"\xc4" + bytes(65536)) * 33)[:2 ** 21 + 1])
        assert endless.receive() == error and endless.socket.recv(1) == b""
        assert slow.receive() == error
        assert slow.ask(request).kind == aper.SUCCESS


def test_the_cbc_is_told_when_a_node_drops_and_returns(make_lab):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(links.TIMEOUT_S)
        lab = make_lab(programs.CELLS.split("l1")[0],
                       f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n").start_daemon()

        def told():
            with links.Tcp(server.accept()[0]) as rnc:
                return rnc.pdu()

        lab.start_nodes("--node", "nb2")
        assert told()[1:3] == (4, {15: aper.sais([(1, 2)]), 12: b"\0"})  # RESTART, data lost
        with lab.sabp() as cbc:
            answer = cbc.ask(aper.sabp_write(4353, 1, BOTH, "until killed", period=1))
        assert answer.kind == aper.FAILURE and answer.ies[5].hex() == "00000000f1100001000109"
        lab.stop("nodes")
        assert told().raw == aper.vector("failure")
        lab.start_nodes("--node", "nb2", "--pcap-dir", lab.folder / "air")
        assert told()[1:3] == (4, {15: aper.sais([(1, 2)]), 12: b"\x80"})  # data available
    sent = lab.get("warnings/1")["cells"][1]["broadcasts"]
    programs.until(lambda: lab.get("warnings/1")["cells"][1]["broadcasts"] > sent + 1)
    lab.stop("nodes")
    assert len(tshark.values(lab.folder / "air/u2.pcapng", "rrc.pagingType1_element")) >= 128
    assert tshark.values(lab.folder / "air/u2.pcapng", "gsm_cbs.message_content")


def test_the_allow_list_and_the_connection_limit(make_lab):
    lab = make_lab(settings="[sabp]\nallow = 127.0.0.1/32\n").start()

    def is_served(source="127.0.0.1"):
        try:
            with links.tcp(lab.ports["sabp"], source=source) as cbc:
                return bool(cbc.ask(aper.vector("load_query")))
        except ConnectionError:
            return False

    assert not is_served("127.0.0.2")
    crowd = [lab.sabp() for _ in range(64)]
    assert not is_served()
    crowd.pop().abort()
    programs.until(is_served)
