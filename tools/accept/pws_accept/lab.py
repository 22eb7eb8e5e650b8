"""The lab as a whole run sees it: what must hold before a case, and what cases leave behind."""
import collections
import itertools
import time

from pws_accept import Json
from pws_accept.alert import CMAS_IDENTIFIERS, serial_number
from pws_accept.api import Api
from pws_accept.errors import LabError, NotRun
from pws_accept.journal import poll
from pws_accept.peers import INDICATION_WITHIN_S, links, listeners_of, peers
from pws_accept.settings import Times

CELLS_UP_WITHIN_S = 10


class Lab:
    def __init__(self, api: Api, times: Times) -> None:
        self.api, self.times = api, times
        # In turn over all cases, so that one does not trip over what a CBC has kept of the last.
        self.identifiers = itertools.cycle(CMAS_IDENTIFIERS)
        self.identifiers_used: set[int] = set()  # in orders, or in the writes that they led to
        self._serials_offered: set[int] = set()
        self._mmes: set[str] | None = None  # with which the CBC was last seen to be associated
        # On each interface, the peers whose indications were awaited in vain.
        self._unreachable: dict[str, set[str]] = collections.defaultdict(set)
        self.note_restart()  # a new association may just have told of one

    def kill_leftovers(self) -> list[int]:
        """Of the alerts ordered so far, on any radio. Returns the ids of their warnings."""
        ids = self.leftovers()
        for id in ids:
            self.api.call("DELETE", f"warnings/{id}")
        return ids

    def leftovers(self) -> list[int]:
        return [warning["id"] for warning in self.api.rows("warnings", state="active")
                if warning["interface"] != "rest"
                and warning["message_id"] in self.identifiers_used]

    def check_ready(self) -> Json:
        """Returns pwsd's status."""
        status = self.api.get("status")
        if "faults_active" not in status:
            raise LabError(f"pwsd {status.get('version')} cannot misbehave on order; upgrade it")
        if status["faults_active"]:
            raise LabError("pwsd has injected faults; remove them with: pwsctl fault clear")
        if status["warnings_active"]:
            raise LabError("pwsd has warnings on the air; stop them at the CBC, or with: "
                           "pwsctl reset --all")
        if down := poll(self._cells_down, CELLS_UP_WITHIN_S):
            raise LabError(f"{down}; is pws-nodeb running, and is nothing locked?")
        return status

    def _cells_down(self) -> str | None:
        status = self.api.get("status")
        down = status["cells_total"] - status["cells_up"]
        return f"{down} of pwsd's {status['cells_total']} cells are not up" if down else None

    def wait_for_cbc(self, interface: str) -> None:
        """What does not come is waited for once, and not in every case."""
        if interface == "sbcap":  # a SABP CBC may connect for each request
            self._wait_for_associations()
        self._wait_for_indications(interface)

    def _wait_for_associations(self) -> None:
        def is_awaited() -> str | None:
            mmes = listeners_of(links(self.api, "sbcap"))
            return None if (mmes if self._mmes is None else mmes >= self._mmes) else "down"

        if is_awaited():
            poll(is_awaited, self.times.retry_within_s)
            self.note_restart()
        self._mmes = listeners_of(links(self.api, "sbcap"))
        if not self._mmes:
            raise NotRun("The CBC has no SBc-AP association with pwsd.")

    def _wait_for_indications(self, interface: str) -> None:
        """One that has yet to arrive would come during the case, or come again if the case aborts
        its link. The CBC's reload would then pass for a retry."""
        def owed() -> set[str]:
            return {peer["name"] for peer in peers(self.api, interface)
                    if peer["indications_owed"]}

        poll(lambda: "owed" if owed() - self._unreachable[interface] else None, INDICATION_WITHIN_S)
        self._unreachable[interface] = owed()

    def note_restart(self) -> None:
        self._last_restart_at = time.monotonic()

    def _wait_since_restart(self, span_s: float) -> None:
        time.sleep(max(0.0, self._last_restart_at + span_s - time.monotonic()))

    def wait_until_reloads_are_over(self) -> None:
        """A CBC may take this long over a restart, and then reload an alert that is newer."""
        self._wait_since_restart(self.times.within_s)

    def wait_until_restarts_are_news(self, interface: str) -> None:
        """TS 29.168 4.3.3E.2: a CBC ignores a restart that comes shortly after another."""
        if interface == "sbcap":
            self._wait_since_restart(self.times.duplicate_window_s)

    def fresh_serial(self) -> int:
        """Phones discard what they have had, also in an earlier run. They remember fewer warnings
        than there are message codes, so the codes follow pwsd's count of its warnings."""
        warnings = self.api.rows("warnings")
        used = self._serials_offered | {warning["serial"] & ~0xF for warning in warnings}
        first = max((warning["id"] for warning in warnings), default=0) + 1
        serial = next(s for s in map(serial_number, itertools.count(first)) if s not in used)
        self._serials_offered.add(serial)
        return serial
