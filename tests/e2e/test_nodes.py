"""The node link over UDP with the real programs: its addresses, its ports, and processes that stop.
"""
import os
import resource
import signal
import socket
import subprocess
import time

import pytest

from lab import aper, links, node, programs

UDP = "[sctp]\ntransport = udp\n"


def peers_of_nodes(lab):
    return [one["peer"] for one in lab.get("nodes")["nodes"]]


@pytest.mark.parametrize("listen", ["0.0.0.0", "[::]"])
def test_answers_leave_from_the_address_that_was_dialled(make_lab, listen):
    lab = make_lab(settings=UDP)
    config = lab.config.read_text()
    for name in ("iub", "sbcap"):
        config = config.replace(f"listen = {lab.address(name)}\n",
                                f"listen = {listen}:{lab.ports[name]}\nallow = 127.0.0.0/8\n")
    lab.config.write_text(f"{config}[nodeb]\nconnect = 127.0.0.2:{lab.ports['iub']}\n")
    lab.start()
    with links.sctp(lab.ports["sbcap"], 24, "127.0.0.3") as cbc:
        assert cbc.ask(aper.sbcap_write(4353, 1)).ies[1] == b"\0"
    assert lab.delivery(1)["verdict"] == "pass"


def test_a_damaged_packet_is_ignored_and_a_stray_one_refused(make_lab):
    lab = make_lab(settings=UDP).start_daemon()
    link = links.UdpSctp(socket.socket(type=socket.SOCK_DGRAM), 0)
    link.socket.connect(("127.0.0.1", lab.ports["iub"]))
    link.ports, link.peer_tag = (5000, lab.ports["iub"]), 0x01020304
    with link.socket:
        for junk in (b"", b"\1" * 15, bytes.fromhex("13880001" "05060708" "00000000" "04000004")):
            link.socket.send(junk)
        link.chunk(links.HEARTBEAT, bytes.fromhex("00010004"))
        answer = link.socket.recv(2000)
    assert answer[:8] == lab.ports["iub"].to_bytes(2, "big") + bytes.fromhex("1388" "01020304")
    assert answer[12] == links.ABORT


class SlowHandshake(links.UdpSctp):
    """Takes 2 s over its first answer, as it would if that packet were lost a few times."""

    def take_init(self, value):
        super().take_init(value)
        time.sleep(2)

    def unacknowledged_tsns(self, count):
        tsns = []
        while len(tsns) < count:
            chunks = list(self.items(self.socket.recv(65536)[12:]))
            assert links.ABORT not in [type for type, _, _ in chunks]
            tsns += [value[:4] for type, _, value in chunks if type == links.DATA]
        return tsns


def test_the_daemon_sends_again_before_it_gives_up_after_a_slow_handshake(make_lab):
    lab = make_lab(settings=UDP).start_daemon()
    with SlowHandshake(socket.socket(type=socket.SOCK_DGRAM), 0) as link:
        link.socket.connect(("127.0.0.1", lab.ports["iub"]))
        link.ports = (5000, lab.ports["iub"])
        link.chunk(links.INIT, link.init_fields())
        hello = node.messages().Up(hello={"version": 1, "name": "nb"})
        link.establish().send(hello.SerializeToString())
        setup, again = link.unacknowledged_tsns(2)
    assert again == setup


def test_a_node_sends_again_before_its_heartbeats_after_a_slow_handshake(make_lab):
    lab = make_lab(settings=UDP)
    with SlowHandshake(socket.socket(type=socket.SOCK_DGRAM), 0) as link:
        link.socket.bind(("127.0.0.1", lab.ports["iub"]))
        lab.start_nodes("--node", "nb")
        link.poll()
        while link.socket.recv(65536)[12] != links.COOKIE_ECHO:
            pass  # copies of its INIT
        link.chunk(links.COOKIE_ACK)
        hello, *later = link.unacknowledged_tsns(3)
    assert hello in later


def start_with_few_files(lab):
    """Returns the processes that the simulator has started."""
    first = lab.spawn("nodes", [lab.build / "pws-nodeb", "-c", lab.config],
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    lab.wait_for_cells()
    children = subprocess.run(["pgrep", "-P", str(first.pid)], capture_output=True).stdout
    return [int(pid) for pid in children.split()]


def test_a_simulator_that_needs_more_sockets_splits_itself(make_lab):
    settings = UDP + "[nodeb]\nphones = idle\n"
    lab = make_lab(programs.many_cells(180, "umts"), settings).start_daemon()
    assert len(start_with_few_files(lab)) == 2
    assert len(set(peers_of_nodes(lab))) == 60
    lab.configure(programs.many_cells(198, "umts"), settings)
    assert lab.http("POST", "reload", {}).status == 200
    lab.running["nodes"].send_signal(signal.SIGHUP)
    lab.wait_for_cells(198)
    lab.send(warning_type="tsunami")
    assert lab.delivery(1)["cells_by_verdict"]["pass"] == 198
    lab.stop("nodes")
    lab.wait_for_cells(0)


def test_a_split_simulator_ends_with_any_of_its_processes(make_lab):
    lab = make_lab(programs.many_cells(180, "lte"), UDP).start_daemon()
    os.kill(start_with_few_files(lab)[0], signal.SIGKILL)
    assert lab.running.pop("nodes").wait(60) == 75
    assert "a process that played some of the nodes has ended" in lab.log("nodes")


def test_nodes_that_restart_are_not_refused(lab):
    before = set(peers_of_nodes(lab))
    lab.stop("nodes", signal.SIGKILL)
    lab.start_nodes()
    programs.until(lambda: lab.metrics()["pwsd_node_drops_total"] == len(before))
    lab.wait_for_cells()
    assert "refused" not in lab.log()


@pytest.mark.parametrize("name", ["pwsd", "nodes"])
def test_either_program_stops_for_2_s_during_paging(lab, name):
    lab.send(warning_type="tsunami", text="After the stall")
    lab.running[name].send_signal(signal.SIGSTOP)
    time.sleep(2)
    lab.running[name].send_signal(signal.SIGCONT)
    assert lab.delivery(1)["verdict"] in ("pass", "late")
    assert lab.metrics()["pwsd_node_drops_total"] == 0
