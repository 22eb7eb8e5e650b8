"""The CBC as one case sees it: the orders that it has been given, and the writes they led to."""
import dataclasses
import json
import time
from typing import Any, Callable

from pws_accept.abilities import require
from pws_accept.adapters import Adapter, Outcome, Refusal
from pws_accept.alert import Alert, next_update
from pws_accept.errors import LabError, NotRun
from pws_accept.exchanges import Exchange, History
from pws_accept.journal import Journal


@dataclasses.dataclass
class Order:
    action: str  # start, update or stop
    alert: Alert
    after: int  # the newest number in the history when it was given
    refusal: str | None = None


class Cbc:
    def __init__(self, adapter: Adapter, cannot: dict[str, str], interface: str, history: History,
                 journal: Journal) -> None:
        self._adapter, self._cannot, self._interface = adapter, cannot, interface
        self._history, self._journal = history, journal
        self.orders: list[Order] = []

    def require(self, *abilities: str) -> None:
        require(list(abilities), self._cannot)

    def _give(self, action: str, alert: Alert, call: Callable[[Alert, str], None]) -> None:
        order = Order(action, alert, self._history.newest_number())
        self.orders.append(order)
        what = str(alert) if action == "stop" else json.dumps(alert.to_json(), ensure_ascii=False)
        self._journal.add("order", f"{action} {what}")
        began = time.monotonic()
        try:
            call(alert, self._interface)
        except NotRun:
            self.orders.remove(order)
            raise
        except Refusal as refusal:
            # Not yet a failure: a CBC that waits for the network reports a refusal in this way.
            order.refusal = str(refusal)
            self._journal.add("note", f"The CBC rejected the order, or says it failed: {refusal}")
        if time.monotonic() - began > 1:
            self._journal.add("note", "The order has returned, and the time limits count from now.")

    def start(self, alert: Alert) -> None:
        self._give("start", alert, self._adapter.start)

    def update(self, alert: Alert, text: str, **changes: Any) -> Alert:
        """Returns the new version."""
        updated = dataclasses.replace(alert, text=text, serial=next_update(alert.serial), **changes)
        self._give("update", updated, self._adapter.update)
        return updated

    def stop(self, alert: Alert) -> None:
        self._give("stop", alert, self._adapter.stop)

    def last_order(self, alert: Alert) -> Order:
        return [order for order in self.orders if order.alert is alert][-1]

    def outcome(self, alert: Alert) -> Outcome:
        if self.last_order(alert).refusal:
            return Outcome.FAILURE
        self.require("outcome")
        return self._adapter.outcome(alert, self._interface)

    def account(self, alert: Alert, after: int | None = None) -> str:
        """What came of the last order for it, or what has come since `after`."""
        order = self.last_order(alert)
        refusal = f"the CBC rejected the order ({order.refusal}), and " if order.refusal else ""
        return refusal + self._history.account(order.after if after is None else after)

    def writes_by_alert(self) -> dict[Alert | None, list[Exchange]]:
        """The CBC chooses the serial numbers, so a write is put down to the latest alert with its
        identifier. One that repeats an earlier write goes with that, and None has the rest."""
        writes: dict[Alert | None, list[Exchange]] = {}
        owners: dict[tuple[object, ...], Alert | None] = {}
        for write in self._history.exchanges("write"):
            earlier = [order.alert for order in self.orders
                       if order.action != "stop" and order.after < write.number
                       and order.alert.message_id == write.request.get("message_id")]
            message = tuple(write.request.get(name)
                            for name in ("message_id", "serial", "warning_type", "content"))
            owner = owners.setdefault(message, earlier[-1] if earlier else None)
            writes.setdefault(owner, []).append(write)
        return writes

    def writes(self, alert: Alert, after: int = 0) -> list[Exchange]:
        return [write for write in self.writes_by_alert().get(alert, []) if write.number > after]

    def stop_all(self, has_stopped: Callable[[Alert], bool]) -> bool:
        """For the clean-up. Returns whether the CBC has taken an order to stop anything."""
        latest = {order.alert.reference: order for order in self.orders}
        is_stopping = False
        for order in latest.values():
            if order.action == "stop" and not order.refusal and has_stopped(order.alert):
                continue
            try:
                self._adapter.stop(order.alert, self._interface)
                is_stopping = True
            except (Refusal, NotRun, LabError) as error:
                if not order.refusal:
                    self._journal.add("note", f"Clean-up could not stop {order.alert}: {error}")
        return is_stopping
