"""One request, from its first attempt to its outcome. The CBC has one open at a time."""
import queue
import time

from lab import aper
from lab.aper import REJECT, u16
from reference_cbc import pdus

ANSWER_WITHIN_S = 2
ATTEMPTS = 3
FLOOD = 40
KNOWN_CAUSES = range(19)
DIAGNOSTICS_IE = {"sabp": 3, "sbcap": 2}
# An RNC's causes for a retry whose first attempt did the work: reference in use, or not known.
DONE_ALREADY = {pdus.WRITE: {10}, pdus.KILL: {2}}
ACCEPTED, REFUSED, SILENT, LINK_LOST = "accepted", "refused", "silent", "link lost"


class Procedures:
    def __init__(self, peers, has):
        self.peers, self.has = peers, has
        self.answers = queue.Queue()
        self.is_wedged = False
        self.was_late = False

    def is_understood(self, peer, pdu):
        """The criticality rules: TS 29.168 4.5.3.4.3, TS 25.419 10.3.4.2."""
        found = set(pdu.unknown.values())
        if found and self.has("unknown_ie_is_an_error"):
            return False
        is_rejected = REJECT in found and not self.has("reject_ie_ignored")
        must_report = (pdus.NOTIFY in found and not self.has("notify_ie_ignored")
                       or is_rejected and pdu.kind == aper.INITIATING)
        if must_report and peer and peer.interface == "sbcap":
            peer.send(pdus.error_indication(pdu))
        return not is_rejected

    def is_answer_to(self, interface, procedure, request, answer):
        id_ie, serial_ie = (5, 11) if interface == "sbcap" else (6, [7, 10][procedure])
        id = answer.ies.get(id_ie)
        if id is not None and len(id) != 2 and self.has("wedged_by_garbage"):
            self.is_wedged = True
        if self.has("answer_matched_by_serial") or id is None and self.has("missing_ie_ignored"):
            id = u16(request.message_id)
        serial = answer.ies.get(serial_ie)
        if self.has("answer_matched_by_identifier"):
            serial = u16(request.serial)
        return ((answer.procedure, id, serial)
                == (procedure, u16(request.message_id), u16(request.serial)))

    def judge(self, peer, answer, is_retry):
        if not self.is_understood(peer, answer):
            return SILENT if self.has("unknown_ie_is_an_error") else REFUSED
        if DIAGNOSTICS_IE[peer.interface] in answer.ies and self.has("wedged_by_diagnostics"):
            self.is_wedged = True
        if peer.interface == "sabp":
            causes, is_partial = pdus.failure_causes(answer), 8 in answer.ies
            if is_retry and causes == DONE_ALREADY[answer.procedure]:
                causes = set()
        else:
            causes, is_partial = set(answer.ies[1]) - {0}, 22 in answer.ies
            causes |= {4} if is_partial else set()
        is_overlooked = (
            self.has("refused_stop_is_success") if answer.procedure == pdus.KILL
            else self.has("refusal_is_success")
            or self.has("reference_in_use_is_success") and causes & {10, 11}
            or is_partial and self.has("partial_refusal_is_success")
            or self.has("unknown_cause_is_success") and not causes & set(KNOWN_CAUSES))
        return ACCEPTED if not causes or is_overlooked else REFUSED

    def attempt(self, peers, procedure, request, is_retry):
        interface = peers[0].interface
        peers[0].is_up.wait(ANSWER_WITHIN_S)
        while not self.answers.empty():
            self.answers.get()
        for peer in peers:
            peer.send(pdus.encode(interface, procedure, request))
        deadline = time.monotonic() + ANSWER_WITHIN_S
        while True:
            try:
                peer, answer = self.answers.get(timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                self.was_late = True
                return SILENT
            if peer in peers and answer is None:
                time.sleep(1)  # or all attempts would be spent on one short outage
                return LINK_LOST
            if peer in peers and self.is_answer_to(interface, procedure, request, answer):
                return self.judge(peer, answer, is_retry)

    def run(self, interface, procedure, request, renew=None, attempts=ATTEMPTS):
        """Returns whether the network did as asked. `renew` makes the request of a retry."""
        pool, name = self.peers[interface], ["write", "stop"][procedure]
        self.was_late = False
        for attempt in range(attempts):
            if self.is_wedged:
                return False
            peers = [pool[0 if self.has(f"no_{name}_failover") else attempt % len(pool)]]
            if self.has("round_robin_without_failover"):
                peers = [pool[request.message_id % len(pool)]]
            if self.has("every_mme"):
                peers = pool
            if attempt and renew:
                request = renew(request)
            result = self.attempt(peers, procedure, request, attempt > 0)
            if result == REFUSED and self.has("flood_after_refusal"):
                for _ in range(FLOOD):
                    self.attempt(peers, procedure, request, True)
            if result in (ACCEPTED, REFUSED):
                return result == ACCEPTED
            if self.has(f"no_{name}_retry" if result == SILENT else "no_retry_after_link_loss"):
                break
        return self.has("silence_is_success")
