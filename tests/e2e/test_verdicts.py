"""`pass` is said only when every phone that was addressed has been warned."""
import json
import socket
import time

import pytest

from lab import aper, observe, programs, requests
from lab.observe import IN_TIME_OR_NOT, broadcasts, findings, kinds

UMTS = "u1,umts,nb,001-01,1,1,,,,\n"
LTE = "l1,lte,enb,001-01,,,1,0x19B01,,\n"
# Cell a is on node a, and cell b on node b.
TWO_NODES = {"sabp": "a,umts,a,001-01,1,1,,,,\nb,umts,b,001-01,1,2,,,,\n",
             "sbcap": "a,lte,a,001-01,,,1,0x19B01,,\nb,lte,b,001-01,,,1,0x19C01,,\n"}
ENBS = {"a": 0x19B, "b": 0x19C}
QUICK = "[profile default]\npaging_cycle_ms = 640\npaging_cycles = 2\n"
FORGET = "[daemon]\nafter_restart = forget\n"
VALID, FORGED = "5a" * 43, "a5" * 43
STRICT = (QUICK + f"[nodeb]\nphones = idle\nvalid_signature = {VALID}\n"
          "[phones strict]\nsecurity = yes\n")


def write(lab, interface, cell=None):
    """A text until it is killed: to all cells, or as the reload of one node's cell."""
    content = aper.pages("From the CBC")
    if interface == "sabp":
        names = [cell] if cell else [one["name"] for one in lab.get("cells")["cells"]]
        areas = [(1, 2 if name == "b" else 1) for name in names]
        return requests.sabp_write(4353, 0x3000, areas, content, requests.TSUNAMI, period=1)
    return requests.sbcap_write(4370, 0x4000, content, period=1, count=0, concurrent=True,
                                enb=ENBS.get(cell))


def by_cell(report):
    return {cell["name"]: cell for cell in report["cells"]}


@pytest.mark.parametrize("interface", ["sabp", "sbcap"])
def test_content_with_no_pages_reaches_no_phone(make_lab, interface):
    """CB data has 1 to 15 pages (TS 23.041 9.4.2.2.5), so there is nothing to display."""
    lab = make_lab(UMTS + LTE, QUICK).start()
    with getattr(lab, interface)() as cbc:
        cbc.ask(requests.sabp_write(4353, 0x3000, [(1, 1)], b"\0", requests.TSUNAMI)
                if interface == "sabp" else
                requests.sbcap_write(4370, 0x4000, b"\0", concurrent=True))
    report = lab.delivery(1)
    assert (report["verdict"], report["text_received"]) == ("missed", 0)
    readers = [row for row in report["cells"][0]["phones"] if row["text_total"]]
    assert readers and all(row["verdict"] == "missed" and row["why"] for row in readers)
    assert "invalid_pages" in findings(report)


def test_phones_discard_a_primary_that_comes_after_its_own_text(make_lab):
    """TS 23.041 9.1.3.4.4"""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4353, 0x3000, aper.pages("High ground"), period=1))
        programs.until(lambda: (text := lab.get("warnings/1/delivery"))["text_received"]
                       == text["text_total"] > 0)
        cbc.ask(requests.sbcap_write(4353, 0x3000, type=requests.TSUNAMI))
    entry = observe.last_write(lab)
    report = lab.delivery(entry["warning_id"])
    assert (report["verdict"], report["phones_alerted"]) == ("missed", 0)
    assert "primary_after_text" in findings(entry) and "primary_after_text" in findings(report)


def assert_only_test_phones_were_addressed(report):
    assert report["verdict"] in IN_TIME_OR_NOT
    for cell in report["cells"]:
        rows = kinds(cell)
        assert "test_phone" in rows
        test_phone = rows.pop("test_phone")
        assert test_phone["verdict"] in IN_TIME_OR_NOT
        assert test_phone["phones_alerted"] == test_phone["phones_total"] > 0
        assert {(row["verdict"], row["phones_alerted"], row["text_received"])
                for row in rows.values()} == {("not_addressed", 0, 0)}


