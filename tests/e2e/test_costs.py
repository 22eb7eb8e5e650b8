"""What a client can make the daemon spend, and that others get through meanwhile."""
import contextlib
import http.client
import json
import os
import pathlib
import re
import resource
import select
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from lab import links, programs

WARNING = {"message_id": 4353, "area": "all", "warning_type": "tsunami"}
TOKEN = "correct-horse-battery"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
MIB = 1 << 20
# The sanitizer keeps freed memory aside, which would count as held.
SMALL_QUARANTINE = {**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=1"}
# These keep the daemon's HTTP threads busy, and those get little of a busy machine. So in a
# parallel run they follow one another on one worker, and start early.
pytestmark = [pytest.mark.xdist_group("costs"), pytest.mark.long]


def list_of(item, octets):
    return b"[" + b",".join([item] * ((octets - 1) // (len(item) + 1))) + b"]"


def peak_mib(lab):
    status = pathlib.Path(f"/proc/{lab.running['pwsd'].pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def at_once(count, ask):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda _: ask(), range(count)))


def head(method, path, **headers):
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in headers.items())
    return f"{method} {path} HTTP/1.1\r\nHost: localhost\r\n{lines}\r\n".encode()


def upload_head(octets):
    return head("POST", "/api/v1/warnings", Content_Type="application/json", Content_Length=octets,
                **BEARER)


@pytest.fixture
def connect():
    """Opens a connection, says something, and holds it to the end of the test."""
    with contextlib.ExitStack() as stack:
        def connect(lab, said=b"", port="admin"):
            held = stack.enter_context(socket.socket())
            held.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            held.settimeout(30)
            held.connect((lab.host, lab.ports[port]))
            held.sendall(said)
            return held
        yield connect


def count_closed(connections):
    poller = select.poll()
    for connection in connections:
        poller.register(connection, select.POLLRDHUP)
    return len(poller.poll(0))


@pytest.fixture
def guarded(make_lab):
    """On the air, and wanting a token."""
    lab = make_lab(settings="[admin]\ntoken_file = secret\n")
    (lab.folder / "secret").write_text(TOKEN)
    lab.start_daemon(env=SMALL_QUARANTINE).start_nodes()
    programs.until(lambda: lab.http("GET", "status", headers=BEARER).body["cells_up"] == 5)
    return lab


def test_a_body_is_not_kept_where_none_is_taken(guarded):
    body, before_mib = list_of(b"{}", 2 * MIB), peak_mib(guarded)
    assert at_once(16, lambda: guarded.http("GET", "/healthz", body).status) == [200] * 16
    assert guarded.http("POST", "cells/u1/lock", body, BEARER).body["state"] == "locked"
    assert peak_mib(guarded) < before_mib + 20


def test_values_are_counted_before_they_are_built(guarded):
    before_mib = peak_mib(guarded)
    for item, cause in [(b"{}", "more than 1000 lists"), (b"0", "more than 201000 values")]:
        reply = guarded.http("POST", "warnings", list_of(item, 2 * MIB), BEARER)
        assert reply.status == 400 and cause in reply.body["detail"]
    assert peak_mib(guarded) < before_mib + 35
    text = '"' + ":" * 1100 + "[" * 20 + "\\"  # within a string, nothing counts
    assert guarded.http("POST", "warnings", {**WARNING, "text": text}, BEARER).status == 201


def test_large_bodies_are_built_a_few_at_a_time(guarded):
    body = json.dumps({**WARNING, "area": {"cells": ["u1"] * 80000}, "dry_run": True}).encode()
    before_mib = peak_mib(guarded)
    assert guarded.http("POST", "warnings", body, BEARER).status == 200
    one_mib = peak_mib(guarded) - before_mib
    replies = at_once(12, lambda: guarded.http("POST", "warnings", body, BEARER))
    assert {(r.status, r.headers["Retry-After"]) for r in replies} - {(503, "1")} == {(200, None)}
    assert peak_mib(guarded) < before_mib + 5 * one_mib


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_can_name_every_cell_of_the_largest_network(guarded, chunked):
    area = {"ecgis": ["001-01-0x0019B01"] * 65535}
    body = json.dumps({**WARNING, "area": area}, indent=2).encode()
    connection = http.client.HTTPConnection(guarded.host, guarded.ports["admin"], timeout=30)
    with contextlib.closing(connection):
        connection.request("POST", "/api/v1/warnings", iter([body]) if chunked else body,
                           {"Content-Type": "application/json", **BEARER})
        assert connection.getresponse().status == 201


def test_the_history_is_not_built_whole(guarded):
    for body in [list_of(b'""', 65536)] * 40 + [list_of(b"{}", 65536)]:
        assert guarded.http("POST", "warnings", body, BEARER).status == 400
    before_mib = peak_mib(guarded)
    requests = guarded.http("GET", "history?interface=rest", headers=BEARER).body["requests"]
    assert [len(r["request"].get("body", [])) for r in requests] == [0] + [21845] * 40
    assert peak_mib(guarded) < before_mib + 35


@pytest.mark.parametrize("said", [
    b"", b"GET /healthz HTTP/1.1\r\n", head("GET", "/healthz"),
    head("GET", "/healthz", Content_Type="application/json", Content_Length=MIB)],
    ids=["silent", "half a request", "kept alive", "half a body"])
def test_strangers_only_push_each_other_out(guarded, connect, said):
    body = json.dumps(WARNING).encode()
    slow = connect(guarded, upload_head(len(body))[:-2] + b"Expect: 100-continue\r\n\r\n")
    assert b" 100 " in slow.recv(100)
    strangers = [connect(guarded, said) for _ in range(300)]
    assert guarded.http("GET", "/healthz").status == 200
    slow.sendall(body)
    assert b" 201 " in slow.recv(100)
    assert guarded.http("POST", "warnings", {**WARNING, "message_id": 4352}, BEARER).status == 201
    assert 300 - 128 <= count_closed(strangers) < 300  # so it was not their idle time that ran out
    if not said:  # one that gets an answer is closed with it
        assert guarded.log().count("dropping idle or slow HTTP clients") == 1


def test_stalled_uploads_give_way_to_a_warning(guarded, connect):
    stalled = [connect(guarded, upload_head(2 * MIB) + b"[") for _ in range(8)]
    stalled += [connect(guarded, upload_head(100) + b"[") for _ in range(125)]
    large = {**WARNING, "area": {"cells": ["u1"] * 65535}}
    assert guarded.http("POST", "warnings", large, BEARER).status == 201
    assert count_closed(stalled[:8]) > 0 and count_closed(stalled) < 20


def test_replies_that_nobody_reads_are_let_go(guarded, connect):
    body = json.dumps(["x" * 60000]).encode()
    for _ in range(200):
        guarded.http("POST", "warnings", body, BEARER)
    request = head("GET", "/api/v1/history?limit=200", **BEARER)  # 12 MB: five fit in the budget
    unread = []
    for _ in range(6):
        unread.append(connect(guarded, request))
        assert b" 200 " in unread[-1].recv(20)

    def is_whole(connection):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, MIB)
        while (part := connection.recv(MIB)) and not part.endswith(b"\n"):
            pass
        return bool(part)
    assert not is_whole(unread[0])


def test_readiness_is_answered_for_many_at_once(guarded):
    assert at_once(100, lambda: guarded.http("GET", "/readyz").status) == [200] * 100


def refusals_in_a_burst(lab, connect, requests):
    askers = [connect(lab, request[:-1]) for request in requests]
    assert lab.http("GET", "/healthz").status == 200  # so all before it have been accepted
    lab.running["pwsd"].send_signal(signal.SIGSTOP)  # so that they come at one moment
    for asker, request in zip(askers, requests):
        asker.sendall(request[-1:])
    lab.running["pwsd"].send_signal(signal.SIGCONT)
    assert lab.http("GET", "status").status == 200
    refusals = []
    for asker in askers:
        with asker, http.client.HTTPResponse(asker) as answer:
            answer.begin()
            assert (answer.status, answer.headers["Retry-After"]) in [(200, None), (503, "1")]
            if answer.status == 503:
                refusals.append(json.loads(answer.read())["detail"])
    assert len(refusals) < len(requests)
    return refusals


def test_costly_requests_are_refused_when_their_queue_is_full(make_lab, connect):
    lab = make_lab(programs.many_cells(20000, "umts")).start_daemon()
    body = json.dumps({**WARNING, "dry_run": True}).encode()
    dry_run = upload_head(len(body)) + body
    for work, request in [("dry runs", dry_run),
                          ("long listings", head("GET", "/api/v1/cells?limit=500&search=9")),
                          ("timelines", head("GET", "/api/v1/cells/u1/timeline")),
                          ("captures", head("GET", "/api/v1/cells/u1/capture"))]:
        # The dry runs slow the loop. Even so, a burst may be served as fast as its threads wake.
        burst = [dry_run] * 10 + [request] * 80
        programs.until(lambda: f"other {work}" in str(refusals_in_a_burst(lab, connect, burst)))
    assert "refused: the daemon is busy" in lab.log()


def limit_descriptors(lab, count):
    pid = lab.running["pwsd"].pid
    resource.prlimit(pid, resource.RLIMIT_NOFILE,
                     (count, resource.prlimit(pid, resource.RLIMIT_NOFILE)[1]))


def test_http_clients_leave_descriptors_for_cbcs(lab, connect):
    limit_descriptors(lab, 64)
    programs.until(lambda: "only 8 HTTP connections at a time" in lab.log())
    for _ in range(50):
        connect(lab)
    for _ in range(20):
        connect(lab, port="sabp")
    programs.until(lambda: lab.get("peers?interface=sabp")["total"] == 20)
    assert "out of file descriptors" not in lab.log()


def test_the_log_names_a_shortage_of_descriptors(make_lab, connect):
    lab = make_lab(settings=f"[sabp]\ncbc = 127.0.0.1:{links.free_port()}\n").start()
    limit_descriptors(lab, 3)
    waiting = connect(lab, head("GET", "/healthz"))
    connect(lab, port="sabp")
    lines = [f"{what}: out of file descriptors, at this process's limit of 3" for what in (
        "admin: cannot accept a connection", "sabp: cannot accept a connection",
        "sabp: cannot open a connection")]
    programs.until(lambda: all(line in lab.log() for line in lines))
    time.sleep(0.5)  # each listener tries five times more
    assert [lab.log().count(line) for line in lines] == [1, 1, 1]
    limit_descriptors(lab, 1024)
    assert b" 200 " in waiting.recv(100)
