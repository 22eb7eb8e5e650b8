"""What a CBC's developer is told about one request, and what a faulty one does."""
import pytest

from lab import aper
from lab.aper import IGNORE, PLMN, REJECT, u16

TWO_ENBS = """l1,lte,enb1,001-01,,,1,0x19B01,,
l2,lte,enb2,001-01,,,1,0x19C01,,
"""
ID_AND_SERIAL = [(5, REJECT, u16(4370)), (11, REJECT, u16(0x4000))]
TAIS_5GS = (34, IGNORE, u16(0) + b"\0" + PLMN + b"\0\0\1")
RAT_SELECTOR = (38, IGNORE, b"\0")


def page(octets, padding):
    return b"\1" + (octets + padding * 82)[:82] + bytes([len(octets)])


def ucs2(text):
    return page(text.encode("utf-16-be"), b"\0\r")


def cmas_ies(dcs=1, content=aper.pages("Flood"), serial=0x4000):
    return [(5, REJECT, u16(4370)), (11, REJECT, u16(serial)), (10, REJECT, u16(5)),
            (7, REJECT, u16(0)), (3, IGNORE, bytes([dcs])),
            (16, IGNORE, u16(len(content) - 1) + content), (20, REJECT, b"\0")]


def sabp_ies(bits=672):
    return [(6, REJECT, u16(4352)), (7, REJECT, u16(1)), (15, REJECT, aper.sais([(1, 1)])),
            (13, REJECT, u16(4)), (9, REJECT, u16(0)), (4, REJECT, b"\1"),
            (0, REJECT, u16(bits - 1) + aper.pages("Quake"))]


def last_request(lab):
    return next(record for record in lab.get("history")["requests"] if record["request"])


def findings(lab):
    return {finding["code"]: finding for finding in last_request(lab)["findings"]}


def codes(holder):
    return [finding["code"] for finding in holder["findings"]]


def test_an_enb_with_no_cell_up_is_in_the_empty_area_list(make_lab):
    lab = make_lab(TWO_ENBS).start_daemon()
    lab.start_nodes("--node", "enb1")
    lab.wait_for_cells(1)
    with lab.sbcap() as cbc:
        cbc.ask(aper.encode(0, cmas_ies() + [(24, IGNORE, b"\0")]))
        # Cell 0x19B01 is scheduled, and extension 29 has eNB 0x19C.
        assert cbc.pdu(3).raw.hex() == ("0003402d400003000500021112000b000240000017000b4000000000"
                                        "f1100019b0100000001d4009000000f110000019c0")
        cbc.ask(aper.encode(1, ID_AND_SERIAL + [(26, IGNORE, b"\0")]))
        assert cbc.pdu(4).ies[29].hex() == "000000f110000019c0"


def test_a_request_for_5gs_reaches_no_lte_cell(lab):
    with lab.sbcap() as cbc:
        assert cbc.ask(aper.encode(0, cmas_ies(), [TAIS_5GS, RAT_SELECTOR])).ies[1] == b"\x09"
        assert lab.active() == []
        assert "IE 34 (List of 5GS TAIs), IE 38" in findings(lab)["only_5gs_area"]["detail"]

        ies = cmas_ies()
        ies.insert(2, (15, IGNORE, b"\x20" + u16(0) + b"\0" + PLMN + u16(2)))
        assert cbc.ask(aper.encode(0, ies, [TAIS_5GS])).ies[1] == b"\0"
        assert [cell["name"] for cell in lab.get("warnings/1")["cells"]] == ["l3"]
        assert list(findings(lab)) == ["mixed_5gs_area"]

        assert cbc.ask(aper.encode(1, ID_AND_SERIAL, [TAIS_5GS])).ies[1] == b"\x09"
        assert list(findings(lab)) == ["only_5gs_area"] and len(lab.active()) == 1


@pytest.mark.parametrize("dcs, content, text", [(0x21, ucs2("צבע אדום"), "צבע אדום"),
                                                (0x44, page(b"Flood", b"\r"), "Flood")],
                         ids=["hebrew", "8-bit"])
def test_text_is_shown_as_android_shows_it(lab, dcs, content, text):
    with lab.sbcap() as cbc:
        cbc.ask(aper.encode(0, cmas_ies(dcs, content)))
    assert lab.active()[0]["text"] == last_request(lab)["request"]["text"] == text
    assert findings(lab) == {}