def test_only_test_phones_take_the_text_of_the_test_identifier(make_lab):
    """Other UEs silently discard identifier 4355 (TS 23.041 9.4.1.2.2)."""
    lab = make_lab(LTE, QUICK).start()
    lab.send(message_id=4355, text="Only a test", period_s=1)
    report = lab.delivery(1)
    assert kinds(report["cells"][0])["idle"]["text_received"] == 0
    assert_only_test_phones_were_addressed(report)


def test_a_test_warning_passes_when_the_test_phones_have_it(make_lab):
    """Only a UE made for testing reacts to the type "test" (TS 23.041 9.1.2)."""
    lab = make_lab(UMTS + LTE, QUICK).start()
    sent = lab.pwsctl("send", "--all", "--type", "test", "--wait", "--json")
    report = json.loads(sent.stdout)
    assert (report["verdict"], sent.returncode) in [("pass", 0), ("late", 4)]
    assert_only_test_phones_were_addressed(lab.delivery(1))
    real = lab.delivery(lab.send(warning_type="tsunami")["id"])
    assert ["test_phone" in kinds(cell) for cell in real["cells"]] == [False, False]


def strict_phones_after(lab, signature, warning_type="tsunami", **fields):
    """Sends a warning, stamped now (TS 23.041 9.3.25), and returns the strict phones' row."""
    if signature:
        digits = time.strftime("%y%m%d%H%M%S00", time.gmtime())
        fields["security"] = "".join(digits[at + 1] + digits[at]
                                     for at in range(0, 14, 2)) + signature
    id = lab.send(warning_type=warning_type, text="High ground", period_s=1, **fields)["id"]
    programs.until(lambda: broadcasts(lab, id))
    rows = kinds(lab.delivery(id)["cells"][0])
    assert rows["idle"]["verdict"] in IN_TIME_OR_NOT
    lab.http("DELETE", f"warnings/{id}")
    return rows["strict"]


def test_a_text_whose_checks_pass_is_shown_as_authenticated(make_lab):
    """TS 23.041 9.1.2, step 6"""
    row = strict_phones_after(make_lab(UMTS, STRICT).start(), VALID)
    assert row["verdict"] in IN_TIME_OR_NOT
    assert row.get("text_authenticated") == row["text_received"] == row["phones_total"] > 0


def test_a_text_with_no_security_information_is_shown_as_not_authenticated(make_lab):
    """TS 23.041 9.1.2, step 6"""
    row = strict_phones_after(make_lab(UMTS, STRICT).start(), None)
    assert (row["verdict"], row["phones_alerted"]) == ("missed", 0)
    assert row.get("text_not_authenticated") == row["text_received"] == row["phones_total"] > 0


def test_a_text_whose_checks_fail_is_not_shown(make_lab):
    """TS 23.041 9.1.2, step 6"""
    row = strict_phones_after(make_lab(UMTS, STRICT).start(), FORGED)
    assert (row["verdict"], row["phones_alerted"], row["text_received"]) == ("missed", 0, 0)
    assert "signature" in row["why"]


def test_phones_whose_checks_failed_ignore_the_next_pages(make_lab):
    """For X seconds, whatever is paged (TS 23.041 9.1.2, step 6)."""
    lab = make_lab(UMTS, STRICT).start()
    strict_phones_after(lab, FORGED)
    row = strict_phones_after(lab, VALID, message_id=4352, warning_type="earthquake")
    assert (row["verdict"], row["phones_alerted"], row["text_received"]) == ("missed", 0, 0)


def test_phones_whose_checks_failed_take_pages_again_afterwards(make_lab):
    """X is the regulator's to choose (TS 23.041 9.1.2, step 6)."""
    lab = make_lab(UMTS, STRICT + "ignore_pages_s = 1\n").start()
    assert strict_phones_after(lab, FORGED, broadcasts=1)["phones_alerted"] == 0
    row = strict_phones_after(lab, VALID, message_id=4352, warning_type="earthquake")
    assert row["verdict"] in IN_TIME_OR_NOT and row["text_authenticated"] == row["phones_total"]


