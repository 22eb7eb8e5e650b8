"""The benchmark's daemon, nodes and CBC, and the bare transport that it is compared with."""
import contextlib
import os
import pathlib
import random
import resource
import subprocess
import sys
import tempfile
import time

from lab import aper, links, programs

CYCLE_MS = 1280
PAGING_S = 4 * CYCLE_MS / 1000
PHONES_PER_CELL = 128
TEXT = "Tsunami warning. Move to high ground now."
SETTINGS = "[daemon]\nlog_level = warning\n[nodeb]\nphones = idle\n"


def progress(text):
    print(f"{time.strftime('%T')} {text}", file=sys.stderr, flush=True)


class Network(programs.Lab):
    def __init__(self, folder, rat, cells, build, settings, environment):
        super().__init__(folder, programs.many_cells(cells, rat), SETTINGS + settings, build=build)
        self.rat, self.cells, self.serial, self.texts = rat, cells, 0, 0
        self.areas = [(1 + i // 1000, i % 1000) for i in range(cells)]
        self.environment = {**os.environ, **environment}

    def spawn(self, name, command):
        """In a group of its own, so that a signal can reach all of a simulator's processes."""
        return super().spawn(name, command, env=self.environment, process_group=0)

    def start(self):
        """Returns the seconds from the daemon's start until every cell is up."""
        start = time.monotonic()
        self.spawn("pwsd", [self.build / "pwsd", "-c", self.config])
        programs.until(self.answers)
        self.start_nodes()
        self.wait_for_cells()
        up_s = time.monotonic() - start
        self.take_indications()
        return up_s

    def take_indications(self):
        """A CBC on SBc-AP hears of each eNB that has started since one last did."""
        if self.rat == "lte":
            with self.sbcap() as cbc:
                for _ in range(self.cells // 3):
                    cbc.receive()
                cbc.ask(aper.sbcap_stop(4400, 1))
        time.sleep(2)

    def answers(self):
        with contextlib.suppress(OSError):
            return self.get("status")

    def cpu_s(self, name="pwsd"):
        return time.clock_gettime(~self.running[name].pid << 3 | 2)  # as clock_getcpuclockid()

    def peak_mib(self):
        status = pathlib.Path(f"/proc/{self.running['pwsd'].pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024

    def cpu_percent(self, seconds):
        before = self.cpu_s()
        time.sleep(seconds)
        return 100 * (self.cpu_s() - before) / seconds

    def metrics_since(self, before):
        return {name: value - before.get(name, 0) for name, value in self.metrics().items()}

    def cells_up(self):
        return self.get("status")["cells_up"]

    def drops(self):
        return int(self.metrics()["pwsd_node_drops_total"])

    def ask(self, sabp, sbcap, on_sent=lambda: None):
        request = sabp() if self.rat == "umts" else sbcap()
        with self.sabp() if self.rat == "umts" else self.sbcap() as cbc:
            cbc.send(request)
            on_sent()
            answer = cbc.pdu(request[1])
        assert answer.kind == aper.SUCCESS and answer.ies.get(1, b"\0") == b"\0"

    def add_texts(self, total):
        for self.texts in range(self.texts + 1, total + 1):
            id = 4369 + self.texts
            self.ask(lambda: aper.sabp_write(id, 1, self.areas, TEXT, False, 10),
                     lambda: aper.sbcap_write(id, 1, TEXT, False, 10, 0))
            time.sleep(0.2)
        time.sleep(PAGING_S + 2)

    def warn(self, on_sent=lambda: None):
        """One warning to every cell, from its arrival to the end of its paging."""
        self.serial += 0x10
        time.sleep(random.random() * 0.1)
        before, drops, cpu_s, start = self.metrics(), self.drops(), self.cpu_s(), time.monotonic()
        self.ask(lambda: aper.sabp_write(4353, self.serial, self.areas, TEXT),
                 lambda: aper.sbcap_write(4353, self.serial, TEXT), on_sent)
        early = self.metrics_since(before)
        time.sleep(max(0, start + PAGING_S - time.monotonic()))
        cpu_percent = 100 * (self.cpu_s() - cpu_s) / (time.monotonic() - start)
        warning = self.active()[0]
        report = self.delivery(warning["id"])
        batches = self.metrics_since(before)["pwsd_batches_total"]
        self.ask(lambda: aper.sabp_kill(4353, self.serial, self.areas),
                 lambda: aper.sbcap_stop(4353, self.serial))
        time.sleep(1 + self.cells / 30000)
        all_warned = (report["verdict"] in ("pass", "late")
                      and report["phones_alerted"] >= PHONES_PER_CELL * self.cells)
        if not all_warned:
            progress(f"phones were missed: {report['cells_by_verdict']}")
        if self.drops() > drops:
            progress(f"nodes were dropped: {self.log().rpartition('down: ')[2].splitlines()[0]}")
        return {"last_ms": report["worst_primary_ms"], "all_warned": all_warned,
                "drops": self.drops() - drops, "handover_ms": warning["handover_us"] / 1000,
                "octets": early["pwsd_batch_bytes_total"] / early["pwsd_batches_total"],
                "cpu_percent": cpu_percent, "batches_per_node": batches / (self.cells // 3)}


@contextlib.contextmanager
def network_of(rat, cells, build, settings="", environment={}):
    with tempfile.TemporaryDirectory() as folder:
        network = Network(folder, rat, cells, build.resolve(), settings, environment)
        with contextlib.closing(network):
            yield network


@contextlib.contextmanager
def bare_loop(build, associations):
    """Yields a function that sends a round of messages of some size, and returns its ms."""
    def start(role, count, **options):
        process = stack.enter_context(subprocess.Popen(
            [build / "bare_sctp", role, address, str(count)], text=True, **options))
        stack.callback(process.kill)
        return process

    def send_round(octets):
        print(round(octets), file=sender.stdin, flush=True)
        ms = int(sender.stdout.readline()) / 1000
        time.sleep(0.5 + associations / 20000)
        return ms

    address = f"127.0.0.1:{links.free_port()}"
    sinks = associations // (resource.getrlimit(resource.RLIMIT_NOFILE)[1] - 32) + 1
    with contextlib.ExitStack() as stack:
        sender = start("send", associations, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        # A sink that dials too early can abandon an attempt that the sender then counts.
        assert sender.stdout.readline() == "\n"
        for index in range(sinks):
            start("sink", len(range(index, associations, sinks)))
        assert sender.stdout.readline() == "\n"
        yield send_round
