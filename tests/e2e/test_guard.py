"""Who may use the admin interface, and its limits."""
import os
import socket
import subprocess
import sys

import pytest

from lab import programs

WARNING = {"message_id": 4353, "area": "all", "warning_type": "tsunami"}
TOKEN, READ_TOKEN = "correct-horse-battery", "only-looking-thank-you"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.mark.parametrize("headers, status", [
    ({"Content-Type": "text/plain"}, 415), ({"Content-Type": "application/jsonp"}, 415),
    ({"Origin": "http://other.example"}, 403), ({"Origin": "null"}, 403),
    ({"Sec-Fetch-Site": "cross-site"}, 403),
    ({"Host": "other.example", "Origin": "http://other.example"}, 403)])
def test_another_sites_page_cannot_send(lab, headers, status):
    assert lab.http("POST", "warnings", WARNING, headers).status == status
    assert lab.active() == []
    own = {"Origin": f"http://{lab.address('admin')}", "Sec-Fetch-Site": "same-origin"}
    assert lab.http("POST", "warnings", WARNING, own).status == 201


def test_tokens_from_a_file_and_a_credential(make_lab):
    lab = make_lab(settings="[admin]\ntoken_file = secret\n")
    (lab.folder / "secret").write_text(TOKEN + "\r\n")
    (lab.folder / "read-token").write_text(READ_TOKEN)
    lab.start_daemon(env={**os.environ, "CREDENTIALS_DIRECTORY": str(lab.folder)})
    for token, reading, writing in [("", 401, 401), (TOKEN[:-1], 401, 401), (TOKEN + "x", 401, 401),
                                    (READ_TOKEN, 200, 403), (TOKEN, 200, 200)]:
        assert lab.http("GET", "/metrics", headers=bearer(token)).status == reading
        assert lab.http("POST", "cells/u1/lock", headers=bearer(token)).status == writing
    assert lab.http("GET", "/healthz").status == lab.http("GET", "/").status == 200
    assert lab.pwsctl("status").returncode == 1
    assert lab.pwsctl("--token-file", lab.folder / "secret", "status").returncode == 0
    lab.stop("pwsd")
    (line,) = [line for line in lab.log().splitlines() if "/cells/u1/lock, 200" in line]
    assert " 127.0.0.1:" in line and TOKEN not in lab.log()


def test_tls(make_lab):
    lab = make_lab(settings="[admin]\ntls_certificate = cert.pem\ntls_key = key.pem\n")
    subprocess.run("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj "
                   "/CN=pwsd -addext subjectAltName=IP:127.0.0.1".split(), cwd=lab.folder,
                   check=True, capture_output=True)
    lab.start_daemon()
    url = ["--url", f"https://{lab.address('admin')}"]
    assert lab.pwsctl(*url, "--ca-file", lab.folder / "cert.pem", "status").returncode == 0
    assert lab.pwsctl(*url, "status").returncode == lab.pwsctl("status").returncode == 3


@pytest.mark.long
def test_limits_refuse_at_once(lab):
    assert lab.http("POST", "warnings", b"", {"Content-Length": str(3 << 20)}).status == 413
    assert "nested" in lab.http("POST", "warnings", b"[" * 100000).body["detail"]
    assert "duplicate" in lab.http("POST", "warnings", b'{"text": "a", "text": "b"}').body["detail"]
    assert lab.http("POST", "warnings").status == 400
    assert lab.http("GET", "cells/u1%00").status == 404
    assert lab.http("PATCH", "warnings").headers["Allow"] == "GET, POST"

    lab.send(**WARNING, text="Goes on", period_s=1)
    idlers = [socket.create_connection((lab.host, lab.ports["admin"]), 30) for _ in range(100)]
    for idler in idlers[:50]:
        idler.send(b"GET /api/v1/status HTTP/1.1\r\n")
    assert [idler.recv(1) for idler in idlers] == [b""] * 100  # after 10 s of silence
    assert lab.delivery(1)["verdict"] == "pass"
    assert lab.get("warnings/1")["cells"][0]["broadcasts"] >= 7


def test_a_peers_text_cannot_forge_a_log_line(lab):
    lab.http("POST", "warnings", {**WARNING, "area": {"cells": ["x\n2026 forged\x1b[2J"]}})
    programs.until(lambda: "x?2026 forged?[2J" in lab.log())


def test_socket_activation_and_notification(make_lab):
    lab = make_lab()
    with socket.create_server(("127.0.0.1", 0)) as listener, \
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        lab.ports["admin"] = listener.getsockname()[1]
        name = f"pwsd-test-{lab.ports['admin']}"
        systemd.bind("\0" + name)
        systemd.settimeout(30)
        activate = (f"import os, sys; os.dup2({listener.fileno()}, 3); os.environ['LISTEN_PID'] ="
                    " str(os.getpid()); os.execv(sys.argv[1], sys.argv[1:])")
        lab.start_daemon([sys.executable, "-c", activate], pass_fds=[listener.fileno()], env={
            **os.environ, "LISTEN_FDS": "1", "NOTIFY_SOCKET": "@" + name})
        assert lab.get("status")["cells_total"] == 5
        assert [systemd.recv(200) for _ in range(3)] == [
            b"STATUS=0 of 5 cells up, 0 warnings on the air", b"WATCHDOG=1", b"READY=1"]
