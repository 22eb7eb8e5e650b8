"""Delivery reports across a restart of the daemon."""
import signal

import pytest

from lab import aper, observe, programs, requests

QUICK = "[profile default]\npaging_cycle_ms = 640\npaging_cycles = 1\n"
LTE = "l1,lte,enb,001-01,,,1,0x19B01,,\n"
ENDINGS = pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL],
                                  ids=["stopped", "crashed"])


def restart(lab, ending):
    lab.stop("pwsd", ending)
    lab.start_daemon()


def without_counts(report):
    """An active warning goes on being broadcast."""
    for sent in [report["sent"]] + [cell["sent"] for cell in report["cells"]]:
        del sent["broadcasts"]
    return report


@pytest.mark.long
@ENDINGS
def test_final_reports_read_the_same(make_lab, ending):
    lab = make_lab(settings=QUICK).start()
    lab.send(warning_type="tsunami", text="津波", period_s=1)
    programs.until(lambda: observe.broadcasts(lab, 1) >= 2)
    lab.http("DELETE", "warnings/1")
    lab.send(message_id=4371, text="Flood", coordinates="3028b2beb38d91600140", period_s=1,
             area={"tais": ["001-01-1"]})
    lab.http("POST", "cells/u2/lock")
    lab.send(message_id=50, text="Flood", broadcasts=1, area={"cells": ["u1", "u2"]})
    programs.until(lambda: len(lab.active()) == 1 and observe.broadcasts(lab, 2) >= 4)
    before = [lab.delivery(id) for id in (1, 2, 3)]
    assert before[0]["verdict"] in observe.IN_TIME_OR_NOT and before[0]["text_heard"] == "津波"
    assert before[1]["verdict"] == "pass" and before[1]["shapes_heard"]
    assert "locked" in observe.kinds(before[2]["cells"][1])["idle_cbs_on"]["why"]
    assert all(report["stored"] for report in before)

    restart(lab, ending)
    lab.wait_for_cells()
    after = [lab.get(f"warnings/{id}/delivery") for id in (1, 2, 3)]
    assert (after[0], after[2]) == (before[0], before[2])
    assert without_counts(after[1]) == without_counts(before[1])


@ENDINGS
def test_a_report_that_was_pending_is_unknown(make_lab, ending):
    lab = make_lab(LTE, "[profile default]\npaging_cycle_ms = 2560\n").start()
    lab.send(warning_type="tsunami")
    report = programs.until(lambda: (r := lab.get("warnings/1/delivery"))["phones_alerted"] and r)
    assert (report["verdict"], report["stored"]) == ("pending", False)
    restart(lab, ending)
    lab.wait_for_cells()
    lab.http("DELETE", "warnings/1")
    report = lab.delivery(1)
    assert report["verdict"] == "unknown" and "1 of 1 cells" in report["note"]


def test_a_report_that_takes_several_commits_is_stored_before_it_is_shown(make_lab):
    lab = make_lab(programs.many_cells(1500, "umts"), QUICK + "[nodeb]\nphones = none\n").start()
    lab.send(message_id=50, text="Once", broadcasts=1)
    assert lab.delivery(1)["stored"]
    restart(lab, signal.SIGKILL)
    assert lab.get("warnings/1/delivery")["cells_by_verdict"]["no_phones"] == 1500


@pytest.mark.long
def test_a_kept_pass_does_not_hide_a_warning_that_is_never_reloaded(make_lab):
    lab = make_lab(LTE, QUICK + "[daemon]\nafter_restart = forget\n").start()
    with lab.sbcap() as cbc:
        cbc.ask(aper.sbcap_write(4371, 1, "Flood", primary=False))
    assert lab.delivery(1)["verdict"] == "pass"
    restart(lab, signal.SIGKILL)
    with lab.sbcap() as cbc:
        requests.sbcap_restart(cbc, 0x19B)
        programs.until(lambda: lab.get("warnings/1/delivery")["verdict"] == "missed")
    assert "not sent to them again" in lab.get("warnings/1/delivery")["why"]


def test_each_of_two_warnings_with_one_text_has_what_was_heard(make_lab):
    lab = make_lab(LTE, QUICK).start()
    for id in (1, 2):
        lab.send(message_id=4370 + id, text="The same")
        assert lab.delivery(id)["text_heard"] == "The same"


def test_without_a_store_a_report_says_that_it_is_not_stored(make_lab):
    lab = make_lab(LTE, QUICK).reconfigure("state_dir = state\n", "").start()
    lab.send(text="Not kept")
    report = lab.delivery(1)
    assert (report["verdict"], report["stored"]) == ("pass", False)
