"""The lab's cells on one interface, and areas among them that suit the cases."""
from typing import Iterable

from pws_accept import Json
from pws_accept.alert import Area
from pws_accept.api import Api
from pws_accept.errors import NotRun

RADIOS = {"sabp": "umts", "sbcap": "lte"}
INTERFACE_NAMES = {"sabp": "SABP", "sbcap": "SBc-AP"}
SMALLEST_AREAS = {"sabp": "sais", "sbcap": "ecgis"}


def listing(names: Iterable[str]) -> str:
    ordered = sorted(names)
    return ", ".join(ordered[:6]) + (f" and {len(ordered) - 6} more" if len(ordered) > 6 else "")


def areas_of(cell: Json, kind: str) -> list[str]:
    if kind == "lacs":
        return [cell["sai"].rpartition("-")[0]]
    if kind == "emergency_areas":
        return list(cell["emergency_areas"])
    return [cell[kind.removesuffix("s")]]


class Cells:
    def __init__(self, api: Api, interface: str) -> None:
        self._radio = RADIOS[interface]
        self._smallest_area = SMALLEST_AREAS[interface]
        self._cells = {cell["name"]: cell for cell in api.rows("cells", rat=self._radio)}
        if not self._cells:
            raise NotRun(f"The lab has no {self._radio.upper()} cell.")
        self.names = set(self._cells)
        self.nodes: list[str] = sorted({cell["node"] for cell in self._cells.values()})

    def of_node(self, node: str) -> set[str]:
        return {name for name, cell in self._cells.items() if cell["node"] == node}

    def within(self, area: Area) -> set[str]:
        if area == "all":
            return self.names
        return {name for name, cell in self._cells.items() for kind, members in area.items()
                if set(areas_of(cell, kind)) & set(members)}

    def area_of(self, names: Iterable[str], kind: str | None = None) -> dict[str, list[str]]:
        """The areas that these cells are in: by default, the smallest that can be addressed."""
        kind = kind or self._smallest_area
        areas = {area for name in names for area in areas_of(self._cells[name], kind)}
        return {kind: sorted(areas)}

    def _lacking(self, what: str) -> NotRun:
        return NotRun(f"The lab's {self._radio.upper()} cells lack {what}.")

    def one_of_two_nodes(self) -> str:
        if len(self.nodes) < 2:
            raise self._lacking("a second node")
        return self.nodes[0]

    def local_area(self, kind: str | None = None) -> dict[str, list[str]]:
        """One area that leaves some cells out. If possible it divides a node, which catches a CBC
        that addresses whole nodes."""
        kind = kind or self._smallest_area
        areas = [{kind: [member]} for member in self.area_of(self.names, kind)[kind]]
        local = [area for area in areas if self.within(area) != self.names]
        if not local:
            raise self._lacking(f"{kind} that leave some cells out")
        return next((area for area in local if self._divided_nodes(area)), local[0])

    def _divided_nodes(self, area: Area) -> list[str]:
        """Those with cells both inside and outside the area."""
        inside = self.within(area)
        return [node for node in self.nodes
                if self.of_node(node) & inside and self.of_node(node) - inside]

    def node_divided_by(self, area: Area) -> str:
        if not (nodes := self._divided_nodes(area)):
            raise self._lacking("a node with two cells")
        return nodes[0]

    def two_areas(self, kind: str | None = None) -> tuple[dict[str, list[str]], ...]:
        """The first and the last area of that kind, each alone, and then both together."""
        kind = kind or self._smallest_area
        members = self.area_of(self.names, kind)[kind]
        if len(members) < 3:
            raise self._lacking(f"three {kind}, so that two can be named and one left out")
        return {kind: members[:1]}, {kind: members[-1:]}, {kind: [members[0], members[-1]]}
