"""What becomes of a warning when a process stops, datagrams are lost, or nodes restart or die."""
import contextlib
import mmap
import os
import random
import signal
import struct
import tempfile
import threading
import time

from lab import programs
from network import CYCLE_MS, network_of, progress

STALL_S, LOSS_PERCENT = 2, 5
HANDOVER_MS = 150
RESTART_LIMIT_S, NOTICE_LIMIT_S = 10, 5


def judge(figures, stall_s):
    in_time = figures["all_warned"] and figures["last_ms"] <= 1000 * stall_s + 3 * CYCLE_MS
    return {"seconds": (figures["last_ms"] or 0) / 1000, "passed": in_time and not figures["drops"],
            "drops": figures["drops"], "batches_per_node": figures["batches_per_node"]}


def stall(network, name, within_ms):
    """Begins at some point in that time from the request."""
    def stop_for_a_while():
        os.killpg(network.running[name].pid, signal.SIGSTOP)
        time.sleep(STALL_S)
        os.killpg(network.running[name].pid, signal.SIGCONT)

    timer = threading.Timer(random.random() * within_ms / 1000, stop_for_a_while)
    figures = network.warn(timer.start)
    timer.join()
    return judge(figures, STALL_S)


@contextlib.contextmanager
def losing(network, shared):
    shared[:] = struct.pack("QQQ", LOSS_PERCENT, network.ports["iub"], 0)
    yield
    lost = struct.unpack("QQQ", shared)[2]
    shared[:] = bytes(len(shared))
    assert lost > network.cells / 100, "the datagrams were not lost"


def lose(network, shared, trouble=lambda network: judge(network.warn(), 0)):
    with losing(network, shared):
        return trouble(network)


def seconds_until(condition, start, limit_s):
    programs.until(condition, 120)
    seconds = time.monotonic() - start
    return {"seconds": seconds, "passed": seconds <= limit_s}


def restart(network):
    """As after a power cut: no node says that it is going."""
    start, drops = time.monotonic(), network.drops()
    network.stop("nodes", signal.SIGKILL)
    network.start_nodes()
    run = seconds_until(lambda: network.cells_up() == network.cells
                        and network.drops() >= drops + network.cells // 3, start, RESTART_LIMIT_S)
    network.take_indications()
    return run


def die(network, shared):
    start = time.monotonic()
    network.stop("nodes", signal.SIGKILL)
    run = seconds_until(lambda: network.cells_up() == 0, start, NOTICE_LIMIT_S)
    with losing(network, shared):  # so that the next run's links have had losses in handshakes
        network.start_nodes()
        network.wait_for_cells()
    network.take_indications()
    return run


def measure(rat, options):
    with tempfile.TemporaryFile() as file:
        file.truncate(struct.calcsize("QQQ"))
        shared = mmap.mmap(file.fileno(), 0)
        environment = {"LD_PRELOAD": str(options.build.resolve() / "lossy.so"),
                       "PWS_LOSS_FILE": f"/proc/{os.getpid()}/fd/{file.fileno()}"}
        with network_of(rat, options.faults_at, options.build, "[sctp]\ntransport = udp\n",
                        environment) as network:
            faults = {"daemon": lambda: stall(network, "pwsd", within_ms),
                      "simulator": lambda: stall(network, "nodes", within_ms),
                      "loss": lambda: lose(network, shared),
                      "both": lambda: lose(network, shared, lambda network: stall(
                          network, ["pwsd", "nodes"][number // 2 % 2], within_ms)),
                      "restart": lambda: restart(network),
                      "death": lambda: die(network, shared)}
            result = {"rat": rat, "cells": network.cells, "runs": {}}
            with losing(network, shared):
                network.start()
            for number in range(options.runs):
                # A stall is worst before the nodes have their first plans.
                within_ms = CYCLE_MS if number % 2 else HANDOVER_MS
                for name in options.faults:
                    run = faults[name]()
                    progress(f"{rat} {name}, run {number + 1}: {run}")
                    result["runs"].setdefault(name, []).append(run)
            return result
