"""A pwsd with the suite's own example network, and the reference CBC connected to it."""
import contextlib
import http.server
import json
import pathlib
import shlex
import threading

from lab import links, programs
from reference_cbc import pages
from reference_cbc.cbc import DUPLICATE_WINDOW_S, Cbc
from reference_cbc.defects import DEFECTS, OTHER_STYLE

ACCEPT = programs.ROOT / "tools/accept"
ORDER = pathlib.Path(__file__).with_name("order.sh")
# This CBC is quicker than the suite's defaults allow for.
TIMES = ["--within", "6", "--retry-within", "12", "--quiet", "1",
         "--duplicate-window", str(DUPLICATE_WINDOW_S + 0.5)]


def switches(names):
    """The test of whether one is on. It fails for a name that nothing describes."""
    def has(name):
        assert name in DEFECTS or name in OTHER_STYLE, f"there is no defect {name}"
        return name in names

    assert all(map(has, names))
    return has


def order_handler(cbc):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            order = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            try:
                reply = cbc.order(**order)
            except pages.TooLong as error:
                reply = f"rejected: {error}"
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply.encode())

        def log_message(self, *arguments):
            pass

    return Handler


class Bench:
    """`lab` is not yet started, so that a test can change its configuration."""

    def __init__(self, lab, *defects):
        self.lab, self.has = lab.use_example(ACCEPT), switches(defects)
        self.ports = {name: links.free_port() for name in ("east", "indications", "orders")}
        lab.reconfigure("listen = 127.0.0.1:29169", f"listen = 127.0.0.1:{self.ports['east']}")
        lab.reconfigure("cbc = 127.0.0.1:3453", f"cbc = 127.0.0.1:{self.ports['indications']}")
        self.mme_ports = [lab.ports["sbcap"], self.ports["east"]]
        self.command = shlex.join([str(ORDER), str(self.ports["orders"])])

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            stack.callback(self.lab.close)
            # Out of reach of a Ctrl-C, after which pws-accept still needs them to clean up.
            self.lab.start_daemon(start_new_session=True).start_nodes(start_new_session=True)
            self.lab.wait_for_cells()
            self.cbc = Cbc(self.lab.folder / "cells.csv", self.lab.ports["sabp"], self.mme_ports,
                           self.ports["indications"], self.has)
            stack.callback(self.cbc.close)
            server = stack.enter_context(http.server.ThreadingHTTPServer(
                ("127.0.0.1", self.ports["orders"]), order_handler(self.cbc)))
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            stack.callback(server.shutdown)
            programs.until(lambda: all(peer.is_up.is_set() for peers in self.cbc.peers.values()
                                       for peer in peers))
            self.started = stack.pop_all()
        return self

    def __exit__(self, *error):
        self.started.close()

    def command_line(self, *arguments, adapter=None):
        return [str(ACCEPT / "pws-accept"), "--url", f"http://{self.lab.address('admin')}",
                *(adapter or ["--command", self.command]), *TIMES, *map(str, arguments)]
