"""The PDUs that a CBC sends and reads, in aligned PER."""
from collections import namedtuple

from lab import aper
from lab.aper import IGNORE, INITIATING, REJECT, u16

NOTIFY = 0x80
WRITE, KILL = 0, 1
RESTART, FAILURE = {"sabp": 4, "sbcap": 5}, {"sabp": 6, "sbcap": 6}
SBCAP_ERROR_INDICATION = 2
KNOWN_IES = range(50)
CATEGORIES = {"high": b"\0", "background": b"\x20", "normal": b"\x40"}
TYPES = ["earthquake", "tsunami", "earthquake_and_tsunami", "test", "other"]

# What one write or kill says, on either interface. None leaves an IE out.
Request = namedtuple(
    "Request", "message_id serial area old_serial tais enb warning_type security dcs content "
    "period_s broadcasts category concurrent coordinates", defaults=[None] * 12)
# `unknown` has the criticality of each IE that is not understood.
Received = namedtuple("Received", "kind procedure ies unknown")


def present(*ies):
    return [(id, criticality, value) for id, criticality, value in ies if value]


def plmn(mcc, mnc):
    mnc = mnc.ljust(3, "f")
    return bytes.fromhex(mcc[1] + mcc[0] + mnc[2] + mcc[2] + mnc[1] + mnc[0])


def identity(text):
    """The PLMN and the numbers of an area such as 001-01-1-2."""
    mcc, mnc, *numbers = text.split("-")
    return plmn(mcc, mnc), *(int(number, 0) for number in numbers)


def sai(text):
    network, lac, sac = identity(text)
    return network + u16(lac) + u16(sac)


def tai(text):
    network, tac = identity(text)
    return b"\0" + network + u16(tac)


def ecgi(text):
    """Its four spare bits hold the two that start the next in a list."""
    network, eci = identity(text)
    return network + (eci << 4).to_bytes(4, "big")


def list_of(members, encode, before=b""):
    return u16(len(members) - 1) + before + b"".join(map(encode, members))


def warning_area_list(area):
    (kind, members), = area.items()
    if kind == "ecgis":
        return b"\0" + list_of(members, ecgi, b"\0")
    if kind == "tais":
        return b"\x20" + list_of(members, tai)
    return b"\x40" + list_of(members, lambda text: int(text, 0).to_bytes(3, "big"))


def warning_type(name, alert, popup):
    return u16(TYPES.index(name) << 9 | alert << 8 | popup << 7)


def shape(tag, points, radius_km=None):
    bits = "".join(f"{int((point[name] + most) / (2 * most) * 2 ** 22):022b}"
                   for point in points for name, most in (("latitude", 90), ("longitude", 180)))
    bits += "" if radius_km is None else f"{int(radius_km * 64):020b}"
    bits += "0" * (-len(bits) % 8)
    return u16(tag << 12 | 2 + len(bits) // 8 << 2) + int(bits, 2).to_bytes(len(bits) // 8, "big")


def coordinates(shapes):
    return b"".join([shape(2, polygon) for polygon in shapes.get("polygons", [])]
                    + [shape(3, [one], one["radius_km"]) for one in shapes.get("circles", [])])


def sabp_write(r):
    content = r.content or b"\0"
    return aper.encode(WRITE, present(
        (6, REJECT, u16(r.message_id)), (7, REJECT, u16(r.serial)),
        (10, IGNORE, r.old_serial is not None and u16(r.old_serial)),
        (15, REJECT, list_of(r.area["sais"], sai)), (1, IGNORE, CATEGORIES.get(r.category)),
        (13, REJECT, u16(r.period_s - 1)), (9, REJECT, u16(r.broadcasts)),
        (4, REJECT, bytes([r.dcs or 0])), (0, REJECT, u16(8 * len(content) - 1) + content),
    ), present((20, IGNORE, r.security), (18, IGNORE, r.warning_type and b"\0"),
               (19, IGNORE, r.warning_type), (21, IGNORE, not r.content and b"\0")))


def sabp_kill(r):
    return aper.encode(KILL, [(6, REJECT, u16(r.message_id)), (10, REJECT, u16(r.serial)),
                              (15, REJECT, list_of(r.area["sais"], sai))])


def sbcap_reference_and_area(r):
    return present((5, REJECT, u16(r.message_id)), (11, REJECT, u16(r.serial)),
                   (14, REJECT, r.tais and list_of(r.tais, tai)),
                   (15, IGNORE, r.area and warning_area_list(r.area)))


def extended_period(period_s):
    octets = (period_s - 4096).to_bytes(3, "big").lstrip(b"\0") or b"\0"
    return bytes([len(octets) - 1 << 6]) + octets


def sbcap_write(r):
    def sized(octets):
        return octets and u16(len(octets) - 1) + octets

    return aper.encode(WRITE, sbcap_reference_and_area(r) + present(
        (10, REJECT, u16(min(r.period_s, 4095))),
        (21, REJECT, r.period_s > 4095 and extended_period(r.period_s)),
        (7, REJECT, u16(r.broadcasts)), (18, IGNORE, r.warning_type), (17, IGNORE, r.security),
        (3, IGNORE, r.content and bytes([r.dcs])), (16, IGNORE, sized(r.content)),
        (20, REJECT, r.concurrent and b"\0"), (28, IGNORE, r.enb),
        (46, IGNORE, sized(r.coordinates))))


def sbcap_kill(r):
    return aper.encode(KILL, sbcap_reference_and_area(r))


def encode(interface, procedure, request):
    encoders = {"sabp": (sabp_write, sabp_kill), "sbcap": (sbcap_write, sbcap_kill)}
    return encoders[interface][procedure](request)


def error_indication(about):
    """TS 29.168 4.5.3.4.3: with Criticality Diagnostics for the first IE that is unknown."""
    id, criticality = next(iter(about.unknown.items()))
    is_request = about.kind == INITIATING
    trigger_and_criticality = 0x10 if is_request else 0x40
    diagnostics = bytes([0x78, about.procedure, trigger_and_criticality, 0, criticality >> 2])
    pdu = aper.encode(SBCAP_ERROR_INDICATION, [(2, IGNORE, diagnostics + u16(id) + b"\0")])
    return pdu[:2] + bytes([IGNORE]) + pdu[3:]


def decode(data):
    body, _ = aper.read_open_type(data, 3)
    received, at = Received(data[0], data[1], {}, {}), 3
    for _ in range(int.from_bytes(body[1:3], "big")):
        id, criticality = int.from_bytes(body[at:at + 2], "big"), body[at + 2]
        received.ies[id], at = aper.read_open_type(body, at + 3)
        if id not in KNOWN_IES:
            received.unknown[id] = criticality
    return received


def records(value, start, size):
    return [value[at:at + size] for at in range(start, len(value), size)]


def indicated_cells(interface, indication):
    """Each as sai() or ecgi() gives it."""
    return records(indication.ies[15 if interface == "sabp" else 30], 2, 7)


def failure_causes(answer):
    return {record[-1] for record in records(answer.ies.get(5, b""), 2, 9)}
