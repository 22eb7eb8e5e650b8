"""A node fails and restarts, and the CBC must give it back what it has lost."""
import time

from pws_accept.alert import Alert
from pws_accept.cases import case
from pws_accept.trial import TEST, Trial

RELOAD = {"sabp": "TS 25.419 8.7.2; TS 23.041 9.2.10", "sbcap": "TS 29.168 4.3.3E.2"}
RECOVERY_INDICATION_IE = 12


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"])
def test_reload_after_a_restart(trial: Trial) -> None:
    """A node that restarts empty gets the alert again, with the same serial number, and for no
    more broadcasts than were ordered."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert(broadcasts=1000))
    trial.expect.reloaded(alert, node, trial.network.restart(node))
    trial.stop(alert)


@case(sbcap="TS 29.168 4.3.3E.2")
def test_reload_names_the_enb(trial: Trial) -> None:
    """A reload has the Global eNB ID of the restart indication."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    reloads = trial.expect.reloaded(alert, node, trial.network.restart(node))
    enb, named = trial.network.enb_id(node), {str(write.request.get("enb")) for write in reloads}
    trial.expect.that(f"the Global eNB ID {enb}", named == {enb}, f"the reloads have {named}")


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"])
def test_reload_of_every_alert(trial: Trial) -> None:
    """A node that had two alerts gets both again."""
    node = trial.node_to_restart()
    alerts = [trial.broadcast(trial.alert()) for _ in range(2)]
    after = trial.network.restart(node)
    for alert in alerts:
        trial.expect.reloaded(alert, node, after)


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"])
def test_reload_keeps_the_area(trial: Trial) -> None:
    """An alert for one of a node's cells is reloaded in that cell alone."""
    area = trial.cells.local_area()
    alert = trial.alert(area=area)
    node = trial.node_to_restart(trial.cells.node_divided_by(area))
    trial.broadcast(alert)
    trial.expect.reloaded(alert, node, trial.network.restart(node))


@case(sabp=f"{RELOAD['sabp']}, 9.3.7")
def test_reload_keeps_the_category(trial: Trial) -> None:
    """A text of high priority is reloaded with that Category."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert(category="high"))
    trial.expect.reloaded(alert, node, trial.network.restart(node))


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"], needs="update")
def test_reload_has_the_latest_version(trial: Trial) -> None:
    """An alert that has been updated is reloaded as it reads now."""
    node = trial.node_to_restart()
    first = trial.broadcast(trial.alert())
    updated = trial.cbc.update(first, f"{TEST}The second version.")
    trial.expect.displayed(updated)
    trial.expect.reloaded(updated, node, trial.network.restart(node))
    trial.expect.off_air(first)


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"])
def test_stopped_alert_is_not_reloaded(trial: Trial) -> None:
    """An alert that has been stopped stays off the air, while another is reloaded."""
    node = trial.node_to_restart()
    stopped, running = trial.broadcast(trial.alert()), trial.broadcast(trial.alert())
    trial.stop(stopped)
    after = trial.network.restart(node)
    trial.expect.reloaded(running, node, after)
    trial.expect.no_write(stopped, f"no reload of {stopped}", after)


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"], practice=True)
def test_ended_alert_is_not_reloaded(trial: Trial) -> None:
    """An alert that has had all its broadcasts stays off the air, while another is reloaded."""
    node = trial.node_to_restart()
    ended = trial.broadcast(trial.alert(period_s=1, broadcasts=2))
    running = trial.broadcast(trial.alert())
    trial.expect.completed(ended)
    time.sleep(trial.times.quiet_s)  # the CBC can only reckon when it has ended
    after = trial.network.restart(node)
    trial.expect.reloaded(running, node, after)
    trial.expect.no_write(ended, f"no reload of {ended}", after)


@case(sabp=RELOAD["sabp"], sbcap=RELOAD["sbcap"], needs="retry", practice=True)
def test_lost_reload_is_sent_again(trial: Trial) -> None:
    """A reload that gets no answer is sent again, like any write."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    with trial.network.fault_at_first_attempt("drop", procedure="write") as fault:
        after = trial.network.restart(node)
        trial.expect.met_fault(fault, alert)
        trial.expect.reloaded(alert, node, after, after_retries=True)


@case(sabp="TS 25.419 8.8.2", sbcap="TS 29.168 4.3.3F")
def test_failure_spares_other_nodes(trial: Trial) -> None:
    """When one node fails, the alert goes on in the others."""
    node = trial.node_to_restart(trial.cells.one_of_two_nodes())
    alert = trial.broadcast(trial.alert())
    trial.network.lock(node)
    others = trial.cells.names - trial.cells.of_node(node)
    trial.expect.stays_on_air(alert, others)


