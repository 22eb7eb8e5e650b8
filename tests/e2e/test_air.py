"""The air is right for phones that do only what the specifications oblige them to."""
import subprocess
from collections import namedtuple

import pytest

from lab import aper, observe, programs, requests, tshark
from lab.node import Node
from lab.observe import IN_TIME_OR_NOT, broadcasts

UMTS = "u1,umts,nb,001-01,1,1,,,,\n"
LTE = "l1,lte,enb,001-01,,,1,0x19B01,,\n"
AREA = [(1, 1)]
QUICK = "[profile default]\npaging_cycle_ms = 640\n"
CTCH_APART = QUICK + "sccpch = pch+fach, fach+ctch\n"
CYCLE_FRAMES = 64
CAPACITY_EXCEEDED = 6
Block = namedtuple("Block", "frame channel lanes data")


def pages(count):
    return aper.pages("x" * 93 * count)


def planned_for_a_primary(lab, ues=()):
    """The node, and the blocks that it is given for the first two cycles of paging."""
    node, blocks = Node(lab, "nb"), []
    with node.link:
        node.say(cells=[{"cell": node.first.setup.cells[0].id, "ues": ues}])
        lab.wait_for_cells()
        lab.send(warning_type="tsunami")
        while sum(block.channel == node.iub.PCH for block in blocks) < 2 * CYCLE_FRAMES:
            for plan in node.read().plans:
                blocks = [block for block in blocks if block.frame < plan.frame] + [
                    Block(plan.frame + run.offset + i * run.period, run.channel, run.lanes,
                          run.data[i * run.size:(i + 1) * run.size] if run.size else run.data)
                    for run in plan.runs for i in range(run.count)]
            node.say()
    return node, blocks


def test_no_measurement_occasion_hides_every_indication_on_hs_dsch(make_lab):
    """A UE without DRX is away in one frame of 2^k, on HS-DSCH too (TS 25.331 8.5.11)."""
    lab = make_lab(UMTS, QUICK + "hs_common = yes\n").start_daemon()
    node, blocks = planned_for_a_primary(lab)
    assert {block.frame % 2 for block in blocks if block.channel == node.iub.HS_BCCH} == {0, 1}


def test_dcch_on_hs_dsch_avoids_the_ues_measurement_occasion(make_lab):
    """The UE is away when SFN mod 2^k = H-RNTI mod 2^k (TS 25.331 8.5.11)."""
    lab = make_lab(UMTS, QUICK + "hs_common = yes\ndcch_to_h_rnti = yes\n").start_daemon()
    h_rntis = {id: 1000 + id for id in range(1, 41)}
    node, blocks = planned_for_a_primary(
        lab, [{"id": id, "state": "CELL_FACH_HS", "h_rnti": h_rntis[id]} for id in h_rntis])
    sent = [block for block in blocks if block.channel == node.iub.HS_DCCH]
    assert {block.lanes for block in sent} == set(h_rntis)
    assert [block.lanes for block in sent if block.frame % 8 == h_rntis[block.lanes] % 8] == []


def test_every_sccpch_with_a_fach_gets_the_indication(make_lab):
    """A CTCH is on a FACH, and UEs choose among all S-CCPCHs with one (TS 25.331 8.5.19)."""
    lab = make_lab(UMTS, QUICK + "sccpch = pch+fach, ctch\n").start_daemon()
    node, blocks = planned_for_a_primary(lab)
    bcch = [block for block in blocks if block.channel == node.iub.FACH and block.data[0] >> 6 == 0]
    assert [{block.frame % 2 for block in bcch if block.lanes >> sccpch & 1}
            for sccpch in (0, 1)] == [{0, 1}, {0, 1}]


def test_a_text_sent_once_is_lost_by_phones_that_are_reading_their_pch(make_lab):
    """A basic UE reads one S-CCPCH at a time, and paging comes first (TS 25.304 6.2)."""
    lab = make_lab(UMTS, CTCH_APART).start()
    lab.send(warning_type="tsunami", text="x" * 1395, broadcasts=1)
    report = lab.delivery(1)
    assert report["verdict"] == "missed"
    idle = observe.kinds(report["cells"][0])["idle"]
    assert idle["phones_alerted"] == idle["phones_total"]
    assert idle["text_received"] < idle["text_total"] and "paging occasion" in idle["why"]


def test_the_check_warns_of_a_ctch_apart_from_the_pch(make_lab):
    """No schedule gets every text past every paging occasion there (TS 25.304 6.2)."""
    def advice(settings):
        lab = make_lab(UMTS, settings)
        return subprocess.run([lab.build / "pwsd", "-c", lab.config, "--check"], check=True,
                              capture_output=True, text=True, timeout=30).stderr

    assert "paging occasion" in advice(CTCH_APART)
    assert "paging occasion" not in advice(QUICK)


