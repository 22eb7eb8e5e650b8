"""Crashes, aborts and loss. `make faults` runs the full numbers, and `make test` a short form."""
import contextlib
import http.client
import os
import random
import select
import signal
import socket
import threading
import time

import pytest

from lab import aper, links, programs
from lab.node import Node

FULL = os.environ.get("PWS_FAULTS") == "full"
KILLS, ABORTS, LOSSY_WARNINGS = (200, 1000, 20) if FULL else (6, 100, 2)
BOTH = [(1, 1), (1, 2)]


class Stream(threading.Thread):
    """Writes and kills on three interfaces until the daemon dies, noting what was acknowledged."""

    def __init__(self, lab, chance, on_air, next_id):
        super().__init__()
        self.lab, self.chance, self.on_air, self.next_id = lab, chance, on_air, next_id
        self.in_doubt, self.acknowledged, self.error, self.peers = None, 0, None, []

    def change(self, id, write):
        if id % 3 == 0:
            request = (aper.sabp_write(id, 1, BOTH, "x", False, 60) if write
                       else aper.sabp_kill(id, 1, BOTH))
            assert self.peers[0].ask(request).kind == aper.SUCCESS
        elif id % 3 == 1:
            request = (aper.sbcap_write(id, 1, "x", False, 60, 0) if write
                       else aper.sbcap_stop(id, 1))
            assert self.peers[1].ask(request).ies[1] == b"\0"
        elif write:
            assert self.lab.send(message_id=id, text="x", period_s=60)["stored"]
        else:
            (warning,) = [w for w in self.lab.active() if w["message_id"] == id]
            assert self.lab.http("DELETE", f"warnings/{warning['id']}").body["stored"]

    def run(self):
        try:
            while True:
                write = len(self.on_air) < self.chance.randrange(1, 20)
                self.next_id += write
                self.in_doubt = (5000 + self.next_id % 60000 if write
                                 else self.chance.choice(sorted(self.on_air)))
                self.change(self.in_doubt, self.in_doubt not in self.on_air)
                self.on_air ^= {self.in_doubt}
                self.acknowledged += 1
        except (OSError, http.client.HTTPException):
            pass  # the daemon has died
        except Exception as error:
            self.error = error


@pytest.mark.long
def test_sigkill_at_random_points(lab):
    chance, on_air, next_id, acknowledged, slowest_s = random.Random(1), set(), 0, 0, 0
    for _ in range(KILLS):
        stream = Stream(lab, random.Random(chance.random()), on_air, next_id)
        with lab.sabp() as cbc, lab.sbcap() as mme:
            mme.socket.settimeout(2)  # SCTP over UDP has nobody left to say that it has ended
            stream.peers = [cbc, mme]
            stream.start()
            time.sleep(chance.uniform(0.02, 0.3))
            lab.stop("pwsd", signal.SIGKILL)
            killed = time.monotonic()
            lab.start_daemon().wait_for_cells()
            slowest_s = max(slowest_s, time.monotonic() - killed)
            stream.join()
        assert stream.error is None
        restored = lab.active()
        on_air = {warning["message_id"] for warning in restored}
        assert on_air ^ stream.on_air <= {stream.in_doubt}
        assert all(warning["cells_active"] == warning["cells_total"] for warning in restored)
        next_id, acknowledged = stream.next_id, acknowledged + stream.acknowledged
    assert acknowledged > KILLS and "may be missing" not in lab.log()
    print(f"\n{KILLS} kills, {acknowledged} changes acknowledged; every cell was back on the air "
          f"within {slowest_s:.2f} s")


