"""What survives a crash, a full or hung disk and a damaged file."""
import contextlib
import os
import re
import resource
import signal
import socket
import sqlite3
import subprocess

import pytest

from lab import aper, links, observe, programs, requests, tshark

ONE = "u1,umts,nb,001-01,1,1,,,,\n"


def restart(lab):
    lab.stop("pwsd", signal.SIGKILL)
    lab.start_daemon()


def refusal(lab, retried=True):
    """Why the daemon does not start. `retried`: whether its units then try again."""
    run = subprocess.run([lab.build / "pwsd", "-c", lab.config], capture_output=True, text=True,
                         timeout=30)
    assert run.returncode == (os.EX_TEMPFAIL if retried else 1)
    for unit in ("pwsd.service", "pwsd@.service"):
        (final,) = re.findall(r"(?m)^RestartPreventExitStatus=(.*)",
                              (programs.ROOT / "systemd" / unit).read_text())
        assert (str(run.returncode) not in final.split()) == retried
    return run.stderr


def ask_store(lab, sql):
    with contextlib.closing(sqlite3.connect(lab.folder / "state/pwsd.db")) as db, db:
        return db.execute(sql).fetchall()


@pytest.fixture
def told(make_lab):
    """A lab, and whether its next RESTART says that the data is available."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(links.TIMEOUT_S)

        def data_available():
            with links.Tcp(server.accept()[0]) as rnc:
                return rnc.pdu(4).ies[12] == b"\x80"

        lab = make_lab(ONE, f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n").start()
        assert not data_available()
        # "Data lost" stays owed until pwsd has seen the close, and a test may kill it at once.
        programs.until(lambda: not lab.peers()[0]["indications_owed"])
        yield lab, data_available


def test_everything_about_a_warning_survives_sigkill(lab):
    lab.send(warning_type="tsunami", popup=False, security="5a" * 50, text="津波", category="high",
             period_s=7, broadcasts=900)
    lab.send(message_id=4371, text="Flood", coordinates="3028", area={"tais": ["001-01-1"]})
    lab.send(message_id=50, text="Killed")
    lab.http("PUT", "warnings/2", {"text": "Replaced", "coordinates": "3029"})
    lab.http("DELETE", "warnings/3")

    def lasting():
        return {w["id"]: {key: value for key, value in w.items()
                          if key not in ("restored", "handover_us", "ended")}
                for w in lab.get("warnings")["warnings"]}

    before = lasting()
    restart(lab)
    assert lasting() == before and [w["id"] for w in lab.active()] == [2, 1]
    assert lab.get("history")["requests"][-1]["request"]["body"]["text"] == "津波"
    lab.wait_for_cells()
    assert lab.send(message_id=51, text="Next")["id"] == 4


def test_the_remaining_count_goes_on(make_lab):
    lab = make_lab(ONE).start(captures=True)
    lab.send(message_id=50, text="Eight times", period_s=1, broadcasts=8)
    programs.until(lambda: lab.get("warnings/1")["cells"][0]["broadcasts"] >= 5)
    restart(lab)
    programs.until(lambda: not lab.active())
    assert lab.get("warnings/1")["cells"][0]["broadcasts"] == 8
    programs.until(lambda: not lab.get("cells/u1/timeline?seconds=1")["channels"])
    lab.stop("nodes")
    assert 8 <= len(tshark.values(lab.folder / "air/u1.pcapng", "bmc.message_type")) <= 8 + 3


def test_a_warning_stored_before_the_clock_was_set_back(make_lab):
    lab = make_lab(ONE).start()
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(50, 1, [(1, 1)], "From tomorrow", period=1))
    lab.stop("pwsd")
    for table, column in [("warnings", "arrival_unix_us"), ("history", "arrival_unix_us"),
                          ("last_commit", "unix_us")]:
        ask_store(lab, f"UPDATE {table} SET {column} = {column} + 86400000000")
    lab.start_daemon()
    programs.until(lambda: "CTCH" in lab.get("cells/u1/timeline?warning=1")["channels"])
    capture = lab.folder / "warning.pcapng"
    capture.write_bytes(lab.get("warnings/1/capture"))
    assert tshark.values(capture, "frame.number", "sabp") == ["1", "2"]


def test_a_full_disk(told):
    lab, data_available = told
    lab.send(text="Stored")
    restart(lab)
    assert data_available()

    def limit_files(octets):
        resource.prlimit(lab.running["pwsd"].pid, resource.RLIMIT_FSIZE,
                         (octets, resource.RLIM_INFINITY))

    limit_files(8000)
    with lab.sabp() as cbc:
        assert cbc.ask(aper.sabp_write(4352, 1, [(1, 1)])).kind == aper.SUCCESS
    assert lab.delivery(2)["verdict"] == "pass"
    assert lab.http("GET", "/readyz").status == 503 and lab.http("GET", "/healthz").status == 200
    assert lab.metrics()["pwsd_store_ok"] == 0 and "NOT STORED" in lab.log()
    assert not lab.send(message_id=51, text="Stored later")["stored"]
    limit_files(resource.RLIM_INFINITY)
    programs.until(lambda: lab.http("GET", "/readyz").status == 200)
    restart(lab)
    assert data_available() and {1, 3} <= {w["id"] for w in lab.active()}

    limit_files(8000)
    lab.send(message_id=52, text="Lost")
    restart(lab)
    assert not data_available()


@pytest.mark.parametrize("format", ["1", "2"])
def test_a_large_store_opens_where_nothing_can_be_written(make_lab, format):
    """3 MB is more than SQLite sorts in memory unasked."""
    lab = put_store(make_lab(), format)
    for table in ("warnings", "progress"):
        own = {"id": "n", "sequence": "n", "content": "zeroblob(9000)", "ended_by": "2",
               "coordinates": "zeroblob(1000)",
               "cells": "CAST(printf('%.*c', 30, 'x') || char(0) AS BLOB)"
               if table == "warnings" else "x'02000400000001'", "own_requests": "x''"}
        columns = [own.get(row[1], row[1]) for row in ask_store(lab, f"PRAGMA table_info({table})")]
        ask_store(lab, "WITH RECURSIVE more(n) AS (SELECT 3 UNION SELECT n + 1 FROM more LIMIT 320)"
                  f" INSERT INTO {table} SELECT {','.join(columns)} FROM more, {table} WHERE id=2")
    if format == "2":
        ask_store(lab, "UPDATE last_commit SET last_sequence = 322")
    assert (lab.folder / "state/pwsd.db").stat().st_size > 3_000_000
    lab.start_daemon(["prlimit", "--fsize=8000:unlimited"])
    assert lab.get("warnings/1")["text"] == "津波" and lab.get("warnings/322")["state"] == "killed"
    programs.until(lambda: lab.get("status")["store"] == "failing")
    resource.prlimit(lab.running["pwsd"].pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    programs.until(lambda: lab.get("status")["store"] == "ok")
    restart(lab)
    assert lab.get("warnings/322") and not list(lab.folder.glob("state/*damaged*"))


def test_a_kill_that_is_answered_while_the_disk_hangs(told, tmp_path):
    lab, data_available = told
    flag = tmp_path / "hang"
    lab.send(message_id=51, text="Stays")
    lab.stop("pwsd")
    lab.start_daemon(env={**programs.preloading("hung_disk", tmp_path), "PWS_HANG": flag})
    assert data_available()
    with lab.sabp() as cbc:
        assert cbc.ask(aper.sabp_write(50, 1, [(1, 1)], "Killed", False)).kind == aper.SUCCESS
        flag.touch()
        assert cbc.ask(aper.sabp_kill(50, 1, [(1, 1)])).kind == aper.SUCCESS
    assert "does not answer" in lab.get("status")["store_error"]
    lost = lab.send(message_id=52, text="Lost")
    restart(lab)
    assert not data_available() and [w["message_id"] for w in lab.active()] == [51]
    assert lab.get("warnings/2")["state"] == "killed" and not lost["stored"]
    later = lab.send(message_id=52, text="Later")
    assert later["id"] > lost["id"] and later["serial"] != lost["serial"]


def test_the_store_works_without_a_free_descriptor(lab):
    pid = lab.running["pwsd"].pid
    usual = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(50, 1, [(1, 1)], "Before", False, 60))
        taken = {int(name) for name in os.listdir(f"/proc/{pid}/fd")}
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (min(set(range(999)) - taken), usual[1]))
        assert cbc.ask(aper.sabp_write(51, 1, [(1, 1)], "During", False, 60)).kind == aper.SUCCESS
        restart(lab)
    assert [w["text"] for w in lab.active()] == ["During", "Before"]
    assert "NOT STORED" not in lab.log()


def test_a_backup_is_taken_while_it_runs_and_is_not_trusted(told, tmp_path):
    lab, data_available = told
    lab.send(message_id=50, text="Saved")
    ask_store(lab, f"VACUUM INTO '{tmp_path}/backup'")
    assert lab.send(message_id=51, text="Later")["stored"]
    for ending in (signal.SIGKILL, signal.SIGTERM):
        lab.stop("pwsd", ending)
        (lab.folder / "state/pwsd.db").write_bytes((tmp_path / "backup").read_bytes())
        (lab.folder / "state/in-sync").unlink(missing_ok=True)
        lab.start_daemon()
        assert not data_available() and [w["text"] for w in lab.active()] == ["Saved"]


def test_paging_does_not_wait_for_the_disk(lab):
    with contextlib.closing(sqlite3.connect(lab.folder / "state/pwsd.db")) as db, lab.sabp() as cbc:
        db.execute("BEGIN EXCLUSIVE")
        cbc.send(aper.sabp_write(4352, 1, [(1, 1)]))
        programs.until(lambda: lab.active() and lab.get("cells/u1/timeline?warning=1")["channels"])
        assert cbc.pdu().kind == aper.SUCCESS
        assert "locked" in lab.get("status")["store_error"]


@pytest.mark.parametrize("damage", ["overwritten", "cut", "row"])
def test_a_damaged_store_is_set_aside(told, damage):
    lab, data_available = told
    lab.send(text="Lost")
    lab.stop("pwsd")
    path = lab.folder / "state/pwsd.db"
    if damage == "row":
        with contextlib.closing(sqlite3.connect(path)) as db, db:
            db.execute("UPDATE progress SET cells = x'ff'")
    else:
        path.write_bytes(path.read_bytes()[:5000] if damage == "cut" else b"rubbish" * 999)
    damaged = path.read_bytes()
    lab.start_daemon()
    assert not data_available() and lab.active() == []
    assert path.with_name("pwsd.db.damaged-1").read_bytes() == damaged
    assert lab.send(text="Stored")["stored"]


def test_data_stays_lost_until_the_cbc_has_been_told(told):
    lab, data_available = told
    lab.send(text="Lost")
    lab.stop("pwsd")
    lab.stop("nodes")
    (lab.folder / "state/pwsd.db").write_bytes(b"rubbish" * 999)
    lab.start_daemon()
    programs.until(lambda: lab.metrics()["pwsd_store_commits_total"])
    restart(lab)
    lab.stop("pwsd")
    lab.start()
    assert not data_available()


def test_damaged_stores_do_not_pile_up(make_lab):
    lab = make_lab(ONE)
    state = lab.folder / "state"
    state.mkdir()
    for name in ["pwsd.db"] + [f"pwsd.db.damaged-{n}" for n in range(1, 9)]:
        (state / name).write_text(name * 99)
    lab.start_daemon()
    assert len(list(state.glob("*damaged-?"))) == 8
    assert (state / "pwsd.db.damaged-8").read_text() == "pwsd.db" * 99


def test_only_a_bad_configuration_is_not_tried_again(make_lab):
    lab = make_lab(ONE)
    for service in ("sabp", "admin"):
        with socket.create_server(("127.0.0.1", lab.ports[service])):
            assert "cannot listen" in refusal(lab)
    lab.configure(ONE, "token_file = absent\n")
    assert "absent" in refusal(lab, retried=False)
    lab.configure("x,gsm\n")
    assert "cells.csv" in refusal(lab, retried=False)


def test_a_newer_store_is_refused_untouched(lab):
    lab.send(text="Kept")
    lab.stop("pwsd")
    with contextlib.closing(sqlite3.connect(lab.folder / "state/pwsd.db")) as db:
        db.execute("PRAGMA user_version = 99")

    def files():
        return {path: path.read_bytes() for path in (lab.folder / "state").iterdir()}

    before = files()
    assert "format 99, from a newer pwsd" in refusal(lab)
    assert files() == before


def put_store(lab, format, changes=""):
    (lab.folder / "state").mkdir()
    dump = (programs.ROOT / f"tests/stores/format-{format}.sql").read_text()
    with contextlib.closing(sqlite3.connect(lab.folder / "state/pwsd.db")) as db:
        db.executescript(dump + changes)
    return lab


def test_a_store_of_format_1_opens_whole(make_lab):
    lab = put_store(make_lab(), 1).start()
    first, second = lab.get("warnings/1"), lab.get("warnings/2")
    assert (first["text"], first["warning_type"], first["cells_active"]) == ("津波", "tsunami", 5)
    assert (second["state"], second["interface"]) == ("killed", "sabp")
    assert lab.get("history/2")["answers"][0]["message"] == "WRITE-REPLACE COMPLETE"
    assert lab.delivery(1)["text_heard"] == "津波"


def test_the_findings_of_format_1_keep_their_codes(make_lab):
    lab = put_store(make_lab(), 1, "UPDATE progress SET findings = 2047 WHERE id = 2;"
                    "UPDATE history SET findings = 34 WHERE number = 2;").start_daemon()
    assert list(observe.findings(lab.get("warnings/2"))) == [
        "invalid_pages", "cmas_not_concurrent", "etws_concurrent", "no_broadcast", "changed_text",
        "serial_reused", "period_not_met", "too_long", "half_of_text", "half_of_paging",
        "ignored_ies"]
    found = observe.findings(lab.get("history/2"))
    assert list(found) == ["cmas_not_concurrent", "serial_reused"]
    assert all(finding["clause"] and finding["detail"] for finding in found.values())
    assert lab.get("warnings/1")["findings"] == []


@pytest.mark.parametrize("format", ["1", "2-draft", "2-without-reports"])
def test_an_older_store_gets_the_typed_tables_of_format_2(make_lab, format):
    lab, dumped = put_store(make_lab(), format).start_daemon(), put_store(make_lab(), 2)
    lab.stop("pwsd")
    for sql in ("PRAGMA user_version", "SELECT sql FROM sqlite_schema ORDER BY name"):
        assert ask_store(lab, sql) == ask_store(dumped, sql)
    assert ask_store(lab, "SELECT DISTINCT strict FROM pragma_table_list"
                     " WHERE name NOT LIKE 'sqlite%'") == [(1,)]
    assert ask_store(lab, "SELECT DISTINCT sib5_digest FROM cells WHERE mib_tag") == [
        (2 if format == "1" else 0x7D974563,)]
    assert lab.start_daemon().get("warnings/1")["text"] == "津波"


@pytest.mark.parametrize("format", ["2", "2-draft", "2-without-reports"])
def test_a_store_of_format_2_opens_whole(make_lab, format):
    lab = put_store(make_lab(), format).start(captures=True)
    assert lab.delivery(1)["text_heard"] == "津波"
    key = {"Idempotency-Key": "drill"}
    assert lab.http("POST", "warnings", {"message_id": 1, "area": "all", "text": "x"},
                    key).status == 422
    reloaded = lab.get("warnings/2")
    assert (reloaded["broadcasts"], reloaded["cells_by_state"]["forgotten"]) == (100, 2)
    assert "0x4010" in observe.findings(reloaded)["no_reload"]["detail"]
    assert any("no_reload" in observe.findings(entry) for entry in lab.get("history")["requests"])
    programs.until(lambda: not lab.get("warnings/2")["cells_active"], 30)
    assert max(cell["broadcasts"] for cell in lab.get("warnings/2")["cells"]) == 15


def test_a_store_of_format_2_has_its_reports(make_lab):
    lab = put_store(make_lab(), 2)
    (lab.folder / "state/in-sync").touch()
    report = lab.start_daemon().get("warnings/1/delivery")
    assert (report["verdict"], report["text_heard"]) == ("pass", "津波")
    assert report["curve"]["primary"][-1][1] == report["phones_alerted"] == 1556
    assert all(0 < kind["worst_primary_ms"] < 4000 for cell in report["cells"]
               for kind in cell["phones"] if kind["phones_total"])


def test_the_text_of_an_operators_primary_resumes_in_sib11(lab):
    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(0xA004, 1, type=0x0180))
        cbc.ask(requests.sbcap_write(0xA004, 1, aper.pages("Shelter"), concurrent=True))
    lab.stop("nodes")
    restart(lab)
    lab.start_nodes("--pcap-dir", lab.folder / "air")
    assert observe.on_air(lab, "l1", "lte-rrc.sib11_element")


def test_two_daemons_cannot_share_a_state_folder(lab, make_lab):
    other = make_lab()
    (other.folder / "state").symlink_to(lab.folder / "state")
    assert "another pwsd is using it" in refusal(other)


def test_a_cell_that_went_while_the_daemon_was_down(lab):
    lab.send(text="Stays")
    lab.stop("pwsd")
    lab.configure(ONE + "u2,umts,nb2,001-01,1,2,,,,bare\n", "[profile bare]\nctch = absent\n")
    states = lab.start_daemon().get("warnings/1")["cells_by_state"]
    assert (states["active"], states["refused"], states["removed"]) == (1, 1, 3)
    assert lab.http("DELETE", "warnings/1").body["state"] == "killed"
    assert lab.get("warnings/1/delivery")["total"] == 5 and lab.get("warnings/1/capture")