@pytest.mark.long
def test_a_repeated_text_is_moved_off_the_paging_occasions_that_it_hit(make_lab):
    """Even at a period of 25 whole DRX cycles, each UE has a broadcast clear (TS 25.304 6.2)."""
    lab = make_lab(UMTS, CTCH_APART).start(captures=True)
    lab.send(warning_type="tsunami", text="Short", period_s=16, broadcasts=2)
    programs.until(lambda: not lab.active() and len(observe.texts(lab, "u1")) >= 2, 60)
    blocks = observe.on_air(lab, "u1", "mac.tctf == 0x80", "fp.cfn", "bmc.message_type")
    occasions_hit = [{int(cfn) % CYCLE_FRAMES for cfn, _ in blocks[last - 4:last + 1]}
                     for last, (_, message) in enumerate(blocks) if message]  # 5 blocks a page
    assert set.intersection(*occasions_hit) == set()
    assert lab.delivery(1)["verdict"] in IN_TIME_OR_NOT


@pytest.mark.parametrize("order", [("normal", "background"), ("background", "normal")],
                         ids="_then_".join)
def test_a_background_text_keeps_its_period_or_a_write_is_refused(make_lab, order):
    """The period is a minimum for a background message too (TS 23.041 9.3.7)."""
    writes = {"normal": requests.sabp_write(50, 1, AREA, pages(1), period=1),
              "background": requests.sabp_write(51, 1, AREA, pages(11), period=5,
                                                category=requests.BACKGROUND)}
    lab = make_lab(UMTS, "[nodeb]\nphones = none\n").start()
    with lab.sabp() as cbc:
        first, second = [cbc.ask(writes[name]) for name in order]
    assert first.kind == aper.SUCCESS
    if second.kind == aper.FAILURE:
        assert requests.sabp_causes(second) == {(1, 1): CAPACITY_EXCEEDED}
        assert [warning["id"] for warning in lab.active()] == [1]
    else:
        normal, background = (1 + order.index(name) for name in ("normal", "background"))
        enough, limit = broadcasts(lab, background) + 2, broadcasts(lab, normal) + 15
        programs.until(lambda: broadcasts(lab, background) >= enough
                       or broadcasts(lab, normal) >= limit, 60)
        assert broadcasts(lab, background) >= enough, "three of its periods have gone by"


def test_a_write_that_would_starve_a_background_text_is_refused(make_lab):
    """Each takes two thirds of the CTCH, and the first has been promised (TS 23.041 9.3.7)."""
    lab = make_lab(UMTS, "[nodeb]\nphones = none\n").start()
    with lab.sabp() as cbc:
        assert cbc.ask(requests.sabp_write(50, 1, AREA, pages(15), period=2,
                                           category=requests.BACKGROUND)).kind == aper.SUCCESS
        answer = cbc.ask(requests.sabp_write(51, 1, AREA, pages(15), period=2))
    assert requests.sabp_causes(answer) == {(1, 1): CAPACITY_EXCEEDED}
    programs.until(lambda: broadcasts(lab, 1) >= 2)


@pytest.mark.parametrize("way", ["reload", "restart"])
def test_a_changed_sib5_has_new_value_tags_and_is_announced(make_lab, way):
    """A UE reads SIB5 again only when its tag has changed (TS 25.331 8.1.1.7)."""
    def tags_with(ctch_n):
        observe.on_air(lab, "u1", f"rrc.ctch_AllocationPeriod == {ctch_n}")
        return observe.on_air(lab, "u1", "rrc.MasterInformationBlock_element", "rrc.mib_ValueTag",
                              "rrc.sysInfoType5")[-1]

    lab = make_lab(UMTS, QUICK).start(captures=True)
    old_mib, old_sib5 = tags_with(2)
    lab.configure(UMTS, QUICK + "ctch_n = 8\n")
    if way == "reload":
        assert lab.http("POST", "reload").status == 200
    else:
        lab.stop("pwsd")
        lab.start_daemon()
    mib, sib5 = tags_with(8)
    assert mib != old_mib and sib5 != old_sib5
    for message in ("pagingType1", "systemInformationChangeIndication"):
        observe.on_air(lab, "u1", f"rrc.{message}_element && rrc.mib_ValueTag == {mib}")


@pytest.mark.parametrize("keys, wanted", [("hs_common = yes\n", [True, False]),
                                          ("hs_common = yes\nhs_paging = yes\n", [True, True])],
                         ids=["common", "paging"])
