"""The CBC's alerts, and what it does on an order or an indication. One thread does it all."""
import contextlib
import dataclasses
import itertools
import queue
import threading
import time
import traceback

from lab import aper
from reference_cbc import pages, pdus, requests
from reference_cbc.procedures import ATTEMPTS, Procedures
from reference_cbc.transport import IndicationListener, Peer

DUPLICATE_WINDOW_S = 1
DATA_AVAILABLE = b"\x80"


@dataclasses.dataclass
class Entry:
    interface: str
    alert: dict
    serial: int
    first_alert: dict = None
    first_serial: int = None
    outcome: str = "pending"
    started_at: float = dataclasses.field(default_factory=time.monotonic)
    is_stopped: bool = False
    unwritten: list = dataclasses.field(default_factory=list)  # cells that were down for it
    is_forgotten: bool = False  # only by a defect


class Cbc:
    def __init__(self, cell_list, rnc_port, mme_ports, indication_port, has):
        self.has, self.cells = has, requests.read_cells(cell_list)
        self.entries = {}  # by reference
        self.failed_cells = []
        self.restarted_at = {}  # by the cells' identities
        self.message_codes = itertools.count(700)
        self.crash = None
        self.jobs = queue.Queue()
        self.peers = {"sabp": [], "sbcap": []}
        self.procedures = Procedures(self.peers, has)
        self.listener = IndicationListener(indication_port, lambda pdu: self.receive(None, pdu))
        for interface, port in [("sabp", rnc_port), *(("sbcap", port) for port in mme_ports)]:
            self.peers[interface].append(
                Peer(interface, port, self.receive, reconnects=not has("no_reconnect")))
        threading.Thread(target=self.work, daemon=True).start()

    def close(self):
        self.jobs.put(None)
        for link in [self.listener, *self.peers["sabp"], *self.peers["sbcap"]]:
            link.close()
        assert not self.crash, self.crash

    def work(self):
        try:
            while job := self.jobs.get():
                job()
        except Exception:  # which must not pass for the defect that a test is looking for
            self.crash = traceback.format_exc()

    def new_serial(self):
        return 0x4000 | (0 if self.has("one_serial") else next(self.message_codes) % 1024) << 4

    def has_ended(self, entry):
        lasts_s = entry.alert["broadcasts"] * entry.alert["period_s"]
        return (0 < lasts_s < time.monotonic() - entry.started_at
                and not self.has("ended_alerts_reloaded"))

    def running(self, interface):
        return [entry for entry in self.entries.values() if entry.interface == interface
                and not (entry.is_stopped or entry.is_forgotten or self.has_ended(entry))]

    # ---- Orders, which come on the threads of the HTTP server ----

    def order(self, action, interface, alert):
        """Returns the outcome so far. Raises TooLong."""
        if action in ("start", "update") and "text" in alert:
            try:
                pages.encode(alert["text"], alert.get("language"), self.has)
            except pages.TooLong:
                if not self.has("long_text_dropped"):
                    raise
                self.entries[alert["reference"]] = Entry(interface, alert, 0, is_forgotten=True)
                return "pending"
        if action == "start":
            if self.has("drops_fifth_alert") and len(self.running(interface)) >= 4:
                return "pending"
            self.entries[alert["reference"]] = Entry(interface, alert, self.new_serial())
        entry = self.entries.get(alert["reference"])
        if entry is None:
            return "failure"
        if action == "stop" and entry.outcome == "pending" and self.has("retry_outlives_stop"):
            return entry.outcome
        if action != "outcome":
            entry.outcome = "pending"
            self.jobs.put(lambda: self.conclude(entry, getattr(self, action)(entry, alert)))
        return entry.outcome

    def conclude(self, entry, is_done):
        if is_done or not self.has("failure_stays_pending"):
            entry.outcome = "success" if is_done and not self.has("never_success") else "failure"

    def start(self, entry, alert):
        entry.first_alert, entry.first_serial = alert, entry.serial
        for other in self.running(entry.interface):
            is_namesake = other.alert["message_id"] == alert["message_id"]
            if other is not entry and (self.has("new_alert_stops_old")
                                       or is_namesake and self.has("one_alert_for_an_identifier")):
                self.stop(other)
        entry.unwritten = list(self.failed_cells)
        is_done = self.write(entry)
        entry.is_forgotten = (not is_done and self.has("failed_alert_forgotten")
                              or self.procedures.was_late and self.has("late_alert_forgotten"))
        return is_done

    def update(self, entry, alert):
        is_replace = entry.interface == "sabp" and not self.has("kill_then_write")
        old_serial = None if self.has("old_version_left") else entry.serial
        if old_serial and not is_replace:
            self.kill(entry)
        step = 1 - self.has("update_keeps_serial") + self.has("update_skips_a_number")
        entry.serial = entry.serial & ~0xF | entry.serial + step & 0xF
        if self.has("stop_with_first_serial"):  # an RNC finds any version of one message code
            entry.serial = self.new_serial()
        entry.alert = alert | ({"area": "all"} if self.has("update_loses_area") else {})
        if self.has("update_loses_category"):
            entry.alert["category"] = "normal"
        if self.has("update_keeps_period"):
            entry.alert["period_s"] = entry.first_alert["period_s"]
        is_done = self.write(entry, old_serial=old_serial if is_replace else None,
                             attempts=1 if self.has("no_update_retry") else ATTEMPTS)
        return is_done or self.has("update_always_succeeds")

    def stop(self, entry, alert=None):
        is_ignored = (entry.is_forgotten
                      or "warning_type" in entry.alert and self.has("etws_unstoppable"))
        for other in self.running(entry.interface) if self.has("stop_stops_all") else []:
            if other is not entry:
                self.kill(other)
        entry.is_stopped = True
        return is_ignored or self.kill(entry)

    # ---- Requests ----

    def area_of(self, entry, is_kill=False):
        area = entry.alert["area"]
        is_cut = self.has("first_area_only") or is_kill and self.has("stop_in_first_area")
        if area != "all" and is_cut:
            return {kind: members[:1] for kind, members in area.items()}
        return "all" if self.has("area_ignored") else area

    def cells_of(self, entry, area, with_failed=False):
        cells = requests.cells_within(self.cells[entry.interface], area)
        if self.has("first_node_only"):
            cells = [cell for cell in cells if cell["node"] == cells[0]["node"]]
        # TS 25.419 8.8.2 bars only writes. An MME takes those too, so it has no failed cells.
        return [cell for cell in cells if with_failed or cell not in self.failed_cells]

    def reference(self, entry, area, cells):
        id = entry.alert["message_id"] + self.has("wrong_identifier")
        area = None if self.has("first_node_only") else area
        return pdus.Request(id, entry.serial, **requests.addressing(entry.interface, area, cells,
                                                                    self.has))

    def write(self, entry, old_serial=None, restarted=None, enb=None, attempts=ATTEMPTS):
        area = self.area_of(entry)
        cells = self.cells_of(entry, area)
        if restarted:
            area = None
            cells = [cell for cell in restarted
                     if cell in cells or self.has("reload_in_whole_node")]
        if not cells:
            return False
        reference = self.reference(entry, area, cells)._replace(enb=enb)

        def renew(request):
            if self.has("retry_with_new_serial"):
                entry.serial = self.new_serial()
            return request._replace(serial=entry.serial)

        results = []
        for request in requests.writes(entry.interface, entry.alert, reference, self.has):
            if results and self.has("text_before_primary"):
                time.sleep(1)
            request = request._replace(old_serial=None if results else old_serial)
            if restarted and self.has("reload_without_primary"):
                request = request._replace(warning_type=None)
            if restarted and self.has("reload_without_category"):
                request = request._replace(category=None)
            if restarted and self.has("reload_without_count"):
                request = request._replace(broadcasts=0)
            results.append(
                self.procedures.run(entry.interface, pdus.WRITE, request, renew, attempts))
        return all(results)

    def kill(self, entry):
        area = self.area_of(entry, is_kill=True)
        cells = self.cells_of(entry, area, with_failed=not self.has("no_stop_in_failed_cells"))
        request = self.reference(entry, area, cells)
        if self.has("stop_with_wrong_serial"):
            request = request._replace(serial=entry.serial + 16)
        if self.has("stop_with_first_serial"):
            request = request._replace(serial=entry.first_serial)
        return self.procedures.run(entry.interface, pdus.KILL, request)

    # ---- What comes unasked, on the links' threads ----

    def receive(self, peer, pdu):
        interface = peer.interface if peer else "sabp"
        if pdu is None and self.has("link_loss_forgets_alerts"):
            self.forget(interface)
        if pdu is None or pdu.kind != aper.INITIATING:
            self.procedures.answers.put((peer, pdu))
        elif not self.procedures.is_understood(peer, pdu):
            return
        elif pdu.procedure == pdus.RESTART[interface]:
            came_at = time.monotonic()
            self.jobs.put(lambda: self.on_restart(interface, pdu, came_at))
        elif pdu.procedure == pdus.FAILURE[interface]:
            self.jobs.put(lambda: self.on_failure(interface, pdu))

    def forget(self, interface):
        for entry in self.running(interface):
            entry.is_forgotten = True

    def indicated(self, interface, pdu):
        named = pdus.indicated_cells(interface, pdu)
        return [cell for cell in self.cells[interface] if cell["octets"] in named]

    def on_failure(self, interface, pdu):
        if interface == "sabp" and not self.has("failure_ignored"):
            self.failed_cells += self.indicated(interface, pdu)
        for entry in self.running(interface) if self.has("failure_stops_alerts") else []:
            self.stop(entry)

    def is_duplicate(self, cell, came_at):
        """TS 29.168 4.3.3E.2"""
        with contextlib.suppress(KeyError):
            if came_at < self.restarted_at[cell["octets"]] + DUPLICATE_WINDOW_S:
                return not self.has("duplicate_restart_reloaded")
        self.restarted_at[cell["octets"]] = came_at
        return False

    def on_restart_with_data(self, cells):
        if self.has("restart_forgets_alerts"):
            self.forget("sabp")
        for entry in [] if self.has("data_available_means_all") else self.running("sabp"):
            if lacking := [cell for cell in cells if cell in entry.unwritten]:
                entry.unwritten = [cell for cell in entry.unwritten if cell not in lacking]
                self.write(entry, restarted=lacking)

    def on_restart(self, interface, pdu, came_at):
        cells = self.indicated(interface, pdu)
        self.failed_cells = [cell for cell in self.failed_cells if cell not in cells]
        if interface == "sbcap":
            cells = [cell for cell in cells if not self.is_duplicate(cell, came_at)]
        elif pdu.ies.get(12, self.has("no_recovery_means_available") and DATA_AVAILABLE
                         ) == DATA_AVAILABLE:
            return self.on_restart_with_data(cells)
        entries = [] if self.has("no_reload") or not cells else self.running(interface)
        if self.has("stopped_alerts_reloaded") and cells:
            entries = list(self.entries.values())
        for entry in entries[-1:] if self.has("newest_alert_reloaded") else entries:
            if self.has("first_version_reloaded"):
                entry = Entry(interface, entry.first_alert, entry.first_serial)
            if self.has("reload_with_new_serial"):
                entry.serial = self.new_serial()
            enb = None if self.has("reload_without_enb") else pdu.ies.get(28)
            self.write(entry, restarted=cells, enb=enb,
                       attempts=1 if self.has("no_reload_retry") else ATTEMPTS)
