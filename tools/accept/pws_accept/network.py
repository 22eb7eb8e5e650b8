"""Makes the network misbehave during one case, and puts it right afterwards."""
import contextlib
import json
import threading
from typing import Any, ContextManager, Iterator

from pws_accept import Json
from pws_accept.api import Api, ApiError, path_segment
from pws_accept.errors import LabError, NotRun
from pws_accept.exchanges import Exchange, History
from pws_accept.journal import POLL_S, Journal, poll
from pws_accept.peers import INDICATION_WITHIN_S, links, listeners_of, peers

COPIES_WITHIN_S = 0.5  # of one request, to each MME of a pool

Fault = list[int]  # the ids of its rules


class Network:
    def __init__(self, api: Api, interface: str, history: History, journal: Journal) -> None:
        self._api, self._interface = api, interface
        self._history, self._journal = history, journal
        self._fault_ids: list[int] = []
        self._dropped_links: set[tuple[str, str]] = set()  # each peer's name, and when it came up
        self.has_misbehaved = False
        self.locked_nodes: set[str] = set()  # until they are restarted
        self.restarted_nodes: set[str] = set()

    def _note(self, text: str) -> None:
        self.has_misbehaved = True
        self._journal.add("network", text)

    # ---- Faults ----

    def _add_fault(self, rule: Json) -> int:
        rule = {"interface": self._interface, **rule}
        self._fault_ids.append(self._api.call("POST", "faults", rule)["id"])
        self._note(f"fault {self._fault_ids[-1]}: {json.dumps(rule)}")
        return self._fault_ids[-1]

    def _remove_faults(self, ids: list[int]) -> None:
        for id in ids:
            try:
                self._api.call("DELETE", f"faults/{id}")
            except ApiError as error:
                if error.status != 404:  # it is used up, has expired, or is removed already
                    raise

    def touched_by(self, fault: Fault) -> list[Exchange]:
        return [exchange for exchange in self._history.exchanges() if exchange.fault_id in fault]

    @contextlib.contextmanager
    def _faults(self, rules: list[Json]) -> Iterator[Fault]:
        fault = [self._add_fault(rule) for rule in rules]
        yield fault
        self._remove_faults(fault)
        self._journal.add("network", "the fault ends")

    def fault(self, action: str, **fields: Any) -> ContextManager[Fault]:
        """For every matching message until the block ends."""
        return self._faults([{"action": action, "times": 0, **fields}])

    @contextlib.contextmanager
    def fault_at_first_attempt(self, action: str, **fields: Any) -> Iterator[Fault]:
        """For one message, and for its copies to other MMEs. A thread ends the rules that had no
        copy, as an order may not return until the CBC has tried again."""
        block_ended = threading.Event()
        errors: list[LabError] = []

        def end_after_first_attempt() -> None:
            try:
                while not self.touched_by(fault):
                    if block_ended.wait(POLL_S):
                        return
                block_ended.wait(COPIES_WITHIN_S)
                self._remove_faults(fault)
            except LabError as error:
                errors.append(error)

        with self._faults([{"action": action, "times": 1, "listener": listener, **fields}
                           for listener in sorted(self.mmes()) or [self._interface]]) as fault:
            thread = threading.Thread(target=end_after_first_attempt)
            thread.start()
            try:
                yield fault
            finally:
                block_ended.set()
                thread.join()
                if errors:
                    raise errors[0]

    # ---- Links ----

    def mmes(self) -> set[str]:
        """The listeners with which the CBC has an association, other than one that is ending."""
        if self._interface != "sbcap":
            return set()
        return listeners_of(peer for peer in links(self._api, self._interface)
                            if (peer["name"], peer["since"]) not in self._dropped_links)

    def pool(self) -> list[str]:
        if len(mmes := self.mmes()) < 2:
            raise NotRun("The CBC is associated with only one MME. Add a section such as "
                         "[sbcap east] to pwsd's configuration, and that MME to the CBC's.")
        return sorted(mmes)

    def drop_links(self) -> int:
        """Returns how many there were."""
        dropped = links(self._api, self._interface)
        for peer in dropped:
            self._dropped_links.add((peer["name"], peer["since"]))
            try:
                self._api.call("POST", f"peers/{path_segment(peer['name'])}/drop")
                self._note(f"abort the link with {peer['name']}")
            except ApiError as error:
                if error.status not in (404, 409):  # it has just closed by itself
                    raise
        return len(dropped)

    # ---- Nodes ----

    def require_indications(self) -> None:
        if self._interface == "sabp" and all(peer["direction"] != "outgoing"
                                             for peer in peers(self._api, "sabp")):
            raise NotRun("pwsd has nowhere to send RESTART and FAILURE. Set cbc in [sabp].")

    def _change_node(self, node: str, change: str, indication: str, body: Json | None) -> int:
        after = self._history.newest_number()
        self._api.call("POST", f"nodes/{path_segment(node)}/{change}", body)

        def unsent() -> str | None:
            return None if self._history.exchanges(indication, after) else "not sent"

        if poll(unsent, INDICATION_WITHIN_S):
            errors = "; ".join(peer["error"] for peer in peers(self._api, self._interface)
                               if "error" in peer)
            raise LabError(f"pwsd could not tell the CBC of the {indication} of {node}: "
                           f"{errors or 'no link is up'}")
        return after

    def lock(self, node: str) -> None:
        self._note(f"{node} fails")
        self.locked_nodes.add(node)
        self._change_node(node, "lock", "failure", None)

    def restart(self, node: str, lose_data: bool = True) -> int:
        """Returns the newest number in the history before the indication."""
        self._note(f"{node} restarts {'without' if lose_data else 'with'} its warnings")
        self.restarted_nodes.add(node)
        after = self._change_node(node, "restart", "restart", {"lose_data": lose_data})
        self.locked_nodes.discard(node)
        return after

    def _restart_says_available(self, node: str) -> bool:
        indication = self._history.exchanges("restart", self.restart(node, lose_data=False))[0]
        return bool(indication.entry["answers"][0].get("data_available"))

    def settle_earlier_restarts(self, node: str) -> None:
        """pwsd goes on saying "data lost" until it is sure that the CBC has heard so, which takes
        it 3 s. This must come before the alerts of a case that calls restart_with_data()."""
        poll(lambda: None if self._restart_says_available(node) else "data lost",
             INDICATION_WITHIN_S, pause_s=4)

    def restart_with_data(self, node: str) -> None:
        if not self._restart_says_available(node):
            raise LabError(f'pwsd did not say "data available" for {node}')

    def enb_id(self, node: str) -> str:
        return str(self._api.get(f"nodes/{path_segment(node)}")["enb"])

    # ---- Cleaning up ----

    def remove_faults(self) -> None:
        self._remove_faults(self._fault_ids)

    def restart_failed_nodes(self) -> None:
        """Empty, as the CBC could not stop anything there."""
        for node in self.locked_nodes:
            self.restarted_nodes.add(node)
            self._api.call("POST", f"nodes/{path_segment(node)}/restart", {"lose_data": True})
