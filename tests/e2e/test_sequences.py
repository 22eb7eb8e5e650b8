"""Findings about requests that are right one by one, and wrong in their sequence."""
import socket

import pytest

from lab import aper, observe, programs, requests
from lab.observe import findings

LTE = "a,lte,a,001-01,,,1,0x19B01,,\n"
ENB = 0x19B
QUICK = "[profile default]\npaging_cycle_ms = 640\npaging_cycles = 1\n[nodeb]\nphones = idle\n"


def cmas(id, serial, text="Flood", **fields):
    return requests.sbcap_write(id, serial, aper.pages(text),
                                **{"count": 0, "concurrent": True, **fields})


def names(finding, number):
    """Whether the detail has an identifier or a serial, in decimal or in hex."""
    return str(number) in finding["detail"] or f"{number:04x}" in finding["detail"].lower()


def found(lab, code):
    """The last write's finding, which its warning and its report must have too."""
    entry = observe.last_write(lab)
    path = f"warnings/{entry['warning_id']}" if "warning_id" in entry else None
    assert code in findings(entry) and path
    assert code in findings(lab.get(path)) and code in findings(lab.get(path + "/delivery"))
    finding = findings(entry)[code]
    assert finding["severity"] in ("warning", "error") and finding["clause"].startswith("TS ")
    return finding


def restart_the_node(lab, cbc):
    lab.stop("nodes")
    lab.wait_for_cells(0)
    lab.start_nodes()
    requests.sbcap_restart(cbc, ENB)


def test_an_update_with_no_stop_leaves_the_old_version_on_the_air(make_lab):
    """With the concurrent indicator, a new serial replaces nothing (TS 36.413 8.12.1.2)."""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        cbc.ask(cmas(4371, 0x4010))
        cbc.ask(cmas(4371, 0x4011, "All clear"))
        assert {warning["serial"] for warning in lab.active()} == {0x4010, 0x4011}
        assert names(found(lab, "old_version_on_air"), 0x4010)

        cbc.ask(cmas(4372, 0x4010))
        cbc.ask(aper.sbcap_stop(4372, 0x4010))
        cbc.ask(cmas(4372, 0x4011, "All clear"))
        assert findings(observe.last_write(lab)) == {}
        cbc.ask(cmas(4372, 0x4020, "Another river"))  # another message code is no update
        assert findings(observe.last_write(lab)) == {}


def test_a_new_period_under_the_same_serial_is_ignored(make_lab):
    """A warning that is on the air is not started again (TS 36.413 8.12.1.2)."""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        for _ in range(2):
            cbc.ask(cmas(4371, 0x4010, period=5))
            assert "timing_ignored" not in findings(observe.last_write(lab))
        assert cbc.ask(cmas(4371, 0x4010, period=2)).ies[1] == b"\0"
    found(lab, "timing_ignored")
    assert [warning["period_s"] for warning in lab.get("warnings")["warnings"]] == [5]


@pytest.mark.long
def test_warnings_that_are_not_reloaded_after_a_restart_are_named(make_lab):
    """The CBC shall reload its warnings after a PWS Restart Indication (TS 29.168 4.3.3E.2)."""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        requests.sbcap_restart(cbc, ENB)
        cbc.ask(cmas(4371, 0x4010))
        cbc.ask(cmas(4372, 0x4020))
        lab.send(message_id=4373, serial=0x4030, text="Not the CBC's to reload")
        restart_the_node(lab, cbc)
        cbc.ask(cmas(4372, 0x4020, enb=ENB))
        assert findings(observe.last_write(lab)) == {}
        programs.until(lambda: "no_reload" in findings(lab.get("warnings/1")))
    assert "no_reload" in findings(lab.get("warnings/1/delivery"))
    assert [findings(lab.get(f"warnings/{id}")) for id in (2, 3)] == [{}, {}]
    (entry,) = [one for one in lab.get("history")["requests"]
                if "no_reload" in findings(one) and not one["request"]]
    assert entry["answers"][0]["message"] == "PWS RESTART INDICATION"
    finding = findings(entry)["no_reload"]
    assert names(finding, 4371) and names(finding, 0x4010)
    assert not names(finding, 4372) and not names(finding, 4373)


def test_a_reload_needs_the_global_enb_id(make_lab):
    """The CBC copies it from the PWS Restart Indication (TS 29.168 4.3.3E.2)."""
    lab = make_lab(LTE, QUICK).start()
    with lab.sbcap() as cbc:
        requests.sbcap_restart(cbc, ENB)
        cbc.ask(cmas(4371, 0x4010))
        assert findings(observe.last_write(lab)) == {}
        restart_the_node(lab, cbc)
        cbc.ask(cmas(4371, 0x4010))
    found(lab, "reload_without_enb")


@pytest.mark.parametrize("was_down", [True, False], ids=["missed_it", "had_it"])
def test_an_sbcap_reload_does_not_reuse_a_serial(make_lab, was_down):
    """It must repeat the identifier and serial (TS 29.168 4.3.3E.2), even of a finished text."""
    lab = make_lab(LTE + "b,lte,b,001-01,,,1,0x19C01,,\n", QUICK).start_daemon()
    lab.start_nodes("--node", "b", name="other")
    if not was_down:
        lab.start_nodes("--node", "a")
    lab.wait_for_cells(1 if was_down else 2)
    with lab.sbcap() as cbc:
        if not was_down:
            requests.sbcap_restart(cbc, ENB)
        cbc.ask(cmas(4371, 0x4010, count=1))
        programs.until(lambda: not lab.active())
        if not was_down:
            lab.stop("nodes")
            lab.wait_for_cells(1)
        lab.start_nodes("--node", "a")
        requests.sbcap_restart(cbc, ENB)
        assert cbc.ask(cmas(4371, 0x4010, count=1, enb=ENB)).ies[1] == b"\0"
        assert "serial_reused" not in findings(observe.last_write(lab))

        for request in (cmas(4372, 0x4020), aper.sbcap_stop(4372, 0x4020), cmas(4372, 0x4020)):
            cbc.ask(request)
        assert "serial_reused" in findings(observe.last_write(lab))


def test_a_sabp_reload_does_not_reuse_a_serial(make_lab):
    """RESTART asks for what the area has missed (TS 25.419 8.7), even if it is over elsewhere."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        restarts = requests.sabp_restarts(server)
        lab = make_lab("a,umts,a,001-01,1,1,,,,\nb,umts,b,001-01,1,2,,,,\n",
                       QUICK + f"[sabp]\ncbc = 127.0.0.1:{server.getsockname()[1]}\n")
        lab.start_daemon().start_nodes("--node", "a", name="a")
        next(restarts)
        with lab.sabp() as cbc:
            cbc.ask(aper.sabp_write(4353, 0x3000, [(1, 1), (1, 2)]))
            programs.until(lambda: not lab.active())
            lab.start_nodes("--node", "b", name="b")
            assert next(restarts).ies[15] == aper.sais([(1, 2)])
            assert cbc.ask(aper.sabp_write(4353, 0x3000, [(1, 2)])).kind == aper.SUCCESS
    assert "serial_reused" not in findings(observe.last_write(lab))