def test_the_report_has_a_down_enbs_cells_whichever_copy_comes_first(make_lab):
    """An MME sends each eNB its own copy, in no set order (TS 23.041 9.1.3.4.2)."""
    with requests.Mme() as mme:
        lab = make_lab(TWO_NODES["sbcap"], QUICK + mme.settings).start_daemon()
        lab.start_nodes("--node", "a")
        lab.wait_for_cells(1)
        enbs = mme.set_up(2)
        for serial, order in [(0x3000, "ab"), (0x3010, "ba")]:
            for name in order:
                enbs[name].ask(requests.s1ap_write(4353, serial, type=requests.TSUNAMI))
            (warning,) = [one for one in lab.get("warnings")["warnings"] if one["serial"] == serial]
            report = lab.delivery(warning["id"])
            cells = by_cell(report)
            assert (report["verdict"], sorted(cells)) == ("missed", ["a", "b"]), order
            assert cells["a"]["verdict"] in IN_TIME_OR_NOT and cells["b"]["verdict"] == "missed"


def test_the_report_names_an_enb_that_the_mme_refused(make_lab):
    """No request can reach an eNB whose S1 Setup has failed (TS 36.413 8.7.3.3)."""
    with requests.Mme() as mme:
        lab = make_lab(TWO_NODES["sbcap"] + "c,lte,b,001-01,,,2,0x19C02,,\n",
                       QUICK + mme.settings).start()
        enbs = mme.set_up(2, refuse=["b"])
        programs.until(lambda: any((entry["request"] or {}).get("message") == "S1 SETUP FAILURE"
                                   for entry in lab.get("history")["requests"]))
        enbs["a"].ask(requests.s1ap_write(4353, 0x3000, type=requests.TSUNAMI, tac=1))
        report = lab.delivery(1)
    cells = by_cell(report)
    assert (report["verdict"], sorted(cells)) == ("missed", ["a", "b"])
    assert cells["a"]["verdict"] in IN_TIME_OR_NOT
    assert (cells["b"]["verdict"], cells["b"]["sent"]["reason"]) == ("missed", "enb_not_set_up")
    (refused,) = report["enbs_refused"]
    assert (refused["name"], refused["mme"]) == ("b", mme.address)
    assert "plmn" in str(refused["cause"]).lower()


@pytest.mark.parametrize("interface", ["sabp", "sbcap"])
def test_a_reload_for_a_node_that_was_down_is_the_same_warning(make_lab, interface):
    """A CBC sends its warnings again after a restart (TS 25.419 8.7, TS 29.168 4.3.3E.2)."""
    lab = make_lab(TWO_NODES[interface], QUICK).start_daemon()
    lab.start_nodes("--node", "a", name="a")
    lab.wait_for_cells(1)
    with getattr(lab, interface)() as cbc:
        cbc.ask(write(lab, interface))
        assert lab.get("warnings/1/delivery?verdict=missed")["total"] == 1
        lab.start_nodes("--node", "b", name="b")
        lab.wait_for_cells()
        if interface == "sbcap":
            requests.sbcap_restart(cbc, ENBS["b"])
        assert cbc.ask(write(lab, interface, "b")).kind == aper.SUCCESS
    assert [(one["id"], one["cells_total"], one["cells_active"])
            for one in lab.get("warnings")["warnings"]] == [(1, 2, 2)]
    report = lab.delivery(1)
    assert report["verdict"] in IN_TIME_OR_NOT and report["total"] == 2
    lab.http("DELETE", "warnings/1")
    assert [cell["warnings"] for cell in lab.get("cells")["cells"]] == [[], []]
    programs.until(lambda: observe.is_silent(lab, "a") and observe.is_silent(lab, "b"))


def test_a_write_with_an_unknown_service_area_does_not_pass(make_lab):
    """The answer is a FAILURE (TS 25.419 8.2.3), and nobody there has been warned."""
    lab = make_lab(UMTS, QUICK).start()
    with lab.sabp() as cbc:
        answer = cbc.ask(aper.sabp_write(4353, 0x3000, [(1, 1), (1, 99)]))
    assert requests.sabp_causes(answer) == {(1, 99): 3}
    report = lab.delivery(1)
    assert report["verdict"] == "missed" and by_cell(report)["u1"]["verdict"] in IN_TIME_OR_NOT
    for owner in (observe.last_write(lab), lab.get("warnings/1"), report):
        assert "001-01-1-99" in findings(owner)["area_unknown"]["detail"]


