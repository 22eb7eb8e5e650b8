"""The adapter for osmo-cbc's REST interface, as of its release 0.4.0."""
import contextlib
import http.client
import json
import urllib.error
import urllib.request

from pws_accept import Json
from pws_accept.adapters import Adapter, Outcome, Refusal
from pws_accept.alert import ETWS_IDENTIFIERS, Alert
from pws_accept.alphabet import is_gsm
from pws_accept.api import direct_opener
from pws_accept.errors import LabError, NotRun

DEFAULT_URL = "http://127.0.0.1:12345"
# Many calls never return although the work is done. What pwsd gets then decides the case.
PATIENCE_S = 2

NO_AREA = "osmo-cbc takes no area but the whole network."


def payload_of(alert: Alert) -> Json:
    if alert.warning_type:
        # By number, as it misspells one of the names.
        number = list(ETWS_IDENTIFIERS).index(alert.warning_type)
        return {"payload_etws": {"warning_type": {"warning_type_encoded": number},
                                 "emergency_user_alert": alert.alert,
                                 "popup_on_display": alert.popup}}
    text = {"character_set": "gsm" if is_gsm(alert.text or "") else "ucs2", "data_utf8": alert.text}
    return {"payload_decoded": text | ({"language": alert.language} if alert.language else {})}


class OsmoCbc(Adapter):
    cannot = {
        "sabp": "osmo-cbc has no SABP.",
        "update": "osmo-cbc's REST interface cannot change a message.",
        "outcome": "osmo-cbc's REST interface does not say what became of a message.",
        "serial_numbers": "osmo-cbc takes its serial numbers from the caller.",
        "same_identifier": "osmo-cbc holds one message for each identifier.",
        "primary_with_text": "osmo-cbc takes either a primary notification or a text.",
        "category": "osmo-cbc sends a category only to a BSC.",
        "extended_period": "osmo-cbc takes no period above 4,095 s.",
        "coordinates": "osmo-cbc takes no coordinates.",
        **dict.fromkeys(["sais", "lacs", "tais", "ecgis", "emergency_areas"], NO_AREA),
    }

    def __init__(self, url: str) -> None:
        self.description = f"osmo-cbc's REST interface at {url}"
        self._url = url.rstrip("/") + "/api/ecbe/v1/message"
        self._maybe_held: set[int] = set()  # identifiers that it has not said it has deleted

    def _call(self, method: str, url: str, body: Json | None = None) -> bool:
        """Returns whether it replied."""
        request = urllib.request.Request(url, json.dumps(body).encode() if body else None,
                                         {"Content-Type": "application/json"}, method=method)
        try:
            direct_opener().open(request, timeout=PATIENCE_S).close()
            return True
        except urllib.error.HTTPError as reply:
            answer = f"{reply.code} {reply.read(200).decode(errors='replace') or reply.reason}"
            if method == "POST" and reply.code not in (400, 409, 500):
                raise LabError(f"{url} does not answer as osmo-cbc does: {answer}") from None
            raise Refusal(answer) from None
        except TimeoutError:
            return False  # for the reply; one for the connection comes as a URLError
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise LabError(f"cannot reach osmo-cbc at {url}: {cause}") from None

    def start(self, alert: Alert, interface: str) -> None:
        # It deletes no message while it awaits an answer, and then refuses that identifier.
        if alert.message_id in self._maybe_held:
            with contextlib.suppress(Refusal):
                self.stop(alert, interface)
        self._maybe_held.add(alert.message_id)
        self._call("POST", self._url, {
            "cbe_name": "pws-accept", "scope": {"scope_plmn": {}},
            "repetition_period": alert.period_s, "num_of_bcast": alert.broadcasts,
            "smscb_message": {"message_id": alert.message_id,
                              "serial_nr": {"serial_nr_encoded": alert.serial},
                              "payload": payload_of(alert)}})

    def stop(self, alert: Alert, interface: str) -> None:
        if self._call("DELETE", f"{self._url}/{alert.message_id}"):
            self._maybe_held.discard(alert.message_id)

    def update(self, alert: Alert, interface: str) -> None:
        raise NotRun(self.cannot["update"])

    def outcome(self, alert: Alert, interface: str) -> Outcome:
        raise NotRun(self.cannot["outcome"])
