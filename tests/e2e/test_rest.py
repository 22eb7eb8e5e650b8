"""The REST interface, as a lab's own program would use it."""
import http.client
import json
import re
import signal

import jsonschema
import pytest

from lab import aper, programs

TSUNAMI = {"message_id": 4353, "area": "all", "warning_type": "tsunami", "text": "High ground"}


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """For tests that send nothing."""
    lab = programs.Lab(tmp_path_factory.mktemp("idle")).start()
    yield lab
    assert lab.get("warnings")["warnings"] == []
    lab.close()


def dry_run(lab, **fields):
    reply = lab.http("POST", "warnings", {**TSUNAMI, "dry_run": True, **fields})
    assert reply.status == 200, reply.body
    return reply.body


def test_write_replace_and_kill(lab):
    created = lab.http("POST", "warnings", {**TSUNAMI, "serial": "0x7000", "period_s": 1})
    assert (created.status, created.headers["Location"]) == (201, "/api/v1/warnings/1")
    assert created.body["stored"] and created.body["results"] == {"done": 5}
    report = lab.delivery(1)
    assert (report["verdict"], report["text_heard"]) == ("pass", "High ground")
    assert report["phones_alerted"] == report["phones_total"] == 2 * 394 + 3 * 256
    assert report["curve"]["primary"][-1][1] == report["phones_total"]

    too_much = {"text": "x" * 1395, "period_s": 1}
    refused = lab.http("PUT", "warnings/1", too_much)
    assert (refused.status, refused.body["field"]) == (409, "period_s")
    assert lab.get("warnings/1")["cells_active"] == 5

    update = {"warning_type": "tsunami", "text": "All clear", "area": {"cells": ["u1", "l1"]}}
    replaced = lab.http("PUT", "warnings/1", update).body
    assert (replaced["id"], replaced["serial"], replaced["cells_total"]) == (1, 0x7001, 2)
    assert lab.http("PUT", "warnings/1", update).body["repeated"]
    assert lab.delivery(1)["text_heard"] == "All clear"
    assert [c["name"] for c in lab.get("cells")["cells"] if c["warnings"]] == ["l1", "u1"]

    assert lab.http("DELETE", "warnings/1").body["state"] == "killed"
    assert [w["state"] for w in lab.get("warnings")["warnings"]] == ["killed"]
    assert lab.http("PUT", "warnings/1", too_much).status == 409
    assert lab.http("DELETE", "warnings/2").status == 404


def test_a_repeated_post_does_not_broadcast_twice(lab):
    first = lab.http("POST", "warnings", TSUNAMI)
    again = lab.http("POST", "warnings", dict(reversed(TSUNAMI.items())))
    assert (again.status, again.body["id"], again.body["repeated"]) == (200, first.body["id"], True)
    lab.http("POST", "reset", {"area": "all"})
    assert lab.http("POST", "warnings", TSUNAMI).body["serial"] != first.body["serial"]
    for status in (201, 200):  # a key outlasts a kill
        assert lab.http("POST", "warnings", TSUNAMI, {"Idempotency-Key": "a"}).status == status
        lab.http("POST", "reset", {"area": "all"})


@pytest.mark.parametrize("area, count", [
    ({"cells": ["u1", "u1"]}, 1), ({"nodes": ["pws-enb"]}, 3), ({"sais": ["001-01-1-2"]}, 1),
    ({"lacs": [1]}, 2), ({"lacs": ["001-01-1"]}, 2), ({"tais": ["001-01-1"]}, 2),
    ({"ecgis": ["001-01-0x19B03"]}, 1), ({"emergency_areas": ["0xA1"]}, 3),
    ({"emergency_areas": [161], "tais": ["00101-1"], "cells": ["u2"]}, 5)])
def test_areas(idle, area, count):
    assert dry_run(idle, area=area)["results"] == {"done": count}


def test_a_dry_run_gives_pages_load_and_time(idle):
    plain = dry_run(idle, text="a" * 92 + "€5", period_s=2, area={"cells": ["u1"]})
    assert [page["text"] for page in plain["pages"]] == ["a" * 92, "€5"]
    assert (plain["dcs"], plain["load"]) == (15, 0.1)
    assert 1280 < plain["worst_primary_ms"] < 1600 and 1280 < plain["worst_text_ms"] < 1700
    assert dry_run(idle, text="津波" * 21)["dcs"] == 0x48
    raw = dry_run(idle, text=None, pages=["00480069"], dcs=0x48, security="11" * 50)
    assert (raw["text"], raw["security"]) == ("Hi", "11" * 50)


