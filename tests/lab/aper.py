"""SABP, SBc-AP and S1AP, octet by octet, as a peer that knows only the specifications."""
import json
import pathlib
from collections import namedtuple

REJECT, IGNORE = 0x00, 0x40
INITIATING, SUCCESS, FAILURE = 0x00, 0x20, 0x40
PLMN = bytes.fromhex("00f110")
Pdu = namedtuple("Pdu", "kind procedure ies raw")

VECTORS = {v["name"]: v for path in (pathlib.Path(__file__).parents[1] / "vectors").glob("*.json")
           for v in json.loads(path.read_text())}


def vector(name):
    return bytes.fromhex(VECTORS[name]["hex"])


def u16(number):
    return number.to_bytes(2, "big")


def open_type(data):
    """X.691 11.9"""
    out = b""
    while len(data) >= 16384:
        units = min(len(data) // 16384, 4)
        out += bytes([0xc0 + units]) + data[:units * 16384]
        data = data[units * 16384:]
    return out + (bytes([len(data)]) if len(data) < 128 else u16(0x8000 + len(data))) + data


def read_open_type(data, at):
    """The value and where it ends; IndexError if it is incomplete."""
    value = b""
    while True:
        first = data[at]
        if first >= 0xc0:
            size, at = (first & 7) * 16384, at + 1
        elif first >= 0x80:
            size, at = (first & 0x3f) << 8 | data[at + 1], at + 2
        else:
            size, at = first, at + 1
        if at + size > len(data):
            raise IndexError
        value, at = value + data[at:at + size], at + size
        if first < 0xc0:
            return value, at


def encode(procedure, ies, extensions=(), kind=INITIATING):
    def fields(items):
        return b"".join(u16(id) + bytes([crit]) + open_type(value) for id, crit, value in items)

    body = bytes([0x40 if extensions else 0]) + u16(len(ies)) + fields(ies)
    if extensions:
        body += u16(len(extensions) - 1) + fields(extensions)
    return bytes([kind, procedure, REJECT]) + open_type(body)


def decode(data):
    body, end = read_open_type(data, 3)
    ies, at = {}, 3
    for _ in range(int.from_bytes(body[1:3], "big")):
        id = int.from_bytes(body[at:at + 2], "big")
        ies[id], at = read_open_type(body, at + 3)
    return Pdu(data[0], data[1], ies, bytes(data[:end]))


def count_of(list_value):
    return int.from_bytes(list_value[:2], "big") + 1


def pages(text):
    """CB data in GSM 7-bit, for letters, digits and spaces."""
    parts = [text[at:at + 93] for at in range(0, len(text), 93)]
    return bytes([len(parts)]) + b"".join(
        sum(ord(c) << 7 * i for i, c in enumerate(part.ljust(93, "\r"))).to_bytes(82, "little")
        + bytes([(7 * len(part) + 7) // 8]) for part in parts)


def sais(areas):
    return u16(len(areas) - 1) + b"".join(PLMN + u16(lac) + u16(sac) for lac, sac in areas)


def warning_type(id):
    """With a popup and an alert: the type that an ETWS identifier stands for, or else tsunami."""
    return u16((id - 4352 if 4352 <= id <= 4356 else 1) << 9 | 0x180)


def sabp_write(id, serial, areas, text=None, primary=True, period=5, count=0):
    content = pages(text) if text else b"\0"
    extensions = [(18, IGNORE, b"\0"), (19, IGNORE, warning_type(id))] if primary else []
    return encode(0, [(6, REJECT, u16(id)), (7, REJECT, u16(serial)), (15, REJECT, sais(areas)),
                      (13, REJECT, u16(period - 1)), (9, REJECT, u16(count)), (4, REJECT, b"\1"),
                      (0, REJECT, u16(8 * len(content) - 1) + content)],
                  extensions + ([] if text else [(21, IGNORE, b"\0")]))


def sabp_kill(id, serial, areas):
    return encode(1, [(6, REJECT, u16(id)), (10, REJECT, u16(serial)), (15, REJECT, sais(areas))])


def sbcap_write(id, serial, text=None, primary=True, period=5, count=100, tacs=(), indicate=False):
    ies = [(5, REJECT, u16(id)), (11, REJECT, u16(serial))]
    if tacs:
        tais = b"".join(b"\0" + PLMN + u16(tac) for tac in tacs)
        ies.append((15, IGNORE, b"\x20" + u16(len(tacs) - 1) + tais))
    ies += [(10, REJECT, u16(period)), (7, REJECT, u16(count))]
    if primary:
        ies.append((18, IGNORE, warning_type(id)))
    if text:
        ies += [(3, IGNORE, b"\1"), (16, IGNORE, u16(len(pages(text)) - 1) + pages(text))]
    if not primary:
        ies.append((20, REJECT, b"\0"))
    return encode(0, ies + ([(24, IGNORE, b"\0")] if indicate else []))


def sbcap_stop(id, serial):
    return encode(1, [(5, REJECT, u16(id)), (11, REJECT, u16(serial))])
