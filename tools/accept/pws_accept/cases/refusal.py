"""The network says no, and the CBC must not take that for a yes."""
import collections
from typing import Any, Iterator

from pws_accept.alert import Alert
from pws_accept.cases import case
from pws_accept.trial import TEST, Trial

CAPACITY_EXCEEDED = {"sabp": 6, "sbcap": 7}
MISSING_ELEMENT = {"sabp": 5, "sbcap": 6}
REPETITION_PERIOD_IE = {"sabp": 13, "sbcap": 10}
CAUSE_OF_A_LATER_RELEASE = 200
REPEATS_A_SECOND_MAX = 5


def expect_refusal_to_be_reported(trial: Trial, cause: int | str) -> None:
    """The second alert shows that the CBC does not report failure whatever happens."""
    alert = trial.alert()
    with trial.network.fault("refuse", procedure="write", cause=cause) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)
    trial.expect.success_reported(trial.broadcast(trial.alert()))


def partial_refusals(trial: Trial) -> Iterator[tuple[Alert, dict[str, Any], set[str]]]:
    """An alert for two areas, how the network refuses one, and the cells of the other. Each area
    has its turn, as a CBC may send a request for each and heed only one of the answers."""
    kind, field = ("sais", "areas") if trial.interface == "sabp" else ("tais", "unknown_tais")
    first, last, both = trial.cells.two_areas(kind)
    cause = {"cause": CAPACITY_EXCEEDED["sabp"]} if trial.interface == "sabp" else {}
    for refused, accepted in [(first, last), (last, first)]:
        yield trial.alert(area=both), {field: refused[kind], **cause}, trial.cells.within(accepted)


@case(sabp="TS 25.419 8.2.3", sbcap="TS 29.168 4.3.3.3", needs="outcome")
def test_refusal_is_reported(trial: Trial) -> None:
    """A write that the network refuses is not reported as a success. The next alert is."""
    expect_refusal_to_be_reported(trial, CAPACITY_EXCEEDED[trial.interface])


@case(sabp="TS 25.419 9.2.14", sbcap="TS 29.168 4.3.4.3.2", needs="outcome")
def test_unknown_cause_is_a_refusal(trial: Trial) -> None:
    """A cause that the CBC does not know is no success either."""
    expect_refusal_to_be_reported(trial, CAUSE_OF_A_LATER_RELEASE)


@case(sabp="TS 25.419 8.2.3", sbcap="TS 29.168 4.3.3.3", needs="outcome")
def test_reference_in_use_is_a_refusal(trial: Trial) -> None:
    """A first write whose reference is "already used" has met some other message, and failed."""
    expect_refusal_to_be_reported(trial, "message reference already used")


@case(sabp="TS 25.419 9.2.17", sbcap="TS 29.168 4.3.4.3.3")
def test_refusal_with_diagnostics(trial: Trial) -> None:
    """A refusal with Criticality Diagnostics does not keep the next alert from the air."""
    alert = trial.alert()
    missing = {"id": REPETITION_PERIOD_IE[trial.interface], "criticality": "reject",
               "error": "missing"}
    with trial.network.fault("refuse", procedure="write", cause=MISSING_ELEMENT[trial.interface],
                             diagnostics={"ies": [missing]}) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
    trial.broadcast(trial.alert())


@case(sabp="TS 25.419 8.2.3", sbcap="TS 29.168 4.3.3.3", practice=True)
def test_refusal_causes_no_flood(trial: Trial) -> None:
    """A CBC that is refused for lack of capacity does not ask again without a pause."""
    alert = trial.alert()

    def is_flooding() -> str | None:
        in_each_second = collections.Counter(
            (write.entry["time"].partition(".")[0], write.entry["listener"], str(write.request))
            for write in trial.cbc.writes(alert))
        count = max(in_each_second.values(), default=0)
        return f"it came {count} times" if count > REPEATS_A_SECOND_MAX else None

    with trial.network.fault("refuse", procedure="write",
                             cause=CAPACITY_EXCEEDED[trial.interface]) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.journal.check_throughout(
            trial.times.quiet_s, f"the same write at most {REPEATS_A_SECOND_MAX} times a second",
            is_flooding)
    trial.broadcast(trial.alert())


@case(sabp="TS 25.419 8.2.3", sbcap="TS 23.041 9.1.3.4.2, 9.3.38", needs="outcome")
def test_partial_refusal_is_reported(trial: Trial) -> None:
    """An area in the Failure List or the Unknown Tracking Area List means no full success."""
    for alert, answer, cells in partial_refusals(trial):
        with trial.network.fault("refuse", procedure="write", message_id=alert.message_id,
                                 **answer) as fault:
            trial.cbc.start(alert)
            trial.expect.met_fault(fault, alert)
            trial.expect.displayed(alert, cells)
            trial.expect.no_success_reported(alert)


@case(sabp="TS 25.419 8.2.3, 8.3.2", sbcap="TS 23.041 9.1.3.4.3, 9.3.38")
def test_partly_refused_alert_can_be_stopped(trial: Trial) -> None:
    """An alert that one area refused goes on in the other, until it is stopped there."""
    alert, answer, cells = next(partial_refusals(trial))
    with trial.network.fault("refuse", procedure="write", **answer) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.displayed(alert, cells)
        trial.expect.on_air(alert, cells)
        trial.stop(alert)


@case(sabp="TS 25.419 8.3.3", sbcap="TS 29.168 4.3.3A.3", needs="outcome")
def test_refused_stop_is_reported(trial: Trial) -> None:
    """A stop that the network refuses is not reported as a success, as the alert goes on."""
    alert = trial.broadcast(trial.alert())
    trial.expect.success_reported(alert)
    with trial.network.fault("refuse", procedure="kill", cause="unspecified error") as fault:
        trial.cbc.stop(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)
        trial.expect.on_air(alert)


@case(sabp="TS 25.419 8.3.3", needs="outcome")
def test_partly_refused_stop_is_reported(trial: Trial) -> None:
    """A stop that fails in one service area is no success, as the alert goes on there."""
    alert, answer, _ = next(partial_refusals(trial))
    trial.expect.success_reported(trial.broadcast(alert))
    with trial.network.fault("refuse", procedure="kill", **answer) as fault:
        trial.cbc.stop(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)


@case(sabp="TS 25.419 8.2.3", sbcap="TS 29.168 4.3.3.3", needs="outcome update")
def test_refused_update_is_reported(trial: Trial) -> None:
    """An update that the network refuses is not reported as a success."""
    alert = trial.broadcast(trial.alert())
    trial.expect.success_reported(alert)
    with trial.network.fault("refuse", procedure="write",
                             cause=CAPACITY_EXCEEDED[trial.interface]) as fault:
        updated = trial.cbc.update(alert, f"{TEST}The second version.")
        trial.expect.met_fault(fault, updated)
        trial.expect.no_success_reported(updated)
