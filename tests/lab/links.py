"""Message links for test peers: TCP, the kernel's SCTP, and just enough SCTP over UDP
(RFC 9260, RFC 6951) for loopback, where nothing is lost."""
import contextlib
import os
import random
import select
import socket
import struct
import time

from lab import aper

TIMEOUT_S = 20
DATA, INIT, INIT_ACK, SACK, HEARTBEAT, HEARTBEAT_ACK, ABORT, SHUTDOWN, SHUTDOWN_ACK = range(9)
COOKIE_ECHO, COOKIE_ACK = 10, 11
FRAGMENT = 1200
# These lie below the range that the kernel hands out, so that no outgoing connection takes one.
# Nor are they those of the example configurations, which tests replace by searching for them.
PORT_BLOCKS = range(9000, 25400, 100)


def has_kernel_sctp():
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
        return True
    except OSError:
        return False


KERNEL = has_kernel_sctp()


def family(host):
    return socket.AF_INET6 if ":" in host else socket.AF_INET


class Link:
    def pdu(self, procedure=None):
        """The next PDU, or the next one of this procedure."""
        while True:
            pdu = aper.decode(self.receive())
            if procedure in (None, pdu.procedure):
                return pdu

    def ask(self, request):
        self.send(request)
        return self.pdu(request[1])

    def peer_host(self):
        return self.socket.getpeername()[0]

    def abort(self):
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.abort()


class Tcp(Link):
    def __init__(self, connection):
        self.socket, self.buffer = connection, b""
        connection.settimeout(TIMEOUT_S)

    def send(self, data):
        self.socket.sendall(data)

    def __exit__(self, *error):
        """As a program closes: in order if it has read everything, and otherwise with a reset."""
        self.socket.close()

    def receive(self):
        while True:
            try:
                end = aper.read_open_type(self.buffer, 3)[1]
                message, self.buffer = self.buffer[:end], self.buffer[end:]
                return message
            except IndexError:
                more = self.socket.recv(1 << 20)
                if not more:
                    raise ConnectionResetError from None
                self.buffer += more


class TcpClient(Tcp):
    def __exit__(self, *error):
        self.abort()


class KernelSctp(Link):
    def __init__(self, connection, ppid):
        self.socket, self.ppid = connection, ppid
        connection.settimeout(TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_SCTP, 11, b"\1")  # SCTP_EVENTS: report the PPID
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 21)

    def send(self, data):
        info = bytes(8) + struct.pack(">I", self.ppid) + bytes(20)
        self.socket.sendmsg([data], [(socket.IPPROTO_SCTP, 1, info)])

    def receive(self):
        message, flags = b"", 0
        while not flags & socket.MSG_EOR:
            part, info, flags, _ = self.socket.recvmsg(65536, 256)
            if not part:
                raise ConnectionResetError
            message += part
        self.received_ppid = struct.unpack(">I", info[0][2][8:12])[0]
        return message


def crc_entry(value):
    for _ in range(8):
        value = value >> 1 ^ (0x82f63b78 if value & 1 else 0)
    return value


CRC32C = [crc_entry(octet) for octet in range(256)]


