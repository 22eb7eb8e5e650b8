"""A daemon and its nodes in a folder of their own, on free loopback ports."""
import copy
import http.client
import json
import os
import pathlib
import re
import signal
import subprocess
import time
import urllib.parse
from collections import namedtuple

from lab import links

ROOT = pathlib.Path(__file__).parents[2]
BUILD = ROOT / os.environ.get("PWS_BUILD", "build")
HEADER = "name,rat,node,plmn,lac,sac,tac,eci,emergency_areas,profile\n"
CELLS = """u1,umts,nb,001-01,1,1,,,0xA1,
u2,umts,nb2,001-01,1,2,,,,
l1,lte,pws-enb,001-01,,,1,0x19B01,0xA1,
l2,lte,pws-enb,001-01,,,1,0x19B02,,
l3,lte,pws-enb,001-01,,,2,0x19B03,0xA1,
"""
# tshark and Chromium have no deadlines, so they give way to the programs, which run in real time.
# The daemon's HTTP threads lower themselves to this same niceness, and must not be outranked.
JUDGE_NICENESS = 10
Reply = namedtuple("Reply", "status headers body")


def until(condition, timeout_s=30, pause_s=0.05):
    """Waits for something to become true, and returns it. The timeout only ends a hang."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(pause_s)
    return result


def many_cells(count, rat):
    """Three to a node."""
    if rat == "umts":
        return "".join(f"u{i},umts,nb{i // 3},001-01,{1 + i // 1000},{i % 1000},,,,\n"
                       for i in range(count))
    return "".join(f"l{i},lte,enb{i // 3},001-01,,,{1 + i // 300},{(1 + i // 3) * 256 + i % 3},,\n"
                   for i in range(count))


def preloading(name, folder):
    """The environment for a program that is to have tests/lab/NAME.c preloaded."""
    library = folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, ROOT / f"tests/lab/{name}.c"],
                   check=True)
    return {**os.environ, "LD_PRELOAD": library, "ASAN_OPTIONS": "verify_asan_link_order=0"}


def move_ports(config, ports):
    """An example configuration, listening on `ports` in place of the usual ones."""
    for name, usual in {"sabp": 3452, "sbcap": 29168, "iub": 25471, "admin": 8080}.items():
        config, count = re.subn(rf"(?m)^(listen = 127\.0\.0\.1):{usual}$", rf"\1:{ports[name]}",
                                config)
        assert count == 1, name
    return config


class Lab:
    def __init__(self, folder, cells=CELLS, settings="", host="127.0.0.1", build=BUILD):
        self.folder, self.host, self.build = pathlib.Path(folder), host, build
        self.ports = {name: links.free_port() for name in ("sabp", "sbcap", "iub", "admin")}
        self.config = self.folder / "pwsd.conf"
        self.running = {}
        self.configure(cells, settings)

    def address(self, name):
        return f"{f'[{self.host}]' if ':' in self.host else self.host}:{self.ports[name]}"

    def configure(self, cells=CELLS, settings=""):
        (self.folder / "cells.csv").write_text(HEADER + cells)
        self.config.write_text(
            "[daemon]\ncells = cells.csv\nstate_dir = state\n"
            + "".join(f"[{name}]\nlisten = {self.address(name)}\n" for name in self.ports)
            + settings)

    def reconfigure(self, old, new):
        """For what `settings` cannot say, because the key is there already."""
        assert old in self.config.read_text()
        self.config.write_text(self.config.read_text().replace(old, new))
        return self

    def use_example(self, tree=ROOT):
        """The configuration and cell list in a source tree's etc/, with this lab's ports."""
        (self.folder / "cells.csv").write_bytes((tree / "etc/cells.csv").read_bytes())
        self.config.write_text(move_ports((tree / "etc/pwsd.conf").read_text(), self.ports))
        return self

    def with_build(self, build):
        """This same lab, but what it starts comes from another build."""
        other = copy.copy(self)
        other.build = build
        return other

    def spawn(self, name, command, **options):
        with open(self.folder / f"{name}.log", "ab") as log:
            self.running[name] = subprocess.Popen(command, stderr=log, **options)
        return self.running[name]

    def log(self, name="pwsd"):
        return (self.folder / f"{name}.log").read_text()

    def log_lines(self, words, name="pwsd"):
        return [line for line in self.log(name).splitlines() if words in line]

    def start_daemon(self, prefix=(), **options):
        path = self.folder / "pwsd.log"
        starts = self.log().count(" ready\n") if path.exists() else 0
        process = self.spawn("pwsd", [*prefix, self.build / "pwsd", "-c", self.config], **options)
        until(lambda: self.log().count(" ready\n") > starts or process.poll() is not None)
        assert process.poll() is None, self.log()
        return self

    def start_nodes(self, *arguments, name="nodes", config=None, **options):
        self.spawn(name, [self.build / "pws-nodeb", "-c", config or self.config, *arguments],
                   **options)

    def wait_for_cells(self, count=None):
        def are_up():
            status = self.get("status")
            return status["cells_up"] == (status["cells_total"] if count is None else count)
        until(are_up, 120)

    def start(self, captures=False):
        self.start_daemon()
        self.start_nodes(*(["--pcap-dir", self.folder / "air"] if captures else []))
        self.wait_for_cells()
        return self

    def stop(self, name, number=signal.SIGTERM):
        """A sanitizer's report makes the exit status non-zero, and so fails the test."""
        process = self.running.pop(name)
        alive = process.poll() is None
        # In this order: a later SIGCONT can undo the stop that LeakSanitizer waits for at exit.
        process.send_signal(signal.SIGCONT)
        process.send_signal(number)
        try:
            status = process.wait(60)
        finally:
            process.kill()
        assert alive and status == (0 if number == signal.SIGTERM else -number), self.log(name)

    def close(self):
        try:
            for name in sorted(self.running):
                self.stop(name)
        finally:
            for process in self.running.values():
                process.kill()

    def http(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection(self.host, self.ports["admin"], timeout=30)
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        sent = {"Content-Type": "application/json"} if body is not None else {}
        try:
            connection.request(method, path if path.startswith("/") else "/api/v1/" + path, body,
                               {**sent, **(headers or {})})
            response = connection.getresponse()
            data = response.read()
        finally:
            connection.close()
        is_json = "json" in response.headers.get("Content-Type", "") and data
        return Reply(response.status, response.headers, json.loads(data) if is_json else data)

    def get(self, path):
        reply = self.http("GET", path)
        assert reply.status == 200, reply.body
        return reply.body

    def send(self, **fields):
        reply = self.http("POST", "warnings", {"message_id": 4353, "area": "all", **fields})
        assert reply.status == 201, reply.body
        return reply.body

    def peers(self):
        return self.get("peers")["peers"]

    def drop_link(self, peer_name):
        return self.http("POST", f"peers/{urllib.parse.quote(peer_name, safe='')}/drop")

    def summaries(self):
        """Those of the history, oldest first."""
        entries = sorted(self.get("history")["requests"], key=lambda entry: entry["number"])
        return [entry["summary"] for entry in entries]

    def active(self):
        return self.get("warnings?state=active")["warnings"]

    def delivery(self, id):
        until(lambda: self.get(f"warnings/{id}/delivery?limit=0")["verdict"] != "pending", 60)
        return self.get(f"warnings/{id}/delivery")

    def metrics(self):
        lines = self.get("/metrics").decode().splitlines()
        return {name: float(value) for name, value in
                (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}

    def sabp(self):
        return links.tcp(self.ports["sabp"], self.host)

    def sbcap(self, ppid=24):
        return links.sctp(self.ports["sbcap"], ppid, self.host)

    def start_pwsctl(self, *arguments):
        """Returns at once. The caller waits for it."""
        return subprocess.Popen([self.build / "pwsctl", "--url", f"http://{self.address('admin')}",
                                 *map(str, arguments)],
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def pwsctl(self, *arguments, **options):
        return subprocess.run([self.build / "pwsctl", "--url", f"http://{self.address('admin')}",
                               *map(str, arguments)],
                              capture_output=True, text=True, timeout=90, **options)