@pytest.mark.parametrize("change, field", [
    ({"area": None}, "area"), ({"area": {}}, "area"), ({"area": "everywhere"}, "area"),
    ({"area": {"cells": ["u1", "u9"]}}, "area.cells[1]"), ({"area": {"cell": []}}, "area.cell"),
    ({"area": {"sais": ["1-2"]}}, "area.sais[0]"), ({"area": {"lacs": [9]}}, "area.lacs[0]"),
    ({"message_id": None}, "message_id"), ({"message_id": 65536}, "message_id"),
    ({"serial": -1}, "serial"), ({"serial": 1.5}, "serial"), ({"perid_s": 5}, "perid_s"),
    ({"period_s": 0}, "period_s"), ({"warning_type": "flood"}, "warning_type"),
    ({"alert": "yes"}, "alert"), ({"text": "x" * 1396}, "text"), ({"text": ""}, "text"),
    ({"text": None, "warning_type": None}, "text"), ({"security": "00"}, "security"),
    ({"pages": ["00"]}, "pages"), ({"text": None, "pages": ["00"]}, "dcs"),
    ({"text": None, "pages": ["zz"], "dcs": 1}, "pages[0]")])
def test_errors_name_the_field(idle, change, field):
    reply = idle.http("POST", "warnings", {**TSUNAMI, **change})
    assert (reply.status, reply.headers["Content-Type"]) == (400, "application/problem+json")
    assert reply.body["field"] == field and reply.body["detail"].startswith(field)


def test_bodies_as_windows_tools_write_them(idle):
    text = json.dumps({**TSUNAMI, "text": "Höhe", "dry_run": True}, ensure_ascii=False)
    for encoding in ("utf-8-sig", "utf-16"):
        assert idle.http("POST", "warnings", text.encode(encoding)).body["text"] == "Höhe"
    assert "UTF-8" in idle.http("POST", "warnings", text.encode("cp1252")).body["detail"]


def test_lists_are_filtered_and_paged(idle):
    page = idle.get("cells?rat=lte&offset=1&limit=1")
    assert (page["total"], [cell["name"] for cell in page["cells"]]) == (3, ["l2"])
    assert idle.get("cells?search=NB2")["total"] == idle.get("nodes?rat=lte")["total"] == 1
    assert idle.get("cells?state=down")["total"] == 0
    for query, field in [("rat=gsm", "rat"), ("limit=x", "limit"), ("colour=red", "colour")]:
        assert idle.http("GET", "cells?" + query).body["field"] == field


def test_a_locked_cell_is_reported_as_missed(lab):
    assert lab.http("POST", "cells/u2/lock").body["state"] == "locked"
    assert lab.http("POST", "warnings", {**TSUNAMI, "area": {"cells": ["u2"]}}).status == 503
    assert lab.send(**TSUNAMI)["refused"][0]["reason"] == "cell_down"
    assert lab.delivery(1)["verdict"] == "missed"
    (cell,) = lab.get("warnings/1/delivery?verdict=missed")["cells"]
    assert cell["name"] == "u2" and "locked" in cell["phones"][0]["why"]


def test_the_report_says_why_phones_stayed_silent(make_lab):
    lab = make_lab(settings="[phones strict]\nsecurity = yes\ncell = u1\n").start()
    lab.send(**TSUNAMI)
    kinds = {kind["kind"]: kind for kind in lab.delivery(1)["cells"][0]["phones"]}
    assert kinds["idle"]["verdict"] == "pass"
    assert kinds["idle"]["median_primary_ms"] < kinds["idle"]["worst_primary_ms"]
    assert "want security information" in kinds["strict"]["why"]


def test_the_report_says_when_there_are_no_phones(make_lab):
    lab = make_lab(settings="[nodeb]\nphones = none\n[profile default]\npaging_cycles = 1\n")
    lab.start().send(**TSUNAMI)
    report = lab.delivery(1)
    assert (report["verdict"], report["worst_primary_ms"]) == ("no_phones", None)
    assert "no model phones" in report["note"] and report["sent"]["cells"] == 5


