"""An alert goes out as it was ordered."""
from pws_accept.cases import case
from pws_accept.errors import NotRun
from pws_accept.trial import Trial


@case(sabp="TS 25.419 8.2.2", sbcap="TS 29.168 4.3.3.2")
def test_text_reaches_the_whole_network(trial: Trial) -> None:
    """A text for the whole network is written with its identifier, and every cell sends it."""
    trial.broadcast(trial.alert())


@case(sabp="TS 23.041 9.3.8", sbcap="TS 23.041 9.3.36")
def test_repetition_period(trial: Trial) -> None:
    """A repetition period of 5 minutes is given in seconds, and not in GSM's steps of 1.883 s."""
    trial.broadcast(trial.alert(period_s=300))


@case(sbcap="TS 23.041 9.3.37")
def test_extended_repetition_period(trial: Trial) -> None:
    """A period above 4,095 s goes in the Extended Repetition Period."""
    trial.broadcast(trial.alert(period_s=5000))


@case("TS 23.041 9.3.9")
def test_number_of_broadcasts(trial: Trial) -> None:
    """A text that is to go out three times does so, and then ends."""
    trial.expect.completed(trial.broadcast(trial.alert(period_s=1, broadcasts=3)))


@case("TS 23.041 9.3.9")
def test_text_goes_on_until_stopped(trial: Trial) -> None:
    """A text without a count is repeated for as long as nobody stops it."""
    trial.expect.stays_on_air(trial.broadcast(trial.alert(period_s=1)), trial.cells.names)


@case(sabp="TS 25.419 9.2.7")
def test_high_priority(trial: Trial) -> None:
    """A text of high priority has that Category, and a normal one does not."""
    trial.broadcast(trial.alert(category="high"))
    normal = trial.broadcast(trial.alert())
    high = [str(write) for write in trial.cbc.writes(normal)
            if write.request.get("category") == "high"]
    trial.expect.that(f"{normal} to be of normal priority", not high,
                      f"it is high in {' and '.join(high)}")


@case("TS 23.041 5, 9.4.1.2.1", needs="serial_numbers")
def test_next_alert_has_another_serial(trial: Trial) -> None:
    """An alert does not get the serial number of the one before it, which phones would discard."""
    first = trial.broadcast(trial.alert())
    if trial.cbc.writes(first)[0].request["serial"] == first.serial:
        raise NotRun("The CBC used the serial number that came with the order.")
    trial.stop(first)
    trial.broadcast(trial.alert(message_id=first.message_id))
    trial.expect.without_findings("serial_reused")


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.1.3.4.2", needs="outcome")
def test_success_is_reported(trial: Trial) -> None:
    """The CBC tells its user when the network has taken an alert, and when it has stopped it."""
    alert = trial.broadcast(trial.alert())
    trial.expect.success_reported(alert)
    trial.stop(alert)
    trial.expect.success_reported(alert)