def test_service_areas_that_match_no_cell_are_named(lab):
    with lab.sabp() as cbc:
        cbc.ask(aper.sabp_write(4352, 1, [(1, 1), (1, 9)], "Quake"))
        found = findings(lab)["area_unknown"]
        assert found["severity"] == "error" and found["detail"].endswith("List: 001-01-1-9.")
        assert codes(lab.get("warnings/1")) == ["area_unknown"]
        cbc.ask(aper.sabp_kill(4352, 1, [(7, 7)]))
        assert "001-01-7-7" in findings(lab)["area_unknown"]["detail"]


def test_tracking_areas_that_match_no_cell_are_named(lab):
    with lab.sbcap() as cbc:
        cbc.ask(aper.sbcap_write(4352, 1, "Quake", tacs=[1, 8, 9]))
        assert "001-01-8, 001-01-9" in findings(lab)["area_not_served"]["detail"]
        assert lab.delivery(1)["verdict"] == "pass"
        cbc.ask(aper.sbcap_write(4353, 1, "Wave", tacs=[7]))
        assert "001-01-7" in findings(lab)["area_not_served"]["detail"]


def test_dcs_0x11_without_a_language(lab):
    with lab.sbcap() as cbc:
        cbc.ask(aper.encode(0, cmas_ies(0x11, ucs2("Flood"))))
    assert "U+0046. Phones lose that first character" in findings(lab)["language_missing"]["detail"]
    assert lab.active()[0]["text"] == "lood"


def test_seven_characters_padded_with_zeros(lab):
    packed = sum(ord(c) << 7 * i for i, c in enumerate("Tsunami")).to_bytes(7, "little")
    with lab.sbcap() as cbc:
        cbc.ask(aper.encode(0, cmas_ies(1, page(packed, b"\0"))))
    assert 'phones show "@"' in findings(lab)["padding_shown"]["detail"]
    assert lab.active()[0]["text"] == "Tsunami@"


def test_sabp_content_of_669_bits(lab):
    with lab.sabp() as cbc:
        cbc.ask(aper.encode(0, sabp_ies(669)))
    found = findings(lab)["content_bits"]
    assert found["clause"] == "TS 25.419 9.2.2" and "669 bits" in found["detail"]


def test_security_information_without_a_paging_indicator(lab):
    with lab.sabp() as cbc:
        cbc.ask(aper.encode(0, sabp_ies(), [(20, IGNORE, bytes(50))]))
    assert findings(lab)["security_without_primary"]["clause"] == "TS 25.419 8.2.2"


def test_ies_out_of_order_are_accepted_with_a_finding(lab):
    ies = cmas_ies()
    with lab.sbcap() as cbc:
        assert cbc.ask(aper.encode(0, [ies[1], ies[0], *ies[2:]])).ies[1] == b"\0"
    found = findings(lab)["ies_out_of_order"]
    assert found["clause"] == "TS 29.168 4.5.3.6" and "a real MME refuses" in found["detail"]
    assert codes(lab.active()[0]) == ["ies_out_of_order"]


def test_correct_requests_earn_none(lab):
    with lab.sabp() as cbc, lab.sbcap() as mme:
        cbc.ask(aper.sabp_write(4354, 1, [(1, 1)], "Quake"))
        cbc.ask(aper.sabp_kill(4354, 1, [(1, 1)]))
        mme.ask(aper.sbcap_write(4371, 1, "Flood " * 40, False, tacs=[1, 2]))
        mme.ask(aper.sbcap_stop(4371, 1))
    lab.send(message_id=50, dcs=0x48, pages=["00480069"], period_s=60)
    ways = [[], ["--via", "sabp", "--to", lab.address("sabp")],
            ["--via", "sbcap", "--to", lab.address("sbcap")]]
    for way, kind in zip(ways, ["earthquake", "tsunami", "other"]):
        done = lab.pwsctl("send", "--all", "--type", kind, "--text", "Go now!", *way)
        assert done.returncode == 0, done.stderr
    asked = [record for record in lab.get("history")["requests"] if record["request"]]
    assert [record["findings"] for record in asked] == [[]] * 8
