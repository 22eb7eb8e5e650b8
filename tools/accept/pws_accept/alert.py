"""An alert is what the CBC is asked to broadcast, in the words of pwsd's own REST API."""
import dataclasses
from typing import Literal

from pws_accept import Json
from pws_accept.alphabet import is_gsm

# TS 23.041 9.4.1.2.2
ETWS_IDENTIFIERS = {"earthquake": 4352, "tsunami": 4353, "earthquake_and_tsunami": 4354,
                    "test": 4355, "other": 4356}
CMAS_IDENTIFIERS = range(4371, 4379)  # extreme and severe alerts
UNTIL_STOPPED = 0
PERIOD_MAX_S = 4095  # without the Extended Repetition Period (TS 23.041 9.3.36)

# The whole network, or one kind of area with its members, as in {"tais": ["001-01-1"]}.
Area = Literal["all"] | dict[str, list[str]]


@dataclasses.dataclass(frozen=True, eq=False)
class Alert:
    reference: str  # names it to the adapter, and stays the same when it is updated
    message_id: int
    serial: int  # only for a CBC that allocates none itself
    area: Area = "all"
    warning_type: str | None = None
    alert: bool = True  # the two bits of a primary notification (TS 23.041 9.3.24)
    popup: bool = True
    text: str | None = None
    language: str | None = None
    period_s: int = 2
    broadcasts: int = UNTIL_STOPPED
    category: str = "normal"
    shapes: Json | None = None

    def abilities_needed(self) -> list[str]:
        needs = {"primary": self.warning_type,
                 "primary_with_text": self.warning_type and self.text,
                 "ucs2": not is_gsm(self.text or ""),
                 "language": self.language,
                 "category": self.category != "normal",
                 "extended_period": self.period_s > PERIOD_MAX_S,
                 "coordinates": self.shapes}
        kinds_of_area = [] if self.area == "all" else list(self.area)
        return [ability for ability, is_needed in needs.items() if is_needed] + kinds_of_area

    def to_json(self) -> Json:
        """Leaves out what does not apply."""
        absent = {name for name, value in vars(self).items() if value is None}
        if not self.warning_type:
            absent |= {"alert", "popup"}
        return {name: value for name, value in vars(self).items() if name not in absent}

    def __str__(self) -> str:
        return f"alert {self.message_id}"


def serial_number(message_code: int) -> int:
    """With the scope "PLMN wide" and the update number 0 (TS 23.041 9.4.1.2.1)."""
    return 1 << 14 | message_code % 1024 << 4


def next_update(serial: int) -> int:
    return serial & ~0xF | (serial + 1) & 0xF
