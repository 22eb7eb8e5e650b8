"""A trial is one case on one interface. It holds all that the case works with."""
import secrets
import urllib.parse
from typing import Any, Callable

from pws_accept import Json
from pws_accept.adapters import Adapter
from pws_accept.air import Air
from pws_accept.alert import ETWS_IDENTIFIERS, Alert
from pws_accept.cbc import Cbc
from pws_accept.cells import Cells
from pws_accept.disturbances import Disturbances
from pws_accept.errors import Mismatch
from pws_accept.exchanges import History, warning_ids
from pws_accept.expect import Expect
from pws_accept.journal import Journal, poll
from pws_accept.lab import Lab
from pws_accept.network import Network
from pws_accept.results import Evidence

# Every text starts with this, in case it should ever reach a real phone.
TEST = "TEST ONLY. "
ETWS_BROADCASTS = 1000  # an ETWS text cannot be "until stopped" in LTE, which has its own case
LAST_REPORTS_WITHIN_S = 3


class Trial:
    def __init__(self, lab: Lab, adapter: Adapter, cannot: dict[str, str], interface: str,
                 journal: Journal) -> None:
        self._lab, self._api = lab, lab.api
        self.interface, self.times, self.journal = interface, lab.times, journal
        self.cells = Cells(lab.api, interface)
        self.history = History(lab.api, interface)
        self.cbc = Cbc(adapter, cannot, interface, self.history, journal)
        self.network = Network(lab.api, interface, self.history, journal)
        self.air = Air(lab.api, self.cbc)
        self.expect = Expect(self.air, self.cbc, self.cells, self.history, journal, self.network,
                             lab.times)

    def run(self, case: Callable[["Trial"], object]) -> None:
        """Returns only if the CBC has passed."""
        disturbances = Disturbances(self._api, self.cells, self.history, self.network)
        try:
            case(self)
            self.expect.nothing_wrong()
        except Mismatch:
            disturbances.rule_out()  # or the CBC would be blamed for them
            raise
        disturbances.rule_out()

    # ---- For the case ----

    def alert(self, **fields: Any) -> Alert:
        """By default a short text for the whole network, with an identifier of its own."""
        reference = f"pws-accept-{secrets.token_hex(4)}"
        if "message_id" not in fields:
            fields["message_id"] = next(self._lab.identifiers)
        fields.setdefault("text", f"{TEST}No action is needed. This is {reference}.")
        alert = Alert(reference, serial=self._lab.fresh_serial(), **fields)
        self.cbc.require(*alert.abilities_needed())
        return alert

    def etws_alert(self, warning_type: str, **fields: Any) -> Alert:
        """A primary notification, and a text unless `text` is None."""
        return self.alert(**{"message_id": ETWS_IDENTIFIERS[warning_type],
                             "warning_type": warning_type, "broadcasts": ETWS_BROADCASTS, **fields})

    def broadcast(self, alert: Alert) -> Alert:
        """Starts it, and expects phones to display it."""
        self.cbc.start(alert)
        self.expect.displayed(alert)
        return alert

    def stop(self, alert: Alert) -> None:
        self.cbc.stop(alert)
        self.expect.off_air(alert)

    def node_to_restart(self, node: str | None = None) -> str:
        """Returns once a restart of it can be neither lost nor taken for a duplicate."""
        self.network.require_indications()
        self._lab.wait_until_restarts_are_news(self.interface)
        return node or self.cells.nodes[0]

    # ---- After the case ----

    def evidence(self) -> Evidence:
        """A case can fail before the phones have reported, so this gives them a moment."""
        def reports() -> list[Json]:
            return [self._api.get(f"warnings/{id}/delivery", limit=0)
                    for id in warning_ids(self.history.exchanges("write"))]

        poll(lambda: next((r["verdict"] for r in reports() if r["verdict"] == "pending"), None),
             LAST_REPORTS_WITHIN_S)
        areas = [self.cells.within(order.alert.area) for order in self.cbc.orders]
        cell = min(areas[0] if areas else self.cells.names)
        query = urllib.parse.urlencode({"after": self.history.number_before, "cell": cell})
        return Evidence([exchange.entry for exchange in self.history.exchanges()], reports(),
                        cell, self._api.fetch("GET", f"capture?{query}"))

    def clean_up(self) -> None:
        """The CBC stops its alerts if it can, so that it does not reload them in a later case."""
        self.network.remove_faults()
        is_stopping = self.cbc.stop_all(lambda alert: not self.air.cells_sending(alert))
        self.network.restart_failed_nodes()
        self._lab.identifiers_used |= {order.alert.message_id for order in self.cbc.orders}
        self._lab.identifiers_used |= {write.entry["message_id"]
                                       for write in self.history.exchanges("write")
                                       if "message_id" in write.entry}
        if is_stopping:
            poll(lambda: "active" if self._lab.leftovers() else None, self.times.within_s)
        for id in self._lab.kill_leftovers():
            self.journal.add("note", f"Clean-up killed warning {id}, which the CBC had left on.")
        if self.network.restarted_nodes:
            self._lab.note_restart()