def test_sib5_tells_phones_to_listen_on_hs_dsch(make_lab, keys, wanted):
    """UEs use HS-DSCH outside CELL_DCH only if SIB5 describes it (TS 25.331 10.2.48.8.8)."""
    lab = make_lab(UMTS, QUICK + keys).start(captures=True)
    sib5 = observe.on_air(lab, "u1", "rrc.SysInfoType5_element",
                          "rrc.hs_dsch_CommonSystemInformation_element",
                          "rrc.hs_dsch_PagingSystemInformation_element")[-1]
    assert [bool(field) for field in sib5] == wanted
    tshark.assert_clean(observe.capture(lab, "u1"))


def test_a_replace_that_does_not_fit_still_removes_the_old_message(make_lab):
    """Its kill succeeds and its write fails, so the area is in both lists (TS 23.041 9.2.2)."""
    lab = make_lab(UMTS).start()
    with lab.sabp() as cbc:
        cbc.ask(requests.sabp_write(50, 0x10, AREA, aper.pages("Old"), period=1))
        programs.until(lambda: broadcasts(lab, 1))
        answer = cbc.ask(requests.sabp_write(50, 0x11, AREA, pages(15), period=1, old_serial=0x10))
        assert requests.sabp_causes(answer) == {(1, 1): CAPACITY_EXCEEDED}
        assert lab.active() == []
        assert answer.ies[8][:10] == aper.u16(0) + b"\0" + aper.sais(AREA)[2:]
        assert int.from_bytes(answer.ies[8][10:12], "big") >= 1
        assert requests.sabp_causes(cbc.ask(aper.sabp_kill(50, 0x10, AREA))) == {(1, 1): 2}
    programs.until(lambda: observe.is_silent(lab, "u1"))


def after_a_primary_has_been_paged(make_lab):
    lab = make_lab(UMTS, QUICK + "paging_cycles = 1\n").start(captures=True)
    with lab.sabp() as cbc:
        assert cbc.ask(aper.sabp_write(4353, 0x3010, AREA)).kind == aper.SUCCESS
    assert lab.delivery(1)["verdict"] in IN_TIME_OR_NOT
    programs.until(lambda: not lab.active())
    return lab


def test_a_replace_brings_the_text_of_a_primary_that_has_been_paged(make_lab):
    """A primary alone has no count to reach, so its key stays known (TS 25.419 8.2.2)."""
    lab = after_a_primary_has_been_paged(make_lab)
    with lab.sabp() as cbc:
        answer = cbc.ask(requests.sabp_write(4353, 0x3011, AREA, aper.pages("High ground"),
                                             period=1, old_serial=0x3010))
    assert (answer.kind, requests.sabp_causes(answer)) == (aper.SUCCESS, {})
    assert set(observe.until_captured(lambda: observe.texts(lab, "u1"))) == {"High ground"}


def test_a_status_query_and_a_kill_find_a_primary_that_has_been_paged(make_lab):
    """Its key stays known until it is killed (TS 25.419 8.3.2, 8.5.2)."""
    lab = after_a_primary_has_been_paged(make_lab)
    with lab.sabp() as cbc:
        answers = [cbc.ask(requests.sabp_about(procedure, 4353, 0x3010, AREA)) for procedure in
                   (requests.SABP_STATUS_QUERY, requests.SABP_KILL, requests.SABP_KILL)]
    assert [requests.sabp_causes(answer) for answer in answers] == [{}, {}, {(1, 1): 2}]


def test_the_primary_goes_out_when_its_text_cannot_be_carried(make_lab):
    """It is sent whatever the period and the count say (TS 36.413 8.12.1.2)."""
    with requests.Mme() as mme:
        lab = make_lab(LTE, QUICK + "sib11_period_ms = 320\n" + mme.settings).start(captures=True)
        answer = mme.set_up(1)["enb"].ask(
            requests.s1ap_write(4353, 0x3000, pages(15), requests.TSUNAMI, period=1))
    assert 120 in answer.ies, "the Broadcast Completed Area List"
    assert answer.ies[120].endswith(aper.PLMN + bytes.fromhex("0019b010"))
    report = lab.delivery(1)
    assert (report["verdict"], report["cells"][0]["sent"]["reason"]) == ("missed", "no_capacity")
    assert report["phones_alerted"] == report["phones_total"] > 0 == report["text_received"]
    assert "period_not_met" in observe.findings(report)
    observe.on_air(lab, "l1", "lte-rrc.etws_Indication")
    sent = observe.on_air(lab, "l1", "lte-rrc.sib10_element || lte-rrc.sib11_element",
                          "lte-rrc.warningType.value", "lte-rrc.sib11_element")
    assert {tuple(row) for row in sent} == {("1", "")}


