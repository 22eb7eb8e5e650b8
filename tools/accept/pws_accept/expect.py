"""What a case can expect. Each method waits as long as it has to, and raises Mismatch."""
from typing import Callable

from pws_accept.adapters import Outcome
from pws_accept.air import Air, parts_of
from pws_accept.alert import Alert
from pws_accept.cbc import Cbc
from pws_accept.cells import Cells, listing
from pws_accept.comparison import differences
from pws_accept.errors import LabError, Mismatch
from pws_accept.exchanges import Exchange, History
from pws_accept.journal import Journal, poll
from pws_accept.network import Fault, Network
from pws_accept.settings import Times

# The longest that the radio can need: paging, a change of system information, and 15 pages.
AIR_WITHIN_S = 60
OUTCOME_POLL_S = 0.5

# Any other finding of severity "error" fails the case in which it is made.
FINDINGS_WITH_OWN_CASES = {"security_sent", "no_reload"}
# Once the network has misbehaved, a CBC cannot know what it holds.
FINDINGS_OF_GUESSING = {"reference_in_use", "wrong_serial"}


class Expect:
    def __init__(self, air: Air, cbc: Cbc, cells: Cells, history: History, journal: Journal,
                 network: Network, times: Times) -> None:
        self._air, self._cbc, self._cells = air, cbc, cells
        self._history, self._journal, self._network, self._times = history, journal, network, times

    def that(self, expected: str, holds: object, otherwise: str) -> None:
        self._journal.check(expected, None if holds else otherwise)

    def _limit_s(self, after_retries: bool) -> float:
        return self._times.retry_within_s if after_retries else self._times.within_s

    # ---- What holds in every case ----

    def _errors_in(self, exchange: Exchange, briefly: bool = False) -> list[str]:
        excused = FINDINGS_WITH_OWN_CASES | (
            FINDINGS_OF_GUESSING if self._network.has_misbehaved else set())
        return [f"pwsd finds {finding['code']} ({finding['clause']})"
                + ("" if briefly else f": {finding['detail'].rstrip('.')}")
                for finding in exchange.entry["findings"]
                if finding["severity"] == "error" and finding["code"] not in excused]

    def _check_requests(self) -> None:
        for alert, writes in self._cbc.writes_by_alert().items():
            if alert is None:
                raise Mismatch("no write but for the alerts that were ordered",
                               f"the CBC sent {writes[0]}")
            for write in writes:
                wrongs = list(differences(alert, write.request,
                                          is_reload=bool(self._network.restarted_nodes)))
                if wrongs := wrongs + self._errors_in(write, briefly=bool(wrongs)):
                    raise Mismatch(f"a correct write for {alert}",
                                   f"in {write}, {'; '.join(wrongs)}")
        for exchange in self._history.exchanges():
            if exchange.procedure != "write" and (wrongs := self._errors_in(exchange)):
                raise Mismatch("no message that breaks a rule",
                               f"in {exchange}, {'; '.join(wrongs)}")

    def _check_cells(self, alert: Alert) -> None:
        if outside := self._air.cells_addressed(alert) - self._cells.within(alert.area):
            raise Mismatch(f"{alert} in no cell outside its area", f"it went to {listing(outside)}")
        if twice := self._air.cells_with_two_serials(alert):
            raise Mismatch(f"{alert} under one serial number, so that phones display it once",
                           f"it was on the air under several in {listing(twice)}")

    def nothing_wrong(self) -> None:
        """Every case ends with this."""
        self._check_requests()
        for alert in {order.alert for order in self._cbc.orders}:
            self._check_cells(alert)
        self._journal.add("check", "every request is correct, and keeps to its alert's area")

    # ---- Requests ----

    def request(self, procedure: str, expected: str) -> Exchange:
        def is_awaited() -> str | None:
            return None if self._history.exchanges(procedure) else "none came"

        self._journal.check_within(self._times.within_s, expected, is_awaited)
        return self._history.exchanges(procedure)[0]

    def _none_of(self, unwanted: Callable[[], list[Exchange]], expected: str) -> None:
        def has_come() -> str | None:
            requests = unwanted()
            return f"the CBC sent {requests[0]}" if requests else None

        self._journal.check_throughout(self._times.quiet_s, expected, has_come)

    def no_request(self, procedure: str, expected: str, after: int = 0) -> None:
        self._none_of(lambda: self._history.exchanges(procedure, after), expected)

    def no_write(self, alert: Alert, expected: str, after: int) -> None:
        self._none_of(lambda: self._cbc.writes(alert, after), expected)

    def met_fault(self, fault: Fault, alert: Alert) -> None:
        """Without this, a case could pass although the network never misbehaved."""
        def is_awaited() -> str | None:
            return None if self._network.touched_by(fault) else self._cbc.account(alert)

        self._journal.check_within(self._times.within_s, "the message that the fault is for",
                                   is_awaited)

    def without_findings(self, *codes: str) -> None:
        """For findings that are no errors, but are what the case is about."""
        found = [f"{exchange} has {finding['code']}: {finding['detail'].rstrip('.')}"
                 for exchange in self._history.exchanges()
                 for finding in exchange.entry["findings"] if finding["code"] in codes]
        self._journal.check(f"no request with {' or '.join(codes)}", found[0] if found else None)

    # ---- The air and the phones ----

    def _written(self, alert: Alert, cells: set[str], limit_s: float, expected: str,
                 after: int | None = None) -> None:
        def is_lacking() -> str | None:
            lacking = {part: cells - self._air.cells_that_took(alert, part)
                       for part in parts_of(alert)}
            self._check_requests()  # afterwards, so that it covers whatever the cells have taken
            self._check_cells(alert)
            return next((f"{listing(names)} did not get the {part}: "
                         + self._cbc.account(alert, after)
                         for part, names in lacking.items() if names), None)

        self._journal.check_within(limit_s, f"{expected} {alert} for {listing(cells)}", is_lacking)

    def displayed(self, alert: Alert, cells: set[str] | None = None,
                  after_retries: bool = False) -> None:
        """The CBC writes it correctly, and every model phone in these cells displays it. By
        default they are the cells of its area."""
        watched = self._cells.within(alert.area) if cells is None else cells
        self._written(alert, watched, self._limit_s(after_retries), "a write of")
        if pending := poll(lambda: listing(self._air.cells_pending(alert, watched)) or None,
                           AIR_WITHIN_S):
            raise LabError(f"after {AIR_WITHIN_S} s, phones in {pending} had still not reported")
        self._journal.check(f"phones in {listing(watched)} to display {alert}",
                            next(self._air.not_displayed(alert, watched), None))

    def on_air(self, alert: Alert, cells: set[str] | None = None) -> None:
        """Each of these cells broadcasts its text once more."""
        watched = self._cells.within(alert.area) if cells is None else cells
        expected = f"{alert} to go on in {listing(watched)}"
        before = self._air.broadcasts(alert)

        def is_silent() -> str | None:
            if ended := watched - self._air.cells_sending(alert, "text"):
                raise Mismatch(expected, f"it has ended in {listing(ended)}")
            counts = self._air.broadcasts(alert)
            return listing(name for name in watched if counts[name] <= before.get(name, 0)) or None

        if silent := poll(is_silent, AIR_WITHIN_S):
            raise LabError(f"{silent} held {alert} for {AIR_WITHIN_S} s without sending it")
        self._journal.add("check", expected)

    def stays_on_air(self, alert: Alert, cells: set[str]) -> None:
        def has_ended() -> str | None:
            ended = cells - self._air.cells_sending(alert, "text")
            return f"it has ended in {listing(ended)}" if ended else None

        self._journal.check_throughout(self._times.quiet_s,
                                       f"{alert} to stay on the air in {listing(cells)}", has_ended)
        self.on_air(alert, cells)

    def reloaded(self, alert: Alert, node: str, after: int,
                 after_retries: bool = False) -> list[Exchange]:
        """Returns the writes since the restart. Phones that have the alert discard it now, so it
        is the broadcasts that show the reload."""
        cells = self._cells.within(alert.area) & self._cells.of_node(node)
        self._written(alert, cells, self._limit_s(after_retries), "a reload of", after)
        if not (reloads := self._cbc.writes(alert, after)):
            raise LabError(f"{node} kept {alert}, although it was to restart without it")
        self.on_air(alert, cells)
        return reloads

    def off_air(self, alert: Alert, after_retries: bool = False) -> None:
        def goes_on() -> str | None:
            self._check_requests()
            if sending := self._air.cells_sending(alert):
                return f"it goes on in {listing(sending)}: {self._history.account(last.after)}"
            return None

        last = self._cbc.orders[-1]
        version = "the old version of " if last.action == "update" else ""
        self._journal.check_within(self._limit_s(after_retries),
                                   f"{version}{alert} to leave the air", goes_on)

    def completed(self, alert: Alert) -> None:
        """Each cell sends it as often as was asked, and no more."""
        def goes_on() -> str | None:
            sending = self._air.cells_sending(alert)
            return f"it goes on in {listing(sending)}" if sending else None

        self._journal.check_within(alert.broadcasts * alert.period_s + self._times.within_s,
                                   f"{alert} to end", goes_on)
        counts = set(self._air.broadcasts(alert).values())
        self.that(f"{alert.broadcasts} broadcasts in each cell", counts == {alert.broadcasts},
                  f"there were {' and '.join(map(str, sorted(counts)))}")

    # ---- What the CBC tells its user ----

    def _settled_outcome(self, alert: Alert, limit_s: float) -> Outcome:
        outcomes = []

        def is_pending() -> str | None:
            outcomes.append(self._cbc.outcome(alert))
            return "pending" if outcomes[-1] is Outcome.PENDING else None

        poll(is_pending, limit_s, OUTCOME_POLL_S)
        return outcomes[-1]

    def _reported(self, alert: Alert, wanted: Outcome) -> None:
        outcome = self._settled_outcome(alert, self._times.retry_within_s)
        self.that(f"the CBC to report {wanted.value} for {alert}", outcome is wanted,
                  f"it reports \"{outcome.value}\"")

    def success_reported(self, alert: Alert) -> None:
        self._reported(alert, Outcome.SUCCESS)

    def failure_reported(self, alert: Alert) -> None:
        self._reported(alert, Outcome.FAILURE)

    def no_success_reported(self, alert: Alert) -> None:
        """It may still report "pending" when the time is up, if it is also still trying."""
        half_s = self._times.retry_within_s / 2
        outcome = self._settled_outcome(alert, half_s)
        if outcome is Outcome.PENDING:
            halfway = self._history.newest_number()
            outcome = self._settled_outcome(alert, half_s)
            is_trying = any(exchange.entry.get("message_id") == alert.message_id
                            for exchange in self._history.exchanges(after=halfway))
            if outcome is Outcome.PENDING and not is_trying:
                raise Mismatch(f"the CBC to report failure for {alert}, or to go on trying",
                               f'it reports "pending", and has sent nothing for {half_s:g} s')
        self.that(f"the CBC not to report success for {alert}", outcome is not Outcome.SUCCESS,
                  "it reports success")

    # ---- Links ----

    def associated(self, mmes: set[str]) -> None:
        def is_down() -> str | None:
            down = mmes - self._network.mmes()
            return f"it has none with {listing(down)}" if down else None

        self._journal.check_within(self._times.retry_within_s,
                                   "the CBC to have each association again", is_down)
