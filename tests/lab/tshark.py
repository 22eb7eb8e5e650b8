"""Wireshark as the judge of captures, with no preferences set."""
import os
import subprocess

from lab import programs

FAULTS = "_ws.malformed || fp.header.bad_checksum || fp.payload-crc.bad"
# Wireshark remarks on every warning page, and on RLC SDUs that were cut off or are long.
REMARKS = ("Indication!", "found lingering endpoint", "because of unfinished sequence")
# It also remarks on a page whose indicator came too late to be sent. With the usual lead, a busy
# machine can cause that, so a lab whose UMTS paging must be clean has these settings.
AMPLE_LEAD = "[iub]\nlead_ms = 200\n"


def fields(path, wanted, *names):
    """One list of values for each packet that the filter lets through."""
    command = ["nice", "-n", str(programs.JUDGE_NICENESS),
               "tshark", "-2", "-r", path, "-Y", wanted, "-T", "fields"]
    output = subprocess.run(command + [part for name in names for part in ("-e", name)],
                            env={**os.environ, "WIRESHARK_CONFIG_DIR": str(path.parent / "none")},
                            capture_output=True, text=True, check=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def values(path, name, wanted=None):
    return [row[0] for row in fields(path, wanted or name, name)]


def assert_clean(path):
    rows = fields(path, f"{FAULTS} || _ws.expert.severity >= warning", "_ws.malformed",
                  "_ws.expert.message")
    remarks = {part for malformed, messages in rows for part in (malformed + messages).split(",")}
    cells = set(values(path, "frame.comment")) if rows else set()
    odd = [remark for remark in remarks - cells if not any(known in remark for known in REMARKS)]
    assert odd == [], odd
