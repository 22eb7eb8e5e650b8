"""A stop ends the alert that it is for, everywhere, and no other."""
from pws_accept.cases import case
from pws_accept.trial import TEST, Trial


@case(sabp="TS 25.419 8.3.2", sbcap="TS 29.168 4.3.3A.2")
def test_stop_ends_a_text(trial: Trial) -> None:
    """A stop has the alert's identifier and serial number, and every cell falls silent."""
    trial.stop(trial.broadcast(trial.alert()))


@case(sabp="TS 23.041 9.2.3", sbcap="TS 23.041 9.1.3.4.3")
def test_stop_covers_each_area(trial: Trial) -> None:
    """An alert for two areas is stopped in both."""
    _, _, both = trial.cells.two_areas()
    trial.stop(trial.broadcast(trial.alert(area=both)))


@case(sabp="TS 23.041 9.2.3", sbcap="TS 23.041 9.1.3.4.3")
def test_stop_spares_other_alerts(trial: Trial) -> None:
    """When one of two alerts is stopped, the other goes on."""
    stopped, spared = trial.broadcast(trial.alert()), trial.broadcast(trial.alert())
    trial.stop(stopped)
    trial.expect.on_air(spared)


@case("TS 23.041 9.3.2", needs="update")
def test_stop_after_an_update(trial: Trial) -> None:
    """The stop of an updated alert has the serial number of its latest version."""
    updated = trial.cbc.update(trial.broadcast(trial.alert()), f"{TEST}The second version.")
    trial.expect.displayed(updated)
    trial.stop(updated)


@case(sabp="TS 25.419 8.3.2", sbcap="TS 29.168 4.3.3A.2")
def test_stop_ends_an_etws_warning(trial: Trial) -> None:
    """A stop ends an ETWS warning's primary notification and its text."""
    trial.stop(trial.broadcast(trial.etws_alert("tsunami")))
