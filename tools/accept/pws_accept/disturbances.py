"""What the network does in a case without being ordered to. That leaves the CBC unjudged: a reload
after such a restart would pass for a retry, and a node that has gone would pass for a stop."""
from pws_accept.api import Api
from pws_accept.cells import Cells, listing
from pws_accept.errors import LabError
from pws_accept.exchanges import History
from pws_accept.network import Network


class Disturbances:
    """From the moment at which this is made."""

    def __init__(self, api: Api, cells: Cells, history: History, network: Network) -> None:
        self._api, self._cells, self._history, self._network = api, cells, history, network
        self._node_links_before = self._node_links()

    def _node_links(self) -> set[tuple[str, str | None]]:
        """Each node's name and address, whose port changes if the node connects again."""
        return {(node["name"], node.get("peer")) for node in self._api.rows("nodes")
                if node["name"] in self._cells.nodes}

    def _rule_out_lost_nodes(self) -> None:
        if lost := self._node_links_before - self._node_links():
            raise LabError(f"pwsd lost its link to {listing(name for name, _ in lost)}")

    def _rule_out_stray_indications(self) -> None:
        changed_nodes = self._network.locked_nodes | self._network.restarted_nodes
        other_cells = self._cells.names.difference(*map(self._cells.of_node, changed_nodes))
        (other_areas,) = self._cells.area_of(other_cells).values()
        for exchange in self._history.exchanges():
            if exchange.procedure not in ("restart", "failure"):
                continue
            if exchange.is_sent_again:
                raise LabError("an indication was lost with its link, or the CBC reset that link "
                               f"within 3 s of it, which led to {exchange}")
            if set(exchange.listed("areas")) & set(other_areas):
                raise LabError(f"the case did not order {exchange}")

    def rule_out(self) -> None:
        """Raises LabError if there has been any."""
        self._rule_out_lost_nodes()
        self._rule_out_stray_indications()
