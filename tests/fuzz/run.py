"""run.py FOLDER SECONDS [TARGET...]: runs each fuzz target from a fixed seed and a first corpus
made of the reference vectors and the examples. An input that fails is left in FOLDER."""
import concurrent.futures
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile

from stories import orders, story

ROOT = pathlib.Path(__file__).resolve().parents[2]
VECTORS = [vector for path in sorted(ROOT.glob("tests/vectors/*.json"))
           for vector in json.loads(path.read_text())]
# Channels of iub.proto, by how a vector's name starts.
CHANNELS = {"paging1": (4, 9), "sici": (10,), "rrc-paging": (14,), "rrc-sib1-": (13,),
            "rrc-sib1": (15,)}
EXPORTED_CELL_LISTS = [
    "radio,mcc,net,area,cell,lon\nGSM,262,2,1,7,1.5\nUMTS,262,2,1,327757,\nLTE,310,30,9,105217,\n",
    "Cell Name,Site Name,Tech,MCC,MNC,mnc_length,LAC,SAC,TAC,eNB ID,Cell ID,Radio Profile,EAI\n"
    "u,Hill,3G,001,01 02,,1,2,,,,hspa,\na,Hill,4G,1,1,3,,,3,411,1,,1\n"
    "a,Hill,4G,1,2,,,,3,411,1,,2\nb,,4G,1,1,,,,3,412,1E+00,,\nc,Top,4G,1,1,,,,3,412,2,,\n",
    "name,rat,node,plmn,tac,eci,enb_id,enb_type,mcc,mnc\na,lte,x,00101 00102,1,0xABC001,,,1,1\n"
    "b,lte,y,00101,1,0xABC002,,,,\nc,lte,x,00101,1,1,411,short,,\nd,lte,z,00102,1,2,0,long,,\n",
    "plmn,lac,sac\n" + "00101,1,1\n00101,0,1\n" * 12]


def octets(test):
    return [bytes.fromhex(v["hex"]) for v in VECTORS if isinstance(v["hex"], str) and test(v)]


def named(start):
    return octets(lambda vector: vector["name"].startswith(start))


def pdus(*dissectors):
    short = [pdu for pdu in octets(lambda v: v["dissector"] in dissectors) if len(pdu) < 2000]
    return short + [first + second for first in short for second in short
                    if first[0] == second[0] == 0]


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def proto(*fields):
    """Pairs of a field's number and its value."""
    return b"".join(varint(number << 3) + varint(value) if isinstance(value, int)
                    else varint(number << 3 | 2) + varint(len(value)) + value
                    for number, value in fields)


def chunk(data):
    return len(data).to_bytes(2, "big") + data


def rlc(sdu, size, header=b""):
    """One SDU in UM PDUs, the first with the length indicator that starts it."""
    blocks, indicators = [], [124]
    while True:
        last = len(sdu) + len(indicators) + 3 <= size
        indicators += [len(sdu), 127] if last else []
        head = [len(blocks), *indicators]
        head = bytes(value << 1 | (at < len(indicators)) for at, value in enumerate(head))
        blocks.append(header + (head + sdu[:size - len(head)]).ljust(size, b"\0"))
        if last:
            return blocks
        sdu, indicators = sdu[size - len(head):], []


def block_runs():
    """Channels, each with blocks that belong together."""
    for start, channels in CHANNELS.items():
        yield from ((channel, [block] * 3) for channel in channels for block in named(start))
    yield 15, named("rrc-sib11")
    for sdu in named("etws_primary"):
        yield from [(5, rlc(sdu, 20, b"\x40")), (11, rlc(sdu, 70)), (12, rlc(sdu, 70))]
    for sdu in named("bmc"):
        yield 6, rlc(bytes(int(f"{octet:08b}"[::-1], 2) for octet in sdu), 20, b"\x80")


def ups():
    phones = proto((1, b"idle"), (2, 4), (3, 1), (4, 1))
    for node, cell in ((1, 1), (1, 2), (0, 3)):
        messages = [proto((3, proto((1, cell), (2, proto((1, 7), (2, 3), (4, 5))), (3, phones)))),
                    proto((4, proto((1, cell), (2, 60), (3, 2), (4, cell % 2)))),
                    proto((5, proto((1, cell), (2, b"idle"), (3, 4353), (4, 1), (5, cell % 2),
                                    (6, 1000), (7, b"\1\2"), (10, b"text")))),
                    proto((2, proto((1, 1), (2, b"nb"))))]
        yield b"".join(bytes([node, 7]) + chunk(message) for message in messages)


def downs():
    for radio in ((5, proto((1, 64), (2, 18), (3, 1), (4, 1), (6, 2), (7, 1))), (6, proto((2, 8)))):
        cell = proto((1, 9), (2, b"new"), (4, 64), radio)
        yield b"\1\2" + chunk(proto((1, proto((1, 1), (2, cell)))))
    for channel, blocks in block_runs():
        runs = [(3, proto((1, channel), (2, 1), (3, 2 * at), (5, 16), (6, 2), (7, block)))
                for at, block in enumerate(blocks[:8])]
        node, cell = (0, 3) if channel > 12 else (1, 1)
        yield bytes([node, 7]) + chunk(proto((2, proto((1, cell), (2, 20), *runs)),
                                             (2, proto((1, cell + 1), (2, 20), (4, 1)))))


