"""The exchanges between the CBC and pwsd during one case, read from pwsd's history."""
import dataclasses

from pws_accept import Json
from pws_accept.api import Api
from pws_accept.errors import LabError

PROCEDURES = {
    "WRITE-REPLACE": "write", "WRITE-REPLACE WARNING REQUEST": "write",
    "KILL": "kill", "STOP WARNING REQUEST": "kill",
    "RESTART": "restart", "PWS RESTART INDICATION": "restart",
    "FAILURE": "failure", "PWS FAILURE INDICATION": "failure",
    "MESSAGE STATUS QUERY": "status_query",
    "ERROR INDICATION": "error",
}
TITLES_MAX = 6  # in one account


@dataclasses.dataclass(frozen=True)
class Exchange:
    """A request with its answers, or an indication that pwsd sent unasked."""
    entry: Json

    @property
    def number(self) -> int:
        return int(self.entry["number"])

    @property
    def request(self) -> Json:
        return self.entry["request"] or {}

    @property
    def _first_pdu(self) -> Json:
        return self.request or next(iter(self.entry["answers"]), {})

    @property
    def procedure(self) -> str | None:
        return PROCEDURES.get(self._first_pdu.get("message", ""))

    @property
    def fault_id(self) -> int | None:
        return int(self.entry["fault"]["id"]) if self.entry.get("fault") else None

    @property
    def is_sent_again(self) -> bool:
        """Of an indication that was lost with its link."""
        return ", sent again" in self.entry["summary"]

    def listed(self, list_name: str) -> list[str]:
        """The first hundred members of one of the request's or indication's lists of areas."""
        return list(self._first_pdu.get(list_name, {}).get("items", []))

    @property
    def title(self) -> str:
        name = str(self.request.get("message") or self.entry["summary"])
        if "message_id" not in self.entry:
            return name
        return f"{name} {self.entry['message_id']}, serial 0x{self.entry['serial']:04X}"

    def __str__(self) -> str:
        return f"{self.title} (history {self.number})"


def warning_ids(exchanges: list[Exchange]) -> list[int]:
    return sorted({exchange.entry.get("warning_id") or 0 for exchange in exchanges} - {0})


class History:
    """One interface's part of it, from the moment at which this is made."""

    def __init__(self, api: Api, interface: str) -> None:
        self._api, self._interface = api, interface
        status = api.get("status")
        self._daemon_started = status["started"]
        self.number_before: int = status["history_number"]

    def newest_number(self) -> int:
        status = self._api.get("status")
        if status["started"] != self._daemon_started:
            raise LabError("pwsd restarted during the case")
        return int(status["history_number"])

    def exchanges(self, procedure: str | None = None, after: int = 0) -> list[Exchange]:
        """Oldest first."""
        reply = self._api.get_whole("history", "requests", interface=self._interface,
                                    after=self.number_before)
        if reply["first_number"] > self.number_before + 1:
            raise LabError("the case had more messages than pwsd's history holds")
        by_number = {entry["number"]: Exchange(entry) for entry in reply["requests"]}
        return [exchange for number, exchange in sorted(by_number.items())
                if number > after and procedure in (None, exchange.procedure)]

    def account(self, after: int) -> str:
        """What the CBC has sent since then, for a case that waited for something else."""
        numbers: dict[str, list[int]] = {}
        for exchange in self.exchanges(after=after):
            if exchange.request:
                numbers.setdefault(exchange.title, []).append(exchange.number)
        sent = [f"{title} (history {n[0]})" if len(n) == 1
                else f"{title} ({len(n)} times, history {n[0]} to {n[-1]})"
                for title, n in numbers.items()]
        more = f"; and {len(sent) - TITLES_MAX} more" if len(sent) > TITLES_MAX else ""
        return f"the CBC sent {'; '.join(sent[:TITLES_MAX])}{more}" if sent else "nothing came"
