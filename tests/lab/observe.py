"""What a running lab has put on the air, and what it has found."""
from lab import programs, tshark

IN_TIME_OR_NOT = ("pass", "late")  # only the machine's speed separates them
TEXT_FIELDS = ("gsm_cbs.message_content", "lte-rrc.warningMessageSegment.decoded_page")


def capture(lab, cell):
    """A copy of the whole blocks in a capture that the simulator is still writing."""
    path, copy = lab.folder / f"air/{cell}.pcapng", lab.folder / f"{cell}-so-far.pcapng"
    data = programs.until(lambda: path.exists() and path.read_bytes())
    end = 0
    while end + 8 <= len(data):
        size = int.from_bytes(data[end + 4:end + 8], "little")
        if end + size > len(data):
            break
        end += size
    copy.write_bytes(data[:end])
    return copy


def until_captured(condition, timeout_s=30):
    """For a condition that runs tshark. Each start of it costs a third of a second, so asking
    without a rest would keep a core busy."""
    return programs.until(condition, timeout_s, pause_s=1)


def on_air(lab, cell, wanted, *names):
    """Waits until the cell has sent what the filter lets through, and returns its fields."""
    return until_captured(
        lambda: tshark.fields(capture(lab, cell), wanted, *names or ["frame.number"]), 60)


def texts(lab, cell):
    """Each short text so far, up to its padding."""
    rows = tshark.fields(capture(lab, cell), " || ".join(TEXT_FIELDS), *TEXT_FIELDS)
    return ["".join(row).split("\\r")[0] for row in rows]


def broadcasts(lab, id):
    return min(cell["broadcasts"] for cell in lab.get(f"warnings/{id}")["cells"])


def is_silent(lab, cell):
    return not lab.get(f"cells/{cell}/timeline?seconds=1")["channels"]


def findings(owner):
    """Of a warning, a history entry or a report, by code."""
    return {finding["code"]: finding for finding in owner["findings"]}


def last_write(lab):
    """The history's newest request about a message."""
    return next(entry for entry in lab.get("history")["requests"]
                if entry["request"] and "message_id" in entry)


def kinds(cell):
    """The phone rows of one cell of a report."""
    return {row["kind"]: row for row in cell["phones"]}
