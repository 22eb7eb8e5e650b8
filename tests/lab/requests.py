"""Writes with any of their optional IEs, and an MME that serves several eNBs."""
import collections
import select
import time

from lab import aper, links
from lab.aper import IGNORE, REJECT, u16

EARTHQUAKE, TSUNAMI = 0x0180, 0x0380
BACKGROUND = b"\x20"
CIRCLE = bytes.fromhex("3028b2beb38d91600140")  # one shape of Warning Area Coordinates
SABP_KILL, SABP_STATUS_QUERY, SABP_RESTART = 1, 3, 4
SBCAP_RESTART = 5


def present(*ies):
    return [ie for ie in ies if ie[2] is not None]


def number(value):
    return None if value is None else u16(value)


def sized(octets):
    return None if octets is None else u16(len(octets) - 1) + octets


def global_enb_id(enb):
    """Of a macro eNB (TS 36.413 9.2.1.37)."""
    return b"\0" + aper.PLMN + b"\0" + (enb << 4).to_bytes(3, "big")


def sabp_write(id, serial, areas, content, type=None, period=5, count=0, old_serial=None,
               category=None):
    """TS 25.419 9.1.3"""
    paging = [] if type is None else [(18, IGNORE, b"\0"), (19, IGNORE, u16(type))]
    return aper.encode(0, present(
        (6, REJECT, u16(id)), (7, REJECT, u16(serial)), (10, IGNORE, number(old_serial)),
        (15, REJECT, aper.sais(areas)), (1, IGNORE, category), (13, REJECT, u16(period - 1)),
        (9, REJECT, u16(count)), (4, REJECT, b"\1"),
        (0, REJECT, u16(8 * len(content) - 1) + content)), paging)


def sabp_about(procedure, id, serial, areas):
    """KILL and MESSAGE STATUS QUERY have the same IEs."""
    return aper.encode(procedure, [(6, REJECT, u16(id)), (10, REJECT, u16(serial)),
                                   (15, REJECT, aper.sais(areas))])


def sabp_causes(answer):
    """The Failure List, by LAC and SAC."""
    items = answer.ies.get(5, b"")[2:]
    return {(int.from_bytes(items[at + 4:at + 6], "big"),
             int.from_bytes(items[at + 6:at + 8], "big")): items[at + 8]
            for at in range(0, len(items), 9)}


def sabp_restarts(server):
    """Each RESTART to a listening CBC, over as many connections as the RNC opens."""
    server.settimeout(links.TIMEOUT_S)
    while True:
        pdus = []
        with server.accept()[0] as connection:
            rnc = links.Tcp(connection)
            try:
                while True:
                    pdus.append(rnc.pdu())
            except ConnectionResetError:
                pass  # whoever opened the connection closes it (TS 25.419 5)
        yield from (pdu for pdu in pdus if pdu.procedure == SABP_RESTART)


def sbcap_write(id, serial, content=None, type=None, period=5, count=100, concurrent=False,
                enb=None, coordinates=None):
    """TS 29.168 4.3.4.2.1"""
    return aper.encode(0, present(
        (5, REJECT, u16(id)), (11, REJECT, u16(serial)), (10, REJECT, u16(period)),
        (7, REJECT, u16(count)), (18, IGNORE, number(type)), (3, IGNORE, content and b"\1"),
        (16, IGNORE, sized(content)), (20, REJECT, b"\0" if concurrent else None),
        (28, IGNORE, enb and global_enb_id(enb)), (46, IGNORE, sized(coordinates))))


def sbcap_restart(cbc, enb):
    """Waits for an eNB's PWS Restart Indication."""
    while cbc.pdu(SBCAP_RESTART).ies[28] != global_enb_id(enb):
        continue


def s1ap_write(id, serial, content=None, type=None, period=5, count=100, tac=None):
    """TS 36.413 9.1.13.1"""
    return aper.encode(36, present(
        (111, REJECT, u16(id)), (112, REJECT, u16(serial)),
        (113, IGNORE, tac and b"\x20" + u16(0) + b"\0" + aper.PLMN + u16(tac)),
        (114, REJECT, u16(period)), (115, REJECT, u16(count)), (116, IGNORE, number(type)),
        (118, IGNORE, content and b"\1"), (119, IGNORE, sized(content))))


class Share:
    """One association's part of the MME's UDP socket, as links.UdpSctp uses it."""

    def __init__(self, mme, sender):
        self.mme, self.sender, self.packets = mme, sender, collections.deque()

    def recvfrom(self, size):
        deadline = time.monotonic() + links.TIMEOUT_S
        while not self.packets:
            self.mme.sort_packet(deadline)
        return self.packets.popleft(), self.sender

    def send(self, packet):
        self.mme.server.socket.sendto(packet, self.sender)

    def settimeout(self, value=None):
        """The socket is the MME's to set up and to close."""

    connect = close = settimeout


class Mme:
    """Takes an association from each eNB."""

    def __init__(self):
        self.server = links.SctpServer(18)
        self.address = f"127.0.0.1:{self.server.port}"
        self.settings = f"[s1ap]\nmme = {self.address}\n"
        self.shares, self.waiting, self.links = {}, [], []

    def sort_packet(self, deadline):
        """The deadline is the caller's, because other eNBs may go on speaking for ever."""
        left_s = deadline - time.monotonic()
        assert left_s > 0 and select.select([self.server.socket], [], [], left_s)[0], (
            "the eNB does not speak")
        packet, sender = self.server.socket.recvfrom(65536)
        source = sender, packet[:2]  # associations may share a UDP port, but not an SCTP port
        if source not in self.shares:
            self.shares[source] = Share(self, sender)
            self.waiting.append(links.UdpSctp(self.shares[source], self.server.ppid))
        self.shares[source].packets.append(packet)

    def accept(self):
        """Every attempt is answered, because an eNB may have given up on its earlier ones."""
        if links.KERNEL:
            return self.server.accept()
        deadline = time.monotonic() + links.TIMEOUT_S
        while True:
            for link in self.waiting:
                while link.socket.packets and not link.up:
                    link.poll()
                if link.up:
                    self.waiting.remove(link)
                    return link
            self.sort_packet(deadline)

    def set_up(self, count, refuse=()):
        """Answers so many S1 SETUP REQUESTs, and returns the links by eNB name."""
        enbs = {}
        while len(enbs) < count:
            self.links.append(link := self.accept())
            name = link.pdu(17).ies[60][2:].decode()
            link.send(aper.vector("s1ap-s1-setup-failure")[:-1] + b"\x50"  # Time To Wait: 60 s
                      if name in refuse else aper.vector("s1ap-s1-setup-response"))
            enbs[name] = link
        return enbs

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for link in self.links:
            link.abort()
        self.server.socket.close()
