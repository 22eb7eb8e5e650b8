"""How fast a warning goes out when nothing is wrong."""
import multiprocessing
import time

from network import bare_loop, network_of, progress


def warn(network):
    figures = network.warn()
    assert figures["all_warned"] and not figures["drops"], figures
    return figures


def ask_for_ever(network, answered):
    text = network.active()[-1]["id"]  # an ended warning would not stay listed
    paths = ["status", "cells?limit=500", "warnings", f"warnings/{text}/delivery", "/metrics",
             "history"]
    while True:
        for path in paths:
            network.get(path)
            answered.value += 1


def under_load(network, result):
    """Ten texts, and REST clients that never pause."""
    network.add_texts(10)
    answered = multiprocessing.Value("q")
    clients = [multiprocessing.Process(target=ask_for_ever, args=(network, answered), daemon=True)
               for _ in range(2)]
    for client in clients:
        client.start()
    before, start, result["loaded_ms"] = network.metrics(), time.monotonic(), []
    while time.monotonic() < start + 35:
        result["loaded_ms"].append(warn(network)["last_ms"])
    after = network.metrics()
    result["rest_per_s"] = answered.value / (time.monotonic() - start)
    for client in clients:
        assert client.is_alive()
        client.kill()
    frames, late, stalled = (after[name] - before[name] for name in (
        "pwsd_frames_total", "pwsd_frames_late_total", "pwsd_frames_stalled_total"))
    result["late_percent"] = 100 * (late + stalled) / frames
    result["loaded_mib"] = network.peak_mib()


def with_texts(network, result):
    network.start()
    for count in (3, 30):
        network.add_texts(count)
        result[f"texts_{count}"] = network.cpu_percent(10), network.peak_mib()
    assert all(warning["cells_active"] == network.cells for warning in network.active())


def measure(rat, cells, options):
    with network_of(rat, cells, options.build) as network:
        result = {"rat": rat, "cells": cells, "up_s": network.start(),
                  "idle_percent": network.cpu_percent(5), "sctp": network.get("status")["sctp"]}
        with bare_loop(options.build, cells // 3) as bare_round:
            bare_round(100)  # as the daemon's associations have carried a message too
            for round in range(options.rounds):
                figures = warn(network)
                figures["bare_ms"] = bare_round(figures["octets"])
                progress(f"{rat} {cells} cells, round {round + 1}: " + ", ".join(
                    f"{name} {value:.5g}" for name, value in figures.items()))
                for name, value in figures.items():
                    result.setdefault(name, []).append(value)
        result["peak_mib"] = network.peak_mib()
        if cells == options.load_at:
            progress(f"{rat} {cells} cells under load, about 1.5 minutes")
            under_load(network, result)
    if cells == options.load_at:
        with network_of(rat, cells, options.build) as network:
            with_texts(network, result)
    return result