class UdpSctp(Link):
    def __init__(self, udp, ppid):
        self.socket, self.ppid = udp, ppid
        udp.settimeout(TIMEOUT_S)
        self.tag = int.from_bytes(os.urandom(4), "big") | 1
        self.peer_tag = self.tsn = self.acknowledged = self.sequence = 0
        self.ports = self.peer_tsn = None
        self.up, self.partial, self.messages = False, b"", []

    def chunk(self, type, value=b"", flags=0):
        chunk = struct.pack(">BBH", type, flags, 4 + len(value)) + value + bytes(-len(value) % 4)
        head, crc = struct.pack(">HHI", *self.ports, self.peer_tag), 0xffffffff
        for octet in head + bytes(4) + chunk:
            crc = crc >> 8 ^ CRC32C[(crc ^ octet) & 0xff]
        self.socket.send(head + struct.pack("<I", crc ^ 0xffffffff) + chunk)

    def init_fields(self):
        return struct.pack(">IIHHI", self.tag, 1 << 22, 1, 1, 1)

    def take_init(self, value):
        self.peer_tag, _, _, _, first_tsn = struct.unpack(">IIHHI", value[:16])
        self.peer_tsn = first_tsn - 1 & 0xffffffff

    @staticmethod
    def items(data):
        """Chunks and parameters both have their length in their third and fourth octets."""
        while data:
            size = int.from_bytes(data[2:4], "big")
            yield data[0], data[1], data[4:size]
            data = data[size + -size % 4:]

    def take_data(self, flags, value):
        tsn, _, _, self.received_ppid = struct.unpack(">IHHI", value[:12])
        if tsn == self.peer_tsn + 1 & 0xffffffff:
            self.peer_tsn, self.partial = tsn, self.partial + value[12:]
            if flags & 1:
                self.messages.append(self.partial)
                self.partial = b""
        self.chunk(SACK, struct.pack(">IIHH", self.peer_tsn, 1 << 22, 0, 0))

    def poll(self):
        packet, sender = self.socket.recvfrom(65536)
        if packet[12] == INIT and not self.up:
            self.socket.connect(sender)
            self.ports = struct.unpack(">HH", packet[:4])[::-1]
            self.take_init(packet[16:])
            self.chunk(INIT_ACK, self.init_fields() + struct.pack(">HH", 7, 8) + b"yum!")
        if packet[4:8] != struct.pack(">I", self.tag):
            return
        for type, flags, value in self.items(packet[12:]):
            if type == INIT_ACK:
                self.take_init(value)
                cookies = [v for high, low, v in self.items(value[16:]) if (high, low) == (0, 7)]
                self.chunk(COOKIE_ECHO, cookies[0])
            elif type in (COOKIE_ECHO, COOKIE_ACK):
                self.up = True
                if type == COOKIE_ECHO:
                    self.chunk(COOKIE_ACK)
            elif type == DATA:
                self.take_data(flags, value)
            elif type == SACK:
                self.acknowledged = int.from_bytes(value[:4], "big")
            elif type == HEARTBEAT:
                self.chunk(HEARTBEAT_ACK, value)
            elif type in (ABORT, SHUTDOWN):
                self.chunk(SHUTDOWN_ACK)
                self.messages.append(None)

    def establish(self):
        while not self.up:
            self.poll()
        return self

    def send(self, data, whole=True):
        for at in range(0, len(data), FRAGMENT):
            while self.tsn - self.acknowledged > 32 and None not in self.messages:
                self.poll()
            self.tsn += 1
            last = whole and at + FRAGMENT >= len(data)
            self.chunk(DATA, struct.pack(">IHHI", self.tsn, 0, self.sequence & 0xffff, self.ppid)
                       + data[at:at + FRAGMENT], (2 if at == 0 else 0) | last)
        self.sequence += 1

    def receive(self):
        deadline = time.monotonic() + TIMEOUT_S  # heartbeats keep the socket's own from ending
        while not self.messages:
            if time.monotonic() > deadline:
                raise TimeoutError
            self.poll()
        if self.messages[0] is None:
            raise ConnectionResetError
        return self.messages.pop(0)

    def abort(self):
        try:
            self.chunk(ABORT)
        except OSError:
            pass  # the peer has gone first
        self.socket.close()


def tcp(port, host="127.0.0.1", source=None):
    return TcpClient(socket.create_connection((host, port), TIMEOUT_S, source and (source, 0)))


def sctp(port, ppid, host="127.0.0.1", wait=True, source=None):
    if KERNEL:
        connection = socket.socket(family(host), socket.SOCK_STREAM, socket.IPPROTO_SCTP)
        connection.setblocking(wait)
        if source:
            connection.bind((source, 0))
        if connection.connect_ex((host, port)) and wait:
            raise ConnectionRefusedError
        return KernelSctp(connection, ppid)
    link = UdpSctp(socket.socket(family(host), socket.SOCK_DGRAM), ppid)
    if source:
        link.socket.bind((source, 0))
    link.socket.connect((host, port))
    link.ports = (link.socket.getsockname()[1], port)
    link.chunk(INIT, link.init_fields())
    return link.establish() if wait else link


class SctpServer:
    """Takes one association at a time."""

    def __init__(self, ppid, port=None, host="127.0.0.1"):
        self.ppid = ppid
        self.socket = (socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP)
                       if KERNEL else socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self.socket.bind((host, port or free_port()))
        self.port = self.socket.getsockname()[1]
        if KERNEL:
            self.socket.listen()

    def accept(self):
        if not KERNEL:
            return UdpSctp(self.socket.dup(), self.ppid).establish()
        assert select.select([self.socket], [], [], TIMEOUT_S)[0]
        return KernelSctp(self.socket.accept()[0], self.ppid)


def is_free(port):
    try:
        for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
            with socket.socket(socket.AF_INET, kind) as probe:
                probe.bind(("127.0.0.1", port))
        return True
    except OSError:
        return False


def own_ports():
    """A port is unbound until its daemon starts, and between restarts, so a probe cannot tell
    whether another test has it. Each process therefore claims whole blocks, by keeping the first
    port of each bound for as long as it lives."""
    with contextlib.ExitStack() as claims:
        for first in random.sample(PORT_BLOCKS, len(PORT_BLOCKS)):
            claim = claims.enter_context(socket.socket())
            try:
                claim.bind(("127.0.0.1", first))
            except OSError:
                continue
            yield from filter(is_free, range(first + 1, first + PORT_BLOCKS.step))
    raise OSError("every block of test ports is taken")


OWN_PORTS = own_ports()


def free_port():
    """One that no other test is given, in this process or in any other."""
    return next(OWN_PORTS)