def test_the_text_of_an_operators_primary_goes_in_sib11(make_lab):
    """It is ETWS (TS 23.041 9.4.1.2.2), so it leaves a CMAS warning in SIB12 alone."""
    lab = make_lab(LTE, QUICK).start(captures=True)
    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4370, 1, aper.pages("CMAS"), period=1, concurrent=True))
        cbc.ask(requests.sbcap_write(0xA004, 0x3000, type=requests.TSUNAMI))
        cbc.ask(requests.sbcap_write(0xA004, 0x3000, aper.pages("Operator"), period=1))
    carried = observe.on_air(lab, "l1", f'{observe.TEXT_FIELDS[1]} contains "Operator"',
                             "lte-rrc.messageIdentifier", "lte-rrc.messageIdentifier_r9",
                             "frame.number")
    assert {tuple(row[:2]) for row in carried} == {(str(0xA004), "")}
    assert lab.get("warnings/1")["state"] == "active"
    observe.on_air(lab, "l1", f'{observe.TEXT_FIELDS[1]} contains "CMAS" '
                              f"&& frame.number > {carried[-1][2]}")


def test_a_new_primary_replaces_the_unsent_text_of_the_one_before(make_lab):
    """Without the concurrent indicator, a warning replaces the last (TS 36.413 8.12.1.2)."""
    lab = make_lab(LTE, "[profile default]\npaging_cycle_ms = 2560\npaging_cycles = 2\n")
    with lab.start(captures=True).sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4352, 0x3000, type=requests.EARTHQUAKE))
        cbc.ask(requests.sbcap_write(4352, 0x3000, aper.pages("Earthquake"), period=1))
        cbc.ask(requests.sbcap_write(4353, 0x3000, type=requests.TSUNAMI))
    assert [warning["message_id"] for warning in lab.active()] == [4353]
    assert lab.delivery(lab.active()[0]["id"])["verdict"] in IN_TIME_OR_NOT
    sent = [id for id, in observe.on_air(lab, "l1", "lte-rrc.messageIdentifier",
                                         "lte-rrc.messageIdentifier")]
    assert set(sent[sent.index("4353"):]) == {"4353"}


def test_the_text_waits_until_every_phone_could_read_a_rare_sib10(make_lab):
    """A UE discards a primary that follows its own text (TS 23.041 9.1.3.4.4)."""
    offsets = {"a": 0, "b": 85, "c": 170}  # in some cell, the next SIB10 window is far off
    lab = make_lab("".join(f"{name},lte,{name},001-01,,,1,{256 * (1 + offset)},,\n"
                           for name, offset in offsets.items()),
                   "[profile default]\nsib10_period_ms = 2560\npaging_cycle_ms = 320\n"
                   + "".join(f"[node {name}]\nframe_offset = {offset}\n"
                             for name, offset in offsets.items())).start(captures=True)
    lab.send(warning_type="tsunami", text="High ground", period_s=1)
    report = lab.delivery(1)
    for cell in offsets:
        observe.on_air(lab, cell, "lte-rrc.sib11_element")
        sent = observe.on_air(
            lab, cell, "lte-rrc.sib10_element || lte-rrc.sib11_element || lte-rrc.etws_Indication",
            "lte-rrc.sib10_element", "lte-rrc.sib11_element", "mac-lte.sfn")
        paged, has_primary = set(), set()
        for sib10, sib11, sfn in sent:
            if sib11:
                break
            if sib10:
                has_primary |= paged
            else:
                paged.add(int(sfn) % 32)
        assert sib11 and has_primary == set(range(32)), cell
    assert report["verdict"] in IN_TIME_OR_NOT


def test_every_segment_with_coordinates_has_some_text(make_lab):
    """A UE joins both by the same segment numbers (TS 36.331 5.2.2.19)."""
    coordinates = requests.CIRCLE * 49
    lab = make_lab(LTE, QUICK).start(captures=True)
    lab.send(message_id=4371, text="Flood", coordinates=coordinates.hex(), period_s=1)
    observe.on_air(lab, "l1", "lte-rrc.warningMessageSegmentType_r9 == 1 "
                              "&& lte-rrc.warningMessageSegmentNumber_r9 > 0")
    rows = observe.on_air(lab, "l1", "lte-rrc.sib12_v920_element",
                          "lte-rrc.warningMessageSegmentNumber_r9",
                          "lte-rrc.warningMessageSegment_r9",
                          "lte-rrc.warningAreaCoordinatesSegment_r15")
    segments = {int(number): [bytes.fromhex(part.replace("<MISSING>", "")) for part in parts]
                for number, *parts in rows}
    text, shapes = zip(*(segments[number] for number in range(len(segments))))
    assert 0 not in [len(part) for part in text]
    assert (b"".join(text), b"".join(shapes)) == (aper.pages("Flood"), coordinates)
