"""Requests and answers that are lost or late. No standard gives a CBC a timer, so the limits are
the lab's."""
import time

from pws_accept.cases import case
from pws_accept.trial import TEST, Trial

LATE_MS = 3000


@case(sabp="TS 25.419 8.2.2", sbcap="TS 23.041 9.1.3.4.2", needs="retry", practice=True)
def test_lost_write_is_sent_again(trial: Trial) -> None:
    """A write that gets no answer is sent again, so that phones still display the alert."""
    alert = trial.alert()
    with trial.network.fault_at_first_attempt("drop", procedure="write") as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.displayed(alert, after_retries=True)


@case(sabp="TS 25.419 8.2.2", sbcap="TS 23.041 9.1.3.4.2", needs="retry update", practice=True)
def test_lost_update_is_sent_again(trial: Trial) -> None:
    """An update that gets no answer is sent again, so that phones display the new text."""
    alert = trial.broadcast(trial.alert())
    with trial.network.fault_at_first_attempt("drop", procedure="write") as fault:
        updated = trial.cbc.update(alert, f"{TEST}The second version.")
        trial.expect.met_fault(fault, updated)
        trial.expect.displayed(updated, after_retries=True)
    trial.expect.off_air(alert)


@case("TS 23.041 8.2, 9.4.1.2.1", needs="retry", practice=True)
def test_lost_answer(trial: Trial) -> None:
    """When only the answer is lost, the CBC asks after the message or sends it again. Phones
    display it once, and it can be stopped."""
    alert = trial.alert()

    def is_awaited() -> str | None:
        lost = trial.network.touched_by(fault)[0]
        later = [write for write in trial.cbc.writes(alert, lost.number) if not write.fault_id]
        is_repeated = any(write.listed("areas") == lost.listed("areas") for write in later)
        is_queried = trial.history.exchanges("status_query", lost.number)
        return None if is_repeated or is_queried else trial.cbc.account(alert)

    with trial.network.fault_at_first_attempt("drop", procedure="write", act=True) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.journal.check_within(trial.times.retry_within_s,
                                   "a retry or a status query for the unanswered write", is_awaited)
    trial.expect.displayed(alert)
    trial.stop(alert)


@case(sabp="TS 25.419 8.3.2", sbcap="TS 23.041 9.1.3.4.3", needs="retry", practice=True)
def test_lost_stop_is_sent_again(trial: Trial) -> None:
    """A stop that gets no answer is sent again, so that the alert does not go on for ever."""
    alert = trial.broadcast(trial.alert())
    with trial.network.fault_at_first_attempt("drop", procedure="kill") as fault:
        trial.cbc.stop(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.off_air(alert, after_retries=True)


@case(sabp="TS 25.419 8.2.2, 8.3.2", sbcap="TS 29.168 4.3.3.2, 4.3.3A.2")
def test_late_answer(trial: Trial) -> None:
    """An alert whose answer takes 3 s is on the air once, and can be stopped."""
    alert = trial.alert()
    with trial.network.fault_at_first_attempt("delay", procedure="write",
                                              delay_ms=LATE_MS) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.displayed(alert)
        time.sleep(LATE_MS / 1000 + trial.times.quiet_s)
        trial.expect.on_air(alert)
    trial.stop(alert)


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.1.3.4.2", needs="outcome")
def test_silence_is_no_success(trial: Trial) -> None:
    """A write that is never answered is not reported as a success. The next alert is."""
    alert = trial.alert()
    with trial.network.fault("drop", procedure="write", message_id=alert.message_id) as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)
        trial.expect.success_reported(trial.broadcast(trial.alert()))


@case(sabp="TS 25.419 8.3.2", sbcap="TS 23.041 9.1.3.4.3", needs="outcome")
def test_unanswered_stop_is_no_success(trial: Trial) -> None:
    """A stop that is never answered is not reported as a success, as the alert goes on."""
    alert = trial.broadcast(trial.alert())
    trial.expect.success_reported(alert)
    with trial.network.fault("drop", procedure="kill") as fault:
        trial.cbc.stop(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.no_success_reported(alert)


@case(sabp="TS 23.041 5, 9.2.3", sbcap="TS 23.041 5, 9.1.3.4.3")
def test_stop_ends_the_retries(trial: Trial) -> None:
    """An alert that is stopped while its write is unanswered is not left on the air by a retry."""
    alert = trial.alert()
    with trial.network.fault("drop", procedure="write") as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.cbc.stop(alert)
    time.sleep(trial.times.retry_within_s)
    trial.expect.off_air(alert)
