"""A store that a release's daemon has just written, in today's daemon."""
import shutil
import signal

import pytest

from lab import programs

INTERFACES = ["rest", "sabp", "sbcap"]
BROADCASTS = 10


def fill(old):
    """From each interface, a killed, a completed and an active warning, in that order."""
    def run(command, interface, message_id, *arguments):
        via = [] if interface == "rest" else ["--via", interface, "--to", old.address(interface)]
        done = old.pwsctl(command, "--all", "--message-id", message_id, "--serial", 0x4000, *via,
                          *arguments)
        assert done.returncode == 0, done.stdout + done.stderr

    # These two earn findings.
    run("send", "rest", 50, "--dcs", 15, "--content", "00")
    run("send", "sbcap", 4370, "--text", "Flood", "--no-concurrent")
    run("kill", "sbcap", 4370)
    assert old.pwsctl("kill", 1).returncode == 0
    run("send", "sabp", 51, "--text", "Killed")
    run("kill", "sabp", 51)
    for index, interface in enumerate(INTERFACES):
        run("send", interface, 60 + index, "--text", "Once", "--broadcasts", 1)
    programs.until(lambda: not old.active())
    run("send", "rest", 4353, "--type", "tsunami", "--text", "津波", "--security", "5a" * 50)
    for index, interface in enumerate(INTERFACES):
        run("send", interface, 70 + index, "--text", "Counted", "--period", 2, "--broadcasts",
            BROADCASTS)
    return [warning["id"] for warning in old.active() if warning["text"] == "Counted"]


def counts(lab, id):
    return [cell["broadcasts"] for cell in lab.get(f"warnings/{id}")["cells"]]


def contents(lab):
    return {"warnings": {w["id"]: lab.get(f"warnings/{w['id']}")
                         for w in lab.get("warnings")["warnings"]},
            "history": {entry["number"]: entry
                        for entry in lab.get("history?limit=2000")["requests"]}}


def contents_as_stored(old, reader):
    """What the release itself reads from a copy of the store, since counts are stored late."""
    shutil.copytree(old.folder / "state", reader.folder / "state")
    return contents(reader.start_daemon())


def assert_kept(then, now, path=""):
    """Today's daemon may say more, and may word an explanation anew."""
    if isinstance(then, dict):
        for key in then.keys() - {"detail"}:
            assert key in now, f"{path}/{key}"
            assert_kept(then[key], now[key], f"{path}/{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for index, item in enumerate(then):
            assert_kept(item, now[index], f"{path}/{index}")
    else:
        assert now == then, path


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "crashed"])
def test_its_store_opens_whole_and_its_warnings_resume(make_lab, tree, today, old, ending):
    counted = fill(old.start())
    programs.until(lambda: all(min(counts(old, id)) >= 2 for id in counted))
    old.stop("nodes")
    old.wait_for_cells(0)
    old.stop("pwsd", ending)
    then = contents_as_stored(old, make_lab(build=old.build).use_example(tree))
    warnings = then["warnings"].values()
    assert {(w["interface"], w["state"]) for w in warnings} == {
        (interface, state) for interface in INTERFACES
        for state in ("active", "completed", "killed")}
    for holders in (warnings, then["history"].values()):
        assert {"invalid_pages", "cmas_not_concurrent"} <= {
            finding["code"] for holder in holders for finding in holder["findings"]}

    today.start_daemon()
    assert_kept(then, contents(today))
    assert today.get("status")["store"] == "ok" and not list(today.folder.glob("state/*damaged*"))
    assert len(counted) == 3 and all(0 < max(counts(today, id)) < BROADCASTS for id in counted)

    today.start_nodes()
    programs.until(lambda: [w["text"] for w in today.active()] == ["津波"], 90)
    for id in counted:
        assert today.get(f"warnings/{id}")["state"] == "completed"
        assert set(counts(today, id)) == {BROADCASTS}
    assert today.send(message_id=80, text="Next")["id"] == max(then["warnings"]) + 1