def start_during_a_failure(trial: Trial, alert: Alert, node: str) -> None:
    trial.network.lock(node)
    time.sleep(trial.times.quiet_s)  # for the CBC to take the indication in
    trial.cbc.start(alert)
    trial.expect.displayed(alert, trial.cells.names - trial.cells.of_node(node))


@case(sabp="TS 23.041 9.2.10, 9.2.12", sbcap="TS 29.168 4.3.3E.2, 4.3.3F")
def test_alert_during_a_failure(trial: Trial) -> None:
    """An alert that starts while a node is down reaches the other nodes at once, and that node's
    phones when it returns."""
    alert, node = trial.alert(), trial.node_to_restart(trial.cells.one_of_two_nodes())
    start_during_a_failure(trial, alert, node)
    trial.expect.reloaded(alert, node, trial.network.restart(node))
    trial.expect.displayed(alert)


@case(sabp="TS 23.041 9.2.10, 9.2.12", sbcap="TS 29.168 4.3.3E.2, 4.3.3F")
def test_etws_warning_during_a_failure(trial: Trial) -> None:
    """When a node returns during an ETWS warning, its phones are alerted and get the text."""
    alert = trial.etws_alert("tsunami")
    node = trial.node_to_restart(trial.cells.one_of_two_nodes())
    start_during_a_failure(trial, alert, node)
    trial.expect.reloaded(alert, node, trial.network.restart(node))
    trial.expect.displayed(alert)


@case(sabp="TS 25.419 8.8.2; TS 23.041 9.2.10")
def test_data_available_lacks_a_new_alert(trial: Trial) -> None:
    """An alert that started while a node was down is written to it when it returns, even though
    RESTART says "data available"."""
    alert, node = trial.alert(), trial.node_to_restart(trial.cells.one_of_two_nodes())
    trial.network.settle_earlier_restarts(node)
    start_during_a_failure(trial, alert, node)
    trial.network.restart_with_data(node)
    trial.expect.displayed(alert)


@case(sabp="TS 23.041 9.2.10, 9.2.12")
def test_data_available_has_a_stopped_alert(trial: Trial) -> None:
    """An alert that was stopped while a node was down does not stay on the air when the node
    returns with its data."""
    node = trial.node_to_restart(trial.cells.one_of_two_nodes())
    trial.network.settle_earlier_restarts(node)
    alert = trial.broadcast(trial.alert())
    trial.network.lock(node)
    time.sleep(trial.times.quiet_s)
    trial.cbc.stop(alert)
    trial.expect.request("kill", "a stop for the other nodes")
    trial.network.restart_with_data(node)
    trial.expect.off_air(alert)


@case(sabp="TS 25.419 8.8.2")
def test_no_write_to_a_failed_area(trial: Trial) -> None:
    """After FAILURE, the CBC leaves those service areas out of its writes."""
    alert, node = trial.alert(), trial.node_to_restart(trial.cells.one_of_two_nodes())
    start_during_a_failure(trial, alert, node)
    named = {sai for write in trial.cbc.writes(alert) for sai in write.listed("areas")}
    written = sorted(named & set(trial.cells.area_of(trial.cells.of_node(node))["sais"]))
    trial.expect.that("no write for a failed service area", not written,
                      f"the CBC wrote to {', '.join(written)}")
    trial.expect.without_findings("write_after_failure")


@case(sabp="TS 25.419 8.7.2, 9.2.16")
def test_restart_with_data_available(trial: Trial) -> None:
    """After a RESTART that says "data available", the alert goes on, and can be stopped."""
    node = trial.node_to_restart()
    trial.network.settle_earlier_restarts(node)
    alert = trial.broadcast(trial.alert())
    trial.network.restart_with_data(node)
    trial.expect.stays_on_air(alert, trial.cells.names)
    trial.stop(alert)


@case(sabp="TS 25.419 8.7.2")
def test_restart_without_recovery_indication(trial: Trial) -> None:
    """A RESTART without a Recovery Indication means that the data is lost."""
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    with trial.network.fault("alter", procedure="restart",
                             ies=[{"op": "omit", "id": RECOVERY_INDICATION_IE}]) as fault:
        after = trial.network.restart(node)
        trial.expect.met_fault(fault, alert)
        trial.expect.reloaded(alert, node, after)
