"""Stock Wireshark decodes everything that goes on the air."""
import shutil
import subprocess
import sys

from lab import aper, observe, programs, tshark

HSPA = """[profile default]
sccpch = pch+fach, pch+fach+ctch
np = 72
paging_cycle_ms = 640
ctch = on_demand
ctch_schedule = yes
si_wait_ms = 1500
hs_common = yes
hs_paging = yes
dcch_to_h_rnti = yes
"""
JAPANESE = "緊急地震速報。強い揺れに備えてください。"


def broadcasts(lab, id):
    return min(cell["broadcasts"] for cell in lab.get(f"warnings/{id}")["cells"])


def test_every_umts_channel(make_lab):
    lab = make_lab("u1,umts,nb,310-410,1,1,,,,\n", HSPA + tshark.AMPLE_LEAD)
    lab.start(captures=True)
    lab.send(warning_type="tsunami", security="5a" * 50, text="Short", period_s=1)
    programs.until(lambda: broadcasts(lab, 1) >= 2)
    lab.stop("nodes")
    capture = lab.folder / "air/u1.pcapng"
    tshark.assert_clean(capture)
    for wanted in ["fp && rrc.pagingType1_element && rrc.mib_ValueTag == 2",
                   "fp && rrc.systemInformationChangeIndication_element", "fp && rrc.dummy",
                   "exported_pdu && rrc.pagingType1_element",
                   "exported_pdu && rrc.systemInformationChangeIndication_element",
                   "rrc.etwsPrimaryNotificationWithSecurity_element",
                   'exported_pdu.prot_name contains "ccch" && rrc.dummy',
                   "rrc.MasterInformationBlock_element && e212.mnc == 410",
                   "bmc.message_type == 2 && bmc.message_id == 4353"]:
        assert tshark.values(capture, "frame.number", wanted), wanted
    assert tshark.fields(capture, "rrc.SysInfoType5_element", "rrc.ctch_AllocationPeriod",
                         "rrc.cbs_FrameOffset") == [["", ""], ["2", "0"]]
    assert len(set(tshark.values(capture, "udp.dstport", "fp && rrc.pagingType1_element"))) == 2


def test_long_and_interrupted_texts_do_not_confuse_wireshark(make_lab):
    lab = make_lab("u1,umts,nb,001-01,1,1,,,,\n", "[profile default]\nctch_n = 1\n")
    lab.start(captures=True)
    for id, pages in enumerate([15, 15, 7, 6, 1], 1):
        lab.send(message_id=id, text=f"Text {id} ".ljust(93 * pages, "x"), broadcasts=1)
        if id == 2:
            programs.until(lambda: lab.get("cells/u1/timeline?warning=2")["channels"])
            lab.http("DELETE", "warnings/2")
        programs.until(lambda: not lab.active())
    ended = [id for id in range(1, 6) if broadcasts(lab, id)]
    programs.until(lambda: lab.get("warnings/5/delivery")["verdict"] == "pass")
    lab.stop("nodes")
    capture = lab.folder / "air/u1.pcapng"
    tshark.assert_clean(capture)
    assert [int(text[5]) for text in tshark.values(capture, "gsm_cbs.message_content")] == ended


def test_lte_with_sfn_subframe_and_reassembled_text(make_lab):
    lab = make_lab("l1,lte,enb,001-01,,,1,0x19B01,,\nl2,lte,enb,001-01,,,2,0x19B02,,\n",
                   "[profile default]\nduplex = tdd\nnb = 2T\nsi_max_octets = 100\n")
    lab.start(captures=True)
    lab.send(warning_type="earthquake", text=JAPANESE * 3, period_s=2)
    lab.send(message_id=4371, text="Flood " * 30, coordinates="3028b2beb38d91600140", period_s=2)
    assert [lab.delivery(id)["verdict"] for id in (1, 2)] == ["pass", "pass"]
    lab.stop("nodes")
    capture = lab.folder / "air/l2.pcapng"
    tshark.assert_clean(capture)
    pages = tshark.fields(capture, "lte-rrc.etws_Indication", "mac-lte.sfn", "mac-lte.subframe")
    assert {(int(sfn) % 128, int(subframe)) for sfn, subframe in pages} == {
        (sfn, subframe) for sfn in range(128) for subframe in (0, 5)}
    assert tshark.values(capture, "lte-rrc.cmas_Indication_r9")
    assert set(tshark.values(capture, "lte-rrc.trackingAreaCode")) == {"0002"}
    assert set(tshark.values(capture, "lte-rrc.warningType.value")) == {"0"}
    texts = tshark.values(capture, "lte-rrc.warningMessageSegment.decoded_page")
    assert {text.replace(",", "").replace("\\r", "") for text in texts} == {
        JAPANESE * 3, "Flood " * 30}