def test_the_history_decodes_requests_and_has_findings(lab):
    def codes():
        return [finding["code"] for finding in lab.get("history")["requests"][0]["findings"]]

    with lab.sabp() as cbc, lab.sbcap() as mme:
        cbc.ask(aper.vector("write_replace_etws_primary_and_secondary"))
        (record,) = lab.get("history?interface=sabp")["requests"]
        assert record["request"]["areas"]["items"] == ["001-01-1-1", "001-01-1-2"]
        assert record["answers"][0]["message"] == "WRITE-REPLACE COMPLETE"
        assert record["request"]["text"] == lab.active()[0]["text"] == (
            "Earthquake and tsunami warning. Move to high ground now.")
        cbc.ask(aper.sabp_write(0x1102, 0xf010, [(1, 1)], "Other words"))
        assert codes() == ["changed_text"]
        cbc.ask(aper.sabp_write(50, 1, [(1, 1)], "x" * 1395, False, period=1))
        assert codes() == ["period_not_met"]
        mme.ask(aper.vector("cmas-ucs2"))
        assert codes() == ["invalid_pages"]
        mme.ask(aper.sbcap_write(4371, 1, "Nothing", count=0))
        assert codes() == ["no_broadcast", "cmas_not_concurrent", "type_not_etws"]


def test_the_history_and_the_list_of_warnings_are_bounded(lab):
    pair = aper.sabp_write(50, 1, [(1, 1)], "x", False) + aper.sabp_kill(50, 1, [(1, 1)])
    with lab.sabp() as cbc:
        cbc.send(pair * 2100)
        assert {cbc.pdu().kind for _ in range(4200)} == {aper.SUCCESS}
    assert lab.get("history?limit=1")["total"] == 4096
    programs.until(lambda: lab.get("warnings?limit=1")["total"] == 256)
    lab.stop("pwsd")
    assert lab.start_daemon().get("history?limit=1")["total"] == 4096
    assert lab.get("warnings?limit=1")["total"] == 256


def test_events(lab):
    connection = http.client.HTTPConnection(lab.host, lab.ports["admin"], timeout=30)
    connection.request("GET", "/api/v1/events")
    stream = connection.getresponse()

    def next_event(wanted):
        while stream.readline() != f"event: {wanted}\n".encode():
            continue
        return json.loads(stream.readline()[len("data: "):])

    lab.send(**TSUNAMI)
    assert next_event("request")["warning_id"] == 1
    lab.http("POST", "cells/u1/lock")
    assert next_event("cells") == {"node": "nb", "up": False, "cells": ["u1"]}
    lab.http("DELETE", "warnings/1")
    while next_event("warning")["state"] != "killed":
        continue
    metrics = lab.metrics()
    assert metrics['pwsd_requests_total{interface="rest",result="ok"}'] == 2
    assert metrics['pwsd_requests_total{interface="rest",result="trouble"}'] == 1  # u1 is down
    assert metrics['pwsd_cells_up{rat="umts"}'] == 1
    lab.stop("pwsd")  # with the stream still open


def test_reload(lab):
    lab.send(**TSUNAMI)
    lab.configure("u1,umts,nb,001-01,1,1,,,,\nu1,umts,nb,001-01,1,2,,,,\n")
    refused = lab.http("POST", "reload")
    assert refused.status == 409 and "cells.csv:3" in refused.body["detail"]
    lab.running["pwsd"].send_signal(signal.SIGHUP)
    programs.until(lambda: "error: not reloaded" in lab.log())
    assert lab.get("status")["cells_up"] == 5

    lab.configure(programs.CELLS.replace("u2,umts,nb2", "u3,umts,nb"))
    lab.running["pwsd"].send_signal(signal.SIGHUP)
    programs.until(lambda: lab.http("GET", "cells/u3").body.get("state") == "up")
    assert lab.get("warnings/1")["cells_by_state"]["removed"] == 1
    assert lab.log().count("node pws-enb: up") == lab.log().count("node nb: up") == 1
    lab.configure(settings="[daemon]\nair_log_mib = 2\n")
    assert lab.http("POST", "reload").body["needs_restart"] == "air_log_mib"


