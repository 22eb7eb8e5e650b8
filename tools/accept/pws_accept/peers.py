"""pwsd's peers on one interface, all of which are the CBC."""
from typing import Iterable

from pws_accept import Json
from pws_accept.api import Api

INDICATION_WITHIN_S = 20  # pwsd may pause for 10 s before it tries a peer again


def peers(api: Api, interface: str) -> list[Json]:
    return api.rows("peers", interface=interface)


def links(api: Api, interface: str) -> list[Json]:
    """Those that are up. On SABP, the connection that pwsd opens for its indications is not among
    them."""
    return [peer for peer in peers(api, interface) if peer["state"] == "up"
            and (interface != "sabp" or peer["direction"] == "incoming")]


def listeners_of(associations: Iterable[Json]) -> set[str]:
    """On SBc-AP, each listener is one MME of the pool."""
    return {peer["listener"] for peer in associations}
