"""Alerts that are on the air together do not disturb each other."""
from pws_accept.cases import case
from pws_accept.trial import Trial


@case(sabp="TS 23.041 9.2.1", sbcap="TS 23.041 9.1.3.4.2")
def test_two_texts_at_once(trial: Trial) -> None:
    """A second text joins the first, and both go on."""
    first, second = trial.broadcast(trial.alert()), trial.broadcast(trial.alert())
    trial.expect.on_air(first)
    trial.expect.on_air(second)


@case(sbcap="TS 23.041 9.3.32")
def test_concurrent_indicator(trial: Trial) -> None:
    """A text that is not ETWS has the Concurrent Warning Message Indicator, also if it is alone."""
    trial.broadcast(trial.alert(broadcasts=1000))
    trial.expect.without_findings("cmas_not_concurrent")


@case(sabp="TS 23.041 9.2.1", sbcap="TS 23.041 9.1.3.4.2")
def test_etws_beside_a_text(trial: Trial) -> None:
    """An earthquake warning goes out while another alert is on the air, and does not end it."""
    text, earthquake = trial.alert(), trial.etws_alert("earthquake", text=None)
    trial.broadcast(text)
    trial.broadcast(earthquake)
    trial.expect.on_air(text)


@case("TS 23.041 9.2.1", needs="same_identifier")
def test_one_identifier_in_two_areas(trial: Trial) -> None:
    """Two alerts with one identifier each keep to their own area, and are stopped separately."""
    here, there, _ = trial.cells.two_areas()
    first = trial.broadcast(trial.alert(area=here))
    second = trial.broadcast(trial.alert(area=there, message_id=first.message_id))
    trial.expect.on_air(first)
    trial.stop(first)
    trial.expect.on_air(second)


@case("TS 23.041 5")
def test_five_alerts_in_a_row(trial: Trial) -> None:
    """None of five alerts that are ordered in quick succession is lost."""
    alerts = [trial.alert(period_s=5) for _ in range(5)]
    for alert in alerts:
        trial.cbc.start(alert)
    for alert in alerts:
        trial.expect.displayed(alert)