def test_coordinates_of_an_etws_warning_are_not_dropped_in_silence(make_lab):
    """Only SIB12 has a place for them (TS 36.331 6.3.1)."""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4353, 0x3000, aper.pages("High ground"), requests.TSUNAMI,
                                     coordinates=requests.CIRCLE))
    report = lab.delivery(1)
    for owner in (observe.last_write(lab), lab.get("warnings/1"), report):
        assert "coordinates_dropped" in findings(owner)
    assert report["text_heard"] == "High ground" and not report.get("coordinates_heard")


def test_the_report_has_the_coordinates_that_phones_joined(make_lab):
    """They come in segments, beside those of the text (TS 36.331 5.2.2.19)."""
    coordinates = b"".join(requests.CIRCLE[:-1] + bytes([radius]) for radius in range(64, 73))
    lab = make_lab(LTE, QUICK + "si_max_octets = 70\n").start()
    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4371, 0x4000, aper.pages("Flood"), concurrent=True,
                                     coordinates=coordinates))
    report = lab.delivery(1)
    assert (report["verdict"], report["text_heard"]) == ("pass", "Flood")
    assert report.get("coordinates_heard") == coordinates.hex()
    assert "coordinates_dropped" not in findings(report)


def test_an_idempotency_key_with_another_body_is_refused(make_lab):
    """The key stands for one request, so this is neither a repeat nor a new warning."""
    def post(text):
        body = {"message_id": 4353, "area": "all", "warning_type": "tsunami", "text": text}
        return lab.http("POST", "warnings", body, {"Idempotency-Key": "one"})

    lab = make_lab(UMTS + LTE, QUICK).start()
    assert post("First").status == 201
    refused = post("Second")
    assert (refused.status, refused.headers["Content-Type"]) == (422, "application/problem+json")
    assert [(one["text"], one["cells_active"]) for one in lab.get("warnings")["warnings"]] == [
        ("First", 2)]
    assert post("First").status == 200


def restart(lab, what):
    """The nodes start again in either case, with a capture that has nothing from before."""
    if what == "daemon":
        lab.stop("pwsd")
    lab.stop("nodes")
    if what == "daemon":
        lab.start_daemon()
    lab.wait_for_cells(0)
    lab.start_nodes("--pcap-dir", lab.folder / "air")
    lab.wait_for_cells()


@pytest.mark.parametrize("what", ["node", "daemon"])
@pytest.mark.parametrize("interface", ["sabp", "sbcap"])
def test_a_cell_that_forgets_waits_for_the_cbcs_reload(make_lab, interface, what):
    """A restarted cell has no warnings (TS 29.168 4.3.3E). Nobody reloads those from REST."""
    lab = make_lab(TWO_NODES[interface].splitlines(True)[0], QUICK + FORGET).start()
    with getattr(lab, interface)() as cbc:
        cbc.ask(write(lab, interface))
    lab.send(message_id=4371, text="From REST", period_s=1)
    programs.until(lambda: broadcasts(lab, 1) and broadcasts(lab, 2))

    restart(lab, what)
    warning = lab.get("warnings/1")
    assert (warning["state"], warning["cells"][0]["state"]) == ("forgotten", "forgotten")
    assert [one["id"] for one in lab.active()] == [2]
    observe.until_captured(lambda: observe.texts(lab, "a").count("From REST") >= 3)
    assert set(observe.texts(lab, "a")) == {"From REST"}

    with getattr(lab, interface)() as cbc:
        if interface == "sbcap":
            requests.sbcap_restart(cbc, ENBS["a"])
        assert cbc.ask(write(lab, interface, "a")).kind == aper.SUCCESS
    assert {one["id"]: one["state"] for one in lab.get("warnings")["warnings"]} == {
        1: "active", 2: "active"}
    observe.until_captured(lambda: "From the CBC" in observe.texts(lab, "a"))


@pytest.mark.parametrize("what", ["node", "daemon"])
def test_a_cell_that_forgets_tells_the_cbc_that_its_data_is_lost(make_lab, what):
    """The Recovery Indication tells the CBC whether to reload (TS 25.419 8.7)."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        restarts = requests.sabp_restarts(server)
        lab = make_lab(UMTS, QUICK + FORGET
                       + f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n").start()
        next(restarts)
        with lab.sabp() as cbc:
            assert cbc.ask(write(lab, "sabp")).kind == aper.SUCCESS
        restart(lab, what)
        assert next(restarts).ies == {15: aper.sais([(1, 1)]), 12: b"\0"}
