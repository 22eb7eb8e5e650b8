"""Links toward the RNC and the MMEs, each read by a thread of its own."""
import contextlib
import socket
import threading

from lab import links
from reference_cbc import pdus

RECONNECT_AFTER_S = 0.2


def read_until_closed(link, deliver):
    with contextlib.suppress(OSError, ValueError):  # the latter if another thread has closed it
        while True:
            with contextlib.suppress(TimeoutError):
                deliver(pdus.decode(link.receive()))


class Peer:
    """Stays connected. `deliver` gets the peer with each PDU, and with None if the link is lost."""

    def __init__(self, interface, port, deliver, reconnects):
        self.interface, self.port = interface, port
        self.link, self.is_up, self.closed = None, threading.Event(), threading.Event()
        threading.Thread(target=self.run, args=(deliver, reconnects), daemon=True).start()

    def run(self, deliver, reconnects):
        while not self.closed.is_set():
            try:
                self.link = (links.tcp(self.port) if self.interface == "sabp"
                             else links.sctp(self.port, 24))
            except OSError:
                self.closed.wait(RECONNECT_AFTER_S)
                continue
            self.is_up.set()
            read_until_closed(self.link, lambda pdu: deliver(self, pdu))
            self.is_up.clear()
            self.link.socket.close()
            deliver(self, None)
            self.closed.wait(RECONNECT_AFTER_S if reconnects else None)

    def send(self, data):
        with contextlib.suppress(OSError):  # the reader sees that too
            if self.is_up.is_set():
                self.link.send(data)

    def close(self):
        self.closed.set()
        if self.link:
            with contextlib.suppress(OSError):
                self.link.abort()


class IndicationListener:
    """Where the RNC connects to send RESTART and FAILURE."""

    def __init__(self, port, deliver):
        self.socket = socket.create_server(("127.0.0.1", port))
        threading.Thread(target=self.run, args=(deliver,), daemon=True).start()

    def run(self, deliver):
        with contextlib.suppress(OSError):
            while True:
                with links.Tcp(self.socket.accept()[0]) as link:
                    read_until_closed(link, deliver)

    def close(self):
        self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()
