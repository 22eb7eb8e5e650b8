"""pws-accept takes nothing that the network does unasked for the CBC's own doing."""
import threading

import pytest

from reference_cbc.bench import Bench
from reference_cbc.running import run

NODES = {"sabp": ["nb-harbour", "nb-market"], "sbcap": ["enb-beach", "enb-hill"]}


def run_case(bench, name, within_s=4):
    ran = run(bench, "-k", name, "--within", within_s, "--retry-within", 4)
    return ran.verdicts[name], ran.reasons[name]


def restart_nodes(lab, interface):
    for node in NODES[interface]:
        assert lab.http("POST", f"nodes/{node}/restart", {"lose_data": True}).status == 200


def at_first(bench, wanted_action, step):
    """Calls `step` just before the CBC takes its first order with that action."""
    take_order = bench.cbc.order

    def order(action, **fields):
        if action == wanted_action:
            bench.cbc.order = take_order
            step()
        return take_order(action, **fields)

    bench.cbc.order = order


def test_an_abort_repeats_no_restart_from_before_the_case(make_lab):
    with Bench(make_lab(), "no_retry_after_link_loss", "duplicate_restart_reloaded") as bench:
        verdict, reason = run_case(bench, "link_lost_during_a_write[sbcap]")
    assert verdict == "failed" and "did not get the text" in reason, reason


@pytest.mark.parametrize("interface", NODES)
def test_a_case_waits_for_indications_that_are_on_their_way(make_lab, interface):
    peers = []
    with Bench(make_lab()) as bench:
        assert bench.lab.http("POST", "faults", {"interface": interface, "procedure": "restart",
                                                 "action": "delay", "delay_ms": 3000}).status == 201
        restart_nodes(bench.lab, interface)
        at_first(bench, "start",
                 lambda: peers.extend(bench.lab.get(f"peers?interface={interface}")["peers"]))
        assert run_case(bench, f"link_comes_back[{interface}]", 6) == ("passed", "")
    assert {peer["indications_owed"] for peer in peers} == {False}


def test_a_slow_reload_for_an_earlier_restart_is_no_retry(make_lab):
    with Bench(make_lab(), "no_write_retry") as bench:
        cbc, on_restart = bench.cbc, bench.cbc.on_restart
        cbc.on_restart = lambda *restart: threading.Timer(
            5, cbc.jobs.put, [lambda: on_restart(*restart)]).start()
        restart_nodes(bench.lab, "sabp")
        verdict, reason = run_case(bench, "lost_write_is_sent_again[sabp]", within_s=8)
    assert verdict == "failed" and "did not get the text" in reason, reason


@pytest.mark.parametrize("interface", NODES)
def test_a_restart_that_the_case_did_not_order_is_no_retry(make_lab, interface):
    with Bench(make_lab(), "no_write_retry") as bench:
        at_first(bench, "start", lambda: restart_nodes(bench.lab, interface))
        verdict, reason = run_case(bench, f"lost_write_is_sent_again[{interface}]")
    assert verdict == "error" and "did not order" in reason and "RESTART" in reason, reason


@pytest.mark.parametrize("interface", NODES)
def test_a_cell_that_the_case_did_not_lock_is_not_held_against_the_cbc(make_lab, interface):
    with Bench(make_lab()) as bench:
        at_first(bench, "start",
                 lambda: bench.lab.http("POST", f"nodes/{NODES[interface][0]}/lock"))
        verdict, reason = run_case(bench, f"text_goes_on_until_stopped[{interface}]")
    assert verdict == "error" and "did not order" in reason and "FAILURE" in reason, reason


def test_a_restart_that_is_sent_again_is_no_retry(make_lab):
    """The links are aborted just after the case's own restart has been told."""
    with Bench(make_lab(), "no_reload_retry", "duplicate_restart_reloaded") as bench:
        on_restart = bench.cbc.on_restart

        def abort_links_first(*restart):
            bench.cbc.on_restart = on_restart
            for peer in bench.lab.get("peers?interface=sbcap")["peers"]:
                bench.lab.drop_link(peer["name"])
            on_restart(*restart)

        at_first(bench, "start", lambda: setattr(bench.cbc, "on_restart", abort_links_first))
        verdict, reason = run_case(bench, "lost_reload_is_sent_again[sbcap]")
    assert verdict == "error" and "sent again" in reason, reason


@pytest.mark.parametrize("interface", NODES)
def test_a_node_that_has_gone_is_no_stop(make_lab, interface):
    with Bench(make_lab(), "etws_unstoppable") as bench:
        at_first(bench, "stop", lambda: bench.lab.stop("nodes"))
        verdict, reason = run_case(bench, f"stop_ends_an_etws_warning[{interface}]")
    assert verdict == "error" and f"lost its link to {', '.join(NODES[interface])}" in reason