def saved_variously(text):
    return [text.encode(), text.encode("utf-16"), text.replace(",", ";").encode() + b"\xe9\r\n"]


def fault_rules():
    ies = [{"op": "add", "id": 999, "criticality": "notify", "value": "00ff"},
           {"op": "replace", "id": 11, "value": "01"}, {"op": "omit", "id": 5}]
    diagnostics = {"ies": [{"id": 16, "criticality": "reject", "error": "missing"}]}
    rules = [{"action": "drop", "act": True, "procedure": "write", "message_id": 4353},
             {"action": "abort", "peer": "127.0.0.1:4 to east", "listener": "sbcap east"},
             {"action": "delay", "delay_ms": 5, "part": "indication", "expires_s": 1},
             {"action": "refuse", "cause": "semantic error", "diagnostics": diagnostics},
             {"action": "refuse", "cause": 6, "areas": ["001-01-1-2"], "interface": "sabp"},
             {"action": "refuse", "areas": ["001-01-1", "001-01-0x19B02", "0xA1"]},
             {"action": "refuse", "unknown_tais": ["001-01-2"], "act": True},
             {"action": "alter", "ies": ies}, {"action": "alter", "ies": ies[:1]}]
    return [json.dumps({**rule, "times": 0}).encode() for rule in rules]


def corpora():
    keys = (ROOT / "lib/config/keys.c").read_text()
    tables = re.findall(r'"(\w+)", SECTION(.*?)\)\},\n    \{', keys, re.S)
    tables += [("profile", path.read_text()) for path in sorted(ROOT.glob("sched/*/parameters.c"))]
    every_key = [f"[daemon]\ncells = cells\n[profile hspa]\n[{section}{name}]\n{key} = 1\n".encode()
                 for section, body in tables
                 for key in re.findall(r'"(\w+)", KEY_', body) for name in ("", " default")]
    example = (ROOT / "etc/pwsd.conf").read_text().replace("cells.csv", "cells")
    area = {"cells": ["a"], "nodes": ["b"], "sais": ["001-01-1-2"], "lacs": [1, "001-01-1"],
            "tais": ["001-01-1"], "ecgis": ["001-01-0x19B01"], "emergency_areas": ["0xA1"]}
    bodies = [{"message_id": 4353, "serial": "0x10", "area": "all", "warning_type": "tsunami",
               "alert": True, "popup": False, "security": "00" * 50, "text": "€ 津波"},
              {"area": area, "pages": ["0a0b"], "dcs": 15, "category": "high", "dry_run": True},
              {"content": "00", "dcs": 1, "coordinates": "01", "period_s": 0, "broadcasts": 1,
               "concurrent": True},
              {"text": "“E\u0301” – a\u202f…", "language": "vi", "replace_look_alikes": True,
               "shapes": {"polygons": ["1,2 3.5,-4 5,6", [{"latitude": 1, "longitude": n}
                                                          for n in (2, 3.5, -4)]],
                          "circles": ["1,2 3", {"latitude": 1, "longitude": 2, "radius_km": 3}],
                          "max_wait_s": 5}}]
    return {
        "sabp": pdus("sabp"), "sbcap": pdus("sbcap", "sctp.ppi=24"), "s1ap": pdus("s1ap"),
        "node_up": ups(), "node_down": downs(),
        "phones": [b"".join(bytes([channel, cell, 2, 0, 3]) + chunk(block) for block in blocks)
                   for channel, blocks in block_runs() for cell in (0, 1)],
        "text": [bytes([dcs]) + pages for dcs in (0x0f, 0x11, 0x48, 0x90)
                 for pages in named("cb-data")]
        + [b"\0" + (text * 60).encode() for text in ("a[€]", "津波", "e\u0301’\u202f")]
        + [bytes.fromhex("00100c05204c8fcd063f341af67167e683cf01215f1e403028b2beb38d91600140")],
        "cell_list": [saved for text in [(ROOT / "etc/cells.csv").read_text(), *EXPORTED_CELL_LISTS]
                      for saved in saved_variously(text)],
        "config": saved_variously(example) + every_key,
        "body": [json.dumps(body).encode() for body in bodies],
        "fault_rule": fault_rules(),
        "scheduler": [story(seed) for seed in range(30)],
        "orders": [orders(seed) for seed in range(30)],
    }


def run(program, seeds, seconds):
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            pathlib.Path(corpus, str(number)).write_bytes(seed)
        result = subprocess.run(
            [program, corpus, "-seed=1", f"-max_total_time={seconds}", "-timeout=30",
             "-max_len=4096", f"-artifact_prefix={program}-"],
            stderr=subprocess.PIPE, text=True, errors="replace")
    done = re.search(r"^#(\d+)\s+DONE\s+cov: (\d+)", result.stderr, re.M)
    passed = result.returncode == 0 and done
    print(f"{program.name}: " + (f"{done[1]} inputs, {done[2]} edges" if passed else
                                 "FAILED\n" + result.stderr[-5000:]), flush=True)
    return bool(passed)


def main(folder, seconds, *targets):
    seeds = corpora()
    targets = targets or [path.stem[len("fuzz_"):] for path in ROOT.glob("tests/fuzz/fuzz_*.c")]
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return all(list(pool.map(
            lambda target: run(pathlib.Path(folder, f"fuzz_{target}"), seeds[target], seconds),
            sorted(targets))))


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
