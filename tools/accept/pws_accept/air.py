"""What pwsd has made of an alert's writes: where it is on the air, and what phones displayed."""
from typing import Iterator

from pws_accept import Json
from pws_accept.alert import Alert
from pws_accept.api import Api
from pws_accept.cbc import Cbc
from pws_accept.cells import listing
from pws_accept.comparison import text_difference
from pws_accept.errors import LabError, NotRun
from pws_accept.exchanges import warning_ids

# Each part of an alert: the field that a warning has if it carries that part, and the field of the
# delivery report that counts the phones that displayed it.
PARTS = {"primary notification": ("warning_type", "phones_alerted"),
         "text": ("text", "text_received")}


def parts_of(alert: Alert) -> list[str]:
    return [part for part, (field, _) in PARTS.items() if getattr(alert, field)]


def cells_in_state(warnings: list[Json], *states: str) -> set[str]:
    return {cell["name"] for warning in warnings for cell in warning["cells"]
            if cell["state"] in states}


def why_missed(row: Json) -> str:
    reasons = [row.get("why"), row["sent"].get("reason"), *(k.get("why") for k in row["phones"])]
    return next(filter(None, reasons), "pwsd gives no reason")


class Air:
    def __init__(self, api: Api, cbc: Cbc) -> None:
        self._api, self._cbc = api, cbc

    def warnings(self, alert: Alert, part: str | None = None) -> list[Json]:
        """There are several if the CBC sends the parts, or areas, under different numbers."""
        warnings = [self._api.get_whole(f"warnings/{id}", "cells")
                    for id in warning_ids(self._cbc.writes(alert))]
        return [warning for warning in warnings if part is None or warning.get(PARTS[part][0])]

    def cells_addressed(self, alert: Alert) -> set[str]:
        return {cell["name"] for warning in self.warnings(alert) for cell in warning["cells"]}

    def cells_sending(self, alert: Alert, part: str | None = None) -> set[str]:
        return cells_in_state(self.warnings(alert, part), "active")

    def cells_that_took(self, alert: Alert, part: str) -> set[str]:
        return cells_in_state(self.warnings(alert, part), "active", "completed")

    def cells_with_two_serials(self, alert: Alert) -> set[str]:
        """A phone there would display the same thing twice (TS 23.041 8.2)."""
        serials: dict[tuple[str, str], set[int]] = {}
        for part in parts_of(alert):
            for warning in self.warnings(alert, part):
                for cell in warning["cells"]:
                    if cell["state"] != "refused":
                        serials.setdefault((cell["name"], part), set()).add(warning["serial"])
        return {name for (name, _), numbers in serials.items() if len(numbers) > 1}

    def broadcasts(self, alert: Alert) -> dict[str, int]:
        """How often each cell has sent its text."""
        counts: dict[str, int] = {}
        for warning in self.warnings(alert, "text"):
            for cell in warning["cells"]:
                counts[cell["name"]] = counts.get(cell["name"], 0) + cell.get("broadcasts", 0)
        return counts

    def reports(self, alert: Alert, part: str) -> list[Json]:
        return [self._api.get_whole(f"warnings/{warning['id']}/delivery", "cells")
                for warning in self.warnings(alert, part)]

    def cells_pending(self, alert: Alert, cells: set[str]) -> set[str]:
        return {row["name"] for part in parts_of(alert) for report in self.reports(alert, part)
                for row in report["cells"] if row["verdict"] == "pending"} & cells

    def not_displayed(self, alert: Alert, cells: set[str]) -> Iterator[str]:
        """What phones lack, once no cell is pending."""
        for part in parts_of(alert):
            reports = self.reports(alert, part)
            rows = [row for report in reports for row in report["cells"] if row["name"] in cells]
            # A primary's time counts from the request's arrival, so `late` is not the CBC's doing.
            lacking = cells - {row["name"] for row in rows if row["verdict"] in ("pass", "late")
                               and any(kind[PARTS[part][1]] for kind in row["phones"])}
            if lacking:
                yield self._explain(part, lacking, [r for r in rows if r["name"] in lacking])
            elif part == "text":
                # Nobody hears a copy that the CBC writes again after it has killed the first.
                heard = {report["text_heard"] for report in reports} - {None} or {None}
                yield from filter(None, (text_difference(alert.text, text) for text in heard))

    @staticmethod
    def _explain(part: str, cells: set[str], rows: list[Json]) -> str:
        if missed := [row for row in rows if row["verdict"] == "missed"]:
            return f"phones in {listing(cells)} missed the {part}: {why_missed(missed[0])}"
        if not rows or any(row["verdict"] in ("unknown", "pending") for row in rows):
            raise LabError(f"pwsd does not know what phones in {listing(cells)} displayed")
        raise NotRun(f"No model phone in {listing(cells)} can display this {part}. "
                     "Run pws-nodeb with its built-in phones.")
