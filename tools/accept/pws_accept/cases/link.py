"""The association or connection is aborted."""
from pws_accept.cases import case
from pws_accept.trial import Trial


def lose_links(trial: Trial) -> None:
    """On SBc-AP it returns when they are back. A SABP CBC need not connect until it has to."""
    mmes = trial.network.mmes()
    if not trial.network.drop_links():
        trial.journal.add("note", "The CBC has already closed its connection.")
    if mmes:
        trial.expect.associated(mmes)


@case(sabp="TS 25.419 5", sbcap="TS 29.168 4.1.3")
def test_link_comes_back(trial: Trial) -> None:
    """After the link is lost the CBC has a new one, and the next alert goes out."""
    trial.stop(trial.broadcast(trial.alert()))
    lose_links(trial)
    alert = trial.alert()
    trial.cbc.start(alert)
    trial.expect.displayed(alert, after_retries=True)


@case(sabp="TS 25.419 5, 8.3.2", sbcap="TS 29.168 4.1.4, 4.3.3A.2")
def test_alert_outlasts_the_link(trial: Trial) -> None:
    """An alert stays on the air when the link is lost, and is stopped over the next one."""
    alert = trial.broadcast(trial.alert())
    lose_links(trial)
    trial.expect.on_air(alert)
    trial.cbc.stop(alert)
    trial.expect.off_air(alert, after_retries=True)


@case(sabp="TS 25.419 5, 8.2.2", sbcap="TS 29.168 4.1.4, 4.3.3.2", needs="retry", practice=True)
def test_link_lost_during_a_write(trial: Trial) -> None:
    """A write whose link is aborted before the answer is sent again over another."""
    alert = trial.alert()
    with trial.network.fault_at_first_attempt("abort", procedure="write") as fault:
        trial.cbc.start(alert)
        trial.expect.met_fault(fault, alert)
        trial.expect.displayed(alert, after_retries=True)