def test_the_daemons_capture_has_the_core_side_and_the_same_air(make_lab):
    lab = make_lab(settings=tshark.AMPLE_LEAD).start(captures=True)
    with lab.sabp() as cbc, lab.sbcap() as mme:
        cbc.ask(aper.sabp_write(4353, 1, [(1, 1), (1, 2)], "One", period=1))
        mme.ask(aper.sbcap_write(4353, 1, "Two", period=1))
        programs.until(lambda: min(broadcasts(lab, 1), broadcasts(lab, 2)) >= 2)
        cbc.ask(aper.sabp_kill(4353, 1, [(1, 1), (1, 2)]))
        mme.ask(aper.sbcap_stop(4353, 1))
    programs.until(lambda: all(lab.get(f"cells/{cell}/timeline?seconds=1")["channels"] == {}
                               for cell in ("u1", "l1")))
    lab.stop("nodes")
    for id, cell, core, air in [(1, "u1", "sabp", "fp.pch.cfn"), (2, "l1", "sbcap", "mac-lte.sfn")]:
        whole, one = lab.folder / "whole.pcapng", lab.folder / "one.pcapng"
        whole.write_bytes(lab.get(f"warnings/{id}/capture"))
        one.write_bytes(lab.get(f"cells/{cell}/capture"))
        tshark.assert_clean(whole)
        assert len(tshark.values(whole, "frame.number", core)) == 4
        # On a busy machine the daemon leaves out late frames, and those that a late kill let
        # through. test_air_log.c shows that with none late, nothing is left out.
        reported = tshark.values(one, air)
        sent = iter(tshark.values(lab.folder / f"air/{cell}.pcapng", air))
        assert len(reported) > 30 and [frame for frame in reported if frame not in sent] == []


def test_a_capture_from_a_history_number_on(make_lab):
    def capture(query):
        path = lab.folder / "since.pcapng"
        path.write_bytes(lab.get(f"capture?{query}"))
        tshark.assert_clean(path)
        return path

    def newest():
        return max(entry["number"] for entry in lab.get("history")["requests"])

    lab = make_lab(settings=tshark.AMPLE_LEAD).start()
    with lab.sabp() as cbc, lab.sbcap() as mme:
        cbc.ask(aper.sabp_write(50, 1, [(1, 1)], "Before", primary=False, count=1))
        programs.until(lambda: not lab.active() and observe.is_silent(lab, "u1"))
        after = newest()
        cbc.ask(aper.sabp_kill(51, 1, [(1, 1)]))  # which concerns no warning
        cbc.ask(aper.sabp_write(52, 1, [(1, 1)], "After", primary=False, period=1))
        lab.http("POST", "nodes/pws-enb/lock")
        mme.pdu(6)
        programs.until(lambda: broadcasts(lab, 2) >= 2)
    fields = ("sabp.procedureCode", "sbc-ap.procedureCode", "mac-lte.sfn", "fp.channel-type")
    assert tshark.fields(capture(f"after={after}"), "frame", *fields) == [
        [sabp, "", "", ""] for sabp in "1100"] + [["", "6", "", ""]]
    for query, texts in [(f"after={after}&cell=u1", {"After"}), ("cell=u1", {"Before", "After"}),
                         (f"after={newest() + 9}&cell=u1", set())]:
        on_air = tshark.values(capture(query), "gsm_cbs.message_content", "bmc")
        assert {text.split("\\r")[0] for text in on_air} == texts
    assert lab.http("GET", "capture?cell=none").status == 404
    assert lab.http("GET", "capture?after=-1").status == 400


def test_a_cells_name_cannot_lead_out_of_the_folder(make_lab):
    lab = make_lab("../x y,umts,nb,001-01,1,1,,,,\n").start(captures=True)
    assert [path.name for path in (lab.folder / "air").iterdir()] == ["%2E.%2Fx y.pcapng"]
    assert lab.get("cells/..%2Fx%20y")["state"] == "up"


def test_the_conformance_tests_capture(tmp_path):
    subprocess.run([programs.BUILD / "test_conformance", tmp_path], check=True)
    capture = tmp_path / "cell-1.pcapng"
    tshark.assert_clean(capture)
    assert set(tshark.values(capture, "rrc.serialNumber")) == {"f010", "f011"}
    assert tshark.values(capture, "rrc.mib_ValueTag", "rrc.MasterInformationBlock_element") == [
        "1", "2", "3"]
    assert len(tshark.values(capture, "gsm_cbs.message_content")) > 60


def test_the_demo(tmp_path):
    for folder in ("scripts", "etc"):  # the demo reads the example that is beside it
        shutil.copytree(programs.ROOT / folder, tmp_path / folder)
    with open(tmp_path / "etc/pwsd.conf", "a") as config:
        config.write(tshark.AMPLE_LEAD)
    output = subprocess.run([sys.executable, tmp_path / "scripts/demo.py", programs.BUILD,
                             tmp_path], capture_output=True, text=True, check=True).stdout
    assert output.count(": pass") == output.count("Move to high ground") == 2
    for name in ("umts", "lte", "market-1", "beach-1"):
        tshark.assert_clean(tmp_path / f"{name}.pcapng")
