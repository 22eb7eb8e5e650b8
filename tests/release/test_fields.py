"""The same day's work on a release's daemon and on today's: no field or metric may go."""
import collections
import contextlib
import http.client
import json
import re

from lab import aper, links, programs

TSUNAMI = {"message_id": 4353, "area": "all", "warning_type": "tsunami", "text": "Move on.",
           "security": "5a" * 50, "period_s": 2}


class Survey:
    """The types that a daemon has given at each place in each kind of reply."""

    def __init__(self, lab):
        self.lab, self.types, self.asked = lab, collections.defaultdict(set), set()

    def note(self, place, value):
        self.types[place].add(type(value).__name__)
        if isinstance(value, list):
            for item in value:
                self.note(f"{place}[]", item)
        elif isinstance(value, dict):
            for key, item in value.items():
                # Which channels a timeline has depends on the moment.
                self.note(f"{place}.{'*' if place.endswith('.channels') else key}", item)

    def ask(self, method, path, body=None, status=200):
        reply = self.lab.http(method, path, body)
        assert reply.status == status, reply.body
        self.note(f"{method} {path} {status}: ", reply.body)
        self.asked.add((method, (path if path[0] == "/" else f"/api/v1/{path}").split("?")[0]))
        return reply.body

    def read_events(self):
        connection = http.client.HTTPConnection(self.lab.host, self.lab.ports["admin"], timeout=30)
        with contextlib.closing(connection):
            connection.request("GET", "/api/v1/events", headers={"Last-Event-ID": "0"})
            self.asked.add(("GET", "/api/v1/events"))
            for line in connection.getresponse():
                field, _, value = line.decode().strip().partition(": ")
                if field == "event":
                    event = value
                elif field == "data":
                    self.note(f"event {event}: ", json.loads(value))
                    if event == "reload":
                        return

    def read_metrics(self):
        text = self.ask("GET", "/metrics").decode()
        for name, kind in re.findall(r"^# TYPE (\w+) (\w+)$", text, re.M):
            self.types[f"metric {name}"].add(kind)
        for series in self.lab.metrics():
            self.types[f"series {series}"].add("number")


def use_rest(survey):
    ask, lab = survey.ask, survey.lab
    ask("POST", "warnings", {**TSUNAMI, "dry_run": True})
    ask("POST", "warnings", TSUNAMI, 201)
    ask("POST", "warnings", TSUNAMI)
    lab.delivery(1)
    for path in ["warnings/1", "warnings/1/delivery", "warnings/1/capture", "cells",
                 "cells/hill-1", "cells/harbour-1/timeline?warning=1", "cells/hill-1/capture"]:
        ask("GET", path)
    ask("PUT", "warnings/1", {"text": "Over"})
    ask("DELETE", "warnings/1")

    ask("POST", "cells/hill-2/lock")
    flood = {"message_id": 4370, "text": "Flood", "concurrent": False, "coordinates": "3028"}
    ask("POST", "warnings", {**flood, "area": {"nodes": ["enb-hill"]}}, 201)
    lab.delivery(2)
    ask("GET", "warnings/2")
    ask("GET", "warnings/2/delivery")
    ask("POST", "warnings", {**flood, "area": {"cells": ["hill-2"]}}, 503)
    ask("POST", "warnings", {**flood, "area": {"cells": ["nowhere"]}}, 400)
    ask("PUT", "warnings/1", {"text": "Too late"}, 409)
    ask("GET", "warnings/99", status=404)
    ask("POST", "cells/hill-2/unlock")


def use_protocols(survey, mme):
    with survey.lab.sabp() as rnc, survey.lab.sbcap() as cbc:
        rnc.ask(aper.sabp_write(4352, 0x7000, [(1, 1), (9, 9)], "Quake"))
        rnc.ask(aper.sabp_kill(4352, 0x7000, [(1, 1)]))
        for name in ("sbcap-write-replace-request-cmas", "sbcap-stop-request"):
            cbc.ask(aper.vector(name))
        mme.ask(aper.vector("s1ap-write-replace-request-etws-both-tai"))
        survey.ask("GET", "peers")


def survey_of(make_lab, tree, build):
    server = links.SctpServer(18)
    lab = make_lab(build=build).use_example(tree)
    # One eNB, as the MME here takes one association.
    cells = lab.folder / "cells.csv"
    cells.write_text(re.sub(r"(?m)^.*,enb-beach,.*\n", "", cells.read_text()))
    lab.config.write_text(lab.config.read_text() + f"[s1ap]\nmme = 127.0.0.1:{server.port}\n")
    survey = Survey(lab.start())
    with server.accept() as mme:
        mme.receive()
        mme.send(aper.vector("s1ap-s1-setup-response"))
        mme.pdu()
        use_rest(survey)
        use_protocols(survey, mme)
    survey.ask("POST", "reset", {"area": "all"})
    for path in ["/api/v1", "status", "nodes", "warnings", "history?limit=2000", "history/1",
                 "/healthz", "/readyz"]:
        survey.ask("GET", path)
    survey.ask("POST", "reload")
    survey.read_events()
    survey.read_metrics()
    return survey


def test_every_field_and_metric_keeps_its_type(make_lab, tree):
    then = survey_of(make_lab, tree, tree / "build")
    routes = then.lab.get("/api/v1")["routes"]
    files = ("/", "/page/{file}", "/api/v1/openapi.json")
    for route in routes:
        pattern = re.sub(r"\{\w+\}", "[^/]+", route["path"])
        assert route["path"] in files or any(
            method == route["method"] and re.fullmatch(pattern, path)
            for method, path in then.asked), f"the survey leaves out {route}"

    now = survey_of(make_lab, tree, programs.BUILD)
    assert [place for place in then.types if place not in now.types] == []
    # Null stands for "not yet" or "none", which depends on the moment.
    then_types, now_types = ({place: types - {"NoneType"} for place, types in survey.types.items()}
                             for survey in (then, now))
    assert {place: (types, now_types[place]) for place, types in then_types.items()
            if types and now_types[place] != types} == {}


def test_every_route_keeps_its_query_parameters(today, old):
    def parameters(lab):
        routes = lab.start_daemon().get("/api/v1")["routes"]
        lab.stop("pwsd")
        return {(route["method"], route["path"], name)
                for route in routes for name in ["", *route["query"].split()]}

    then = parameters(old)
    assert then and then - parameters(today) == set()
