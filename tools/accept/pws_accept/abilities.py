"""What a case may need that not every CBC, or not every adapter, can do."""
from pws_accept.errors import NotRun

# Each text follows "The CBC cannot".
ABILITIES = {
    "sabp": "speak SABP",
    "sbcap": "speak SBc-AP",
    "update": "change an alert that is on the air",
    "outcome": "say whether the network has carried out an order",
    "retry": "send a request again when it gets no answer",
    "failover": "turn to another MME of a pool",
    "serial_numbers": "allocate serial numbers",
    "same_identifier": "hold two alerts with one message identifier",
    "primary": "send an ETWS primary notification",
    "primary_with_text": "take a primary notification and a text as one alert",
    "gsm7": "send the GSM 7-bit alphabet",
    "ucs2": "send UCS-2",
    "language": "state a text's language",
    "category": "set a message's category",
    "extended_period": "repeat a text at periods above 4,095 s",
    "coordinates": "send Warning Area Coordinates",
    "sais": "address service areas",
    "lacs": "address location areas",
    "tais": "address tracking areas",
    "ecgis": "address single LTE cells",
    "emergency_areas": "address emergency areas",
}


def require(needed: list[str], cannot: dict[str, str]) -> None:
    """`cannot` has the reason for each ability that is lacking."""
    for ability in needed:
        assert ability in ABILITIES, ability
        if ability in cannot:
            raise NotRun(cannot[ability])