def parts_of(schema, document):
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].split("/")[-1]]
    yield schema
    for part in schema.get("allOf", []) + schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from parts_of(part, document)


def assert_all_documented(value, schemas, document):
    parts = [part for schema in schemas for part in parts_of(schema, document)]
    if isinstance(value, list):
        for item in value:
            assert_all_documented(item, [p["items"] for p in parts if "items" in p], document)
    if isinstance(value, dict) and not any(p.get("additionalProperties") for p in parts):
        for key, item in value.items():
            own = [p["properties"][key] for p in parts if key in p.get("properties", {})]
            assert own, f"{key} is not documented"
            assert_all_documented(item, own, document)


def test_the_openapi_document_has_every_finding(lab):
    findings = lab.get("openapi.json")["components"]["schemas"]["Findings"]
    manual = (programs.ROOT / "docs/findings.md").read_text()
    assert findings["items"]["properties"]["code"]["enum"] == re.findall(
        r"^\| `(\w+)` \| (?:error|warning|note) ", manual, re.M)


def test_the_openapi_document_is_true_of_faults(lab):
    document = lab.get("openapi.json")

    def call(method, path, body=None, **parameters):
        reply = lab.http(method, path.format(**parameters), body)
        responses = document["paths"]["/api/v1/" + path][method.lower()]["responses"]
        schema = responses[str(reply.status)]["content"]["application/json"]["schema"]
        jsonschema.validate(reply.body, {**document, **schema})
        assert_all_documented(reply.body, [schema], document)

    call("POST", "faults", {"action": "alter", "times": 0, "listener": "sabp", "ies": [
        {"op": "add", "id": 99, "criticality": "notify", "value": "00"}]})
    call("POST", "faults", {"action": "refuse", "cause": 1, "areas": ["001-01-1-1"],
                            "diagnostics": {"ies": [{"id": 1, "error": "missing"}]}})
    with lab.sabp() as cbc:
        cbc.ask(aper.vector("load_query"))
        call("POST", "peers/{name}/drop", name=lab.peers()[0]["name"])
    for method, path in (("GET", "faults"), ("GET", "faults/{id}"), ("GET", "history"),
                         ("DELETE", "faults/{id}"), ("DELETE", "faults")):
        call(method, path, id=1)


def test_the_openapi_document_is_true(lab):
    document = lab.get("openapi.json")
    operations = {(method.upper(), path): operation for path, methods in document["paths"].items()
                  for method, operation in methods.items()}
    routes = {(r["method"], r["path"]): r["query"].split() for r in lab.get("/api/v1")["routes"]}
    assert operations.keys() == routes.keys()
    lab.delivery(lab.send(**TSUNAMI)["id"])
    bodies = {"Draft": [{**TSUNAMI, "text": "New"}, {**TSUNAMI, "dry_run": True}, {}]}
    with lab.sabp() as cbc:
        cbc.ask(aper.vector("load_query"))
        for (method, path), operation in sorted(operations.items(), key=lambda item: [
                "GET", "PUT", "POST", "DELETE"].index(item[0][0])):
            named = [p.get("name") or p["$ref"].split("/")[-1]
                     for p in operation.get("parameters", []) if p.get("in", "query") == "query"]
            assert named == routes[method, path]
            if "faults" in path or path.endswith("drop"):
                continue  # the test above has these
            if path.endswith("events"):
                continue  # it never ends; test_events reads it
            sent = ([None] if "requestBody" not in operation else
                    [{"lose_data": False}] if path.endswith("restart") else
                    [{"area": "all"}] if path.endswith("reset") else bodies["Draft"])
            for body in sent:
                name = "nb" if "/nodes/" in path else "u1"
                reply = lab.http(method, path.format(id=1, name=name, number=1, file="main.js"),
                                 body)
                assert (reply.status < 300) == (body != {}), reply.body
                content = (operation["responses"].get(str(reply.status))
                           or document["components"]["responses"]["problem"])["content"]
                media = content.get(reply.headers.get_content_type(), content.get("*/*"))
                if "schema" in media:
                    jsonschema.validate(reply.body, {**document, **media["schema"]})
                    assert_all_documented(reply.body, [media["schema"]], document)
