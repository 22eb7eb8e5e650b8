"""How a write differs from the alert that it is meant to carry."""
import os
from typing import Any, Iterator

from pws_accept import Json
from pws_accept.alert import UNTIL_STOPPED, Alert

# An eNB does not send an ETWS text without end (TS 36.413 8.12.1.2), and many CBCs work out a
# count from an expiry time. So any count that lasts this long will do for "until stopped".
LONG_ENOUGH_S = 600
# A point has 22 bits for each coordinate, and a radius is in steps of 1/64 km.
TOLERANCES = {"latitude": 0.0002, "longitude": 0.0002, "radius_km": 0.02}
EXCERPT_CHARACTERS = 30


def text_difference(wanted: str | None, came: str | None) -> str | None:
    if wanted == came:
        return None
    if wanted is None or not came:
        return f"the text is {came[:EXCERPT_CHARACTERS]!r}, not absent" if came else (
            "there is no text that phones can show")
    same = len(os.path.commonprefix([wanted, came]))
    start = max(0, same - 5)
    excerpt = slice(start, start + EXCERPT_CHARACTERS)
    return (f"the text differs from character {same + 1} on, with {came[excerpt]!r} for "
            f"{wanted[excerpt]!r}, and has {len(came)} characters for {len(wanted)}")


def is_near(wanted: Any, came: Any) -> bool:
    """For shapes. What else the CBC adds to them, such as a wait time, does not matter."""
    if isinstance(wanted, list):
        return (isinstance(came, list) and len(came) == len(wanted)
                and all(map(is_near, wanted, came)))
    return isinstance(came, dict) and all(
        name in came and (abs(came[name] - value) <= TOLERANCES[name] if name in TOLERANCES
                          else is_near(value, came[name]))
        for name, value in wanted.items())


def has_text(request: Json) -> bool:
    return "content" in request and not request.get("content_invalid")


def is_count_right(alert: Alert, count: int, is_reload: bool) -> bool:
    if alert.broadcasts == UNTIL_STOPPED:
        return count == UNTIL_STOPPED or count * alert.period_s >= LONG_ENOUGH_S
    # TS 29.168 4.3.3E.2: a reload may ask for only what is left.
    return count == alert.broadcasts or (is_reload and 0 < count < alert.broadcasts)


def differences(alert: Alert, request: Json, is_reload: bool) -> Iterator[str]:
    """A write may carry only one of the alert's two parts, so what it lacks is no difference."""
    fields: list[tuple[str, object, object]] = []
    if "warning_type" in request:
        fields += [("the warning type", alert.warning_type, request["warning_type"])]
        if alert.warning_type:
            fields += [("the emergency user alert bit", alert.alert, request["alert"]),
                       ("the popup bit", alert.popup, request["popup"])]
    if has_text(request):
        if difference := text_difference(alert.text, request["text"]):
            yield difference
        if not is_count_right(alert, request.get("broadcasts", 0), is_reload):
            fields += [("the number of broadcasts", alert.broadcasts or "until stopped",
                        request["broadcasts"])]
        fields += [("the repetition period in seconds", alert.period_s,
                    request.get("extended_period_s", request.get("period_s")))]
        if alert.language:
            fields += [("the language", alert.language, request["language"])]
        # A CBC may raise the priority of a public warning, but must never lower it.
        if alert.category == "high" or request.get("category") == "background":
            fields += [("the category", alert.category, request.get("category"))]
        if alert.shapes and not is_near(alert.shapes, request.get("shapes")):
            fields += [("the Warning Area Coordinates IE", alert.shapes, request.get("shapes"))]
    for name, wanted, came in fields:
        if came != wanted:
            yield f"{name} is {shown(came)}, not {shown(wanted)}"


def shown(value: object) -> str:
    if isinstance(value, bool):
        return "set" if value else "clear"
    return "absent" if value is None else str(value)