def abort_tcp(port, request, stage):
    with contextlib.suppress(ConnectionError), links.tcp(port) as link:
        link.send([b"", request[:len(request) // 2], request][stage])


def abort_sctp(port, ppid, request, stage):
    with contextlib.suppress(ConnectionError), links.sctp(port, ppid, wait=stage > 0) as link:
        if stage == 1 and not links.KERNEL:
            link.send(request[:len(request) // 2], whole=False)
        elif stage:
            link.send(request)


def test_peers_that_abort(make_lab):
    """While connecting, mid-message, and with an answer pending."""
    lab = make_lab(programs.CELLS + "spare,umts,spare,001-01,2,1,,,,\n").start_daemon()
    lab.start_nodes("--node", "nb", "--node", "nb2", "--node", "pws-enb")
    lab.wait_for_cells(5)
    lab.send(warning_type="tsunami", text="Goes on", period_s=1)
    hello = bytes.fromhex("0801" "1209" "0801" "1205") + b"spare"
    post = (b"POST /api/v1/cells/spare/unlock HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Type: application/json\r\nContent-Length: 2\r\n\r\n{}")
    for n in range(3 * ABORTS):
        abort_tcp(lab.ports["sabp"], aper.sabp_write(50, 1, BOTH, "x", False), n % 3)
        abort_tcp(lab.ports["admin"], post, n % 3)
        abort_sctp(lab.ports["sbcap"], 24, aper.sbcap_write(4371, 1, "x", False), n % 3)
        abort_sctp(lab.ports["iub"], 0, hello, n % 3)
    programs.until(lambda: lab.get("peers")["total"] == 0)
    assert lab.get("status")["cells_up"] == 5
    assert lab.delivery(1)["cells_by_verdict"]["pass"] == 5
    with lab.sabp() as cbc, lab.sbcap() as mme:
        assert cbc.ask(aper.sabp_kill(50, 1, BOTH)).kind == aper.SUCCESS
        assert mme.ask(aper.sbcap_stop(4371, 1)).ies[1] == b"\0"


def test_an_mme_that_aborts(make_lab):
    server = links.SctpServer(18)
    lab = make_lab(settings=f"[s1ap]\nmme = 127.0.0.1:{server.port}\n").start()
    request = aper.vector("s1ap-write-replace-request-cmas-cells-coordinates")
    for n in range(ABORTS if FULL else 4):  # the eNB waits up to a second between attempts
        with server.accept() as mme:
            if n % 3:
                mme.pdu(17)
                mme.send(aper.vector("s1ap-s1-setup-response"))
                mme.send(request[:20] if n % 3 == 1 else request)
    with server.accept() as mme:  # an abort may have discarded every request so far unread
        mme.pdu(17)
        mme.send(aper.vector("s1ap-s1-setup-response"))
        mme.send(request)
        assert mme.pdu(36).kind == aper.SUCCESS
    assert lab.delivery(1)["verdict"] == "pass"


def test_a_node_that_stops_reading(make_lab):
    lab = make_lab().start_daemon()
    lab.start_nodes("--node", "nb2", "--node", "pws-enb")
    node = Node(lab, "nb")
    node.run_cells()
    lab.wait_for_cells()
    lab.send(warning_type="tsunami", text="For the others", period_s=1)
    with node.link, pytest.raises(OSError):
        for _ in range(60):
            node.say()
            time.sleep(0.5)
            if lab.get("cells/u1")["state"] == "down":
                while True:
                    node.read()
    report = lab.delivery(1)
    assert report["cells_by_verdict"]["pass"] == 4 and report["verdict"] == "missed"
    assert lab.get("warnings/1")["cells"][0]["broadcasts"] == 0


@contextlib.contextmanager
def lossy_path(port, percent):
    """From 127.0.0.2 to 127.0.0.1, on one UDP port. Yields how many datagrams it has dropped."""
    chance, dropped, running = random.Random(2), [0], [True]
    front, backs = socket.socket(type=socket.SOCK_DGRAM), {}
    front.bind(("127.0.0.2", port))

    def relay():
        while running[0]:
            nodes = {back: node for node, back in backs.items()}
            for ready in select.select([front, *nodes], [], [], 0.1)[0]:
                datagram, sender = ready.recvfrom(65536)
                if ready is front and sender not in backs:
                    backs[sender] = socket.socket(type=socket.SOCK_DGRAM)
                if chance.randrange(100) < percent:
                    dropped[0] += 1
                elif ready is front:
                    backs[sender].sendto(datagram, ("127.0.0.1", port))
                else:
                    front.sendto(datagram, nodes[ready])

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield dropped
    finally:
        running[0] = False
        thread.join()
        for one in (front, *backs.values()):
            one.close()


@pytest.mark.long
def test_5_percent_loss_on_the_node_link(make_lab):
    lab = make_lab(programs.many_cells(30, "umts") + programs.many_cells(30, "lte"),
                   "[sctp]\ntransport = udp\n[nodeb]\nconnect = 127.0.0.2:PORT\n")
    lab.config.write_text(lab.config.read_text().replace("PORT", str(lab.ports["iub"])))
    with lossy_path(lab.ports["iub"], 5) as dropped:
        lab.start()
        for n in range(1, LOSSY_WARNINGS + 1):
            sent = lab.send(warning_type="tsunami", text=f"Number {n}", period_s=2, broadcasts=2)
            assert sent["results"] == {"done": 60}
            programs.until(lambda: lab.get(f"warnings/{n}/delivery?limit=0")["verdict"] == "pass")
            programs.until(lambda: lab.get(f"warnings/{n}/delivery?limit=0")["sent"] == {
                "cells": 60, "broadcasts": 120})
    assert dropped[0] > 10
    print(f"\n{dropped[0]} datagrams dropped, {lab.metrics()['pwsd_frames_late_total']:.0f} of "
          f"{lab.metrics()['pwsd_frames_total']:.0f} frames late and made good")
