"""A new version of an alert takes the place of the old one."""
from typing import Any

from pws_accept.alert import Alert, next_update
from pws_accept.cases import case
from pws_accept.trial import TEST, Trial


def update(trial: Trial, alert: Alert, text: str, **changes: Any) -> Alert:
    updated = trial.cbc.update(alert, TEST + text, **changes)
    trial.expect.displayed(updated)
    trial.expect.off_air(alert)
    return updated


@case(sabp="TS 23.041 9.2.2", sbcap="TS 23.041 9.1.3.4.2", needs="update")
def test_update_replaces_the_text(trial: Trial) -> None:
    """Phones display the new text, and the old one leaves the air."""
    updated = update(trial, trial.broadcast(trial.alert()), "The second version.")
    trial.expect.on_air(updated)


@case("TS 23.041 9.4.1.2.1", needs="update serial_numbers")
def test_update_number_counts_up(trial: Trial) -> None:
    """Each version keeps the message code, and has the next update number."""
    alert = trial.broadcast(trial.alert())
    for text in ("The second version.", "The third version."):
        wanted = next_update(trial.cbc.writes(alert)[0].request["serial"])
        alert = update(trial, alert, text)
        serial = trial.cbc.writes(alert)[0].request["serial"]
        trial.expect.that(f"the serial number 0x{wanted:04X}", serial == wanted,
                          f"it is 0x{serial:04X}")


@case(sabp="TS 23.041 9.2.2", sbcap="TS 23.041 9.1.3.4.2", needs="update")
def test_update_keeps_the_area(trial: Trial) -> None:
    """The new version of a local alert goes to the same cells, and to no others."""
    alert = trial.broadcast(trial.alert(area=trial.cells.local_area()))
    update(trial, alert, "The second version.")


@case(sabp="TS 23.041 9.2.2, 9.3.8", sbcap="TS 23.041 9.2.16, 9.3.36", needs="update")
def test_update_changes_the_period(trial: Trial) -> None:
    """The new version has the repetition period that was ordered for it."""
    update(trial, trial.broadcast(trial.alert()), "The second version.", period_s=20)


@case(sabp="TS 25.419 9.2.7", needs="update")
def test_update_keeps_the_category(trial: Trial) -> None:
    """The new version of a text of high priority has that Category too."""
    update(trial, trial.broadcast(trial.alert(category="high")), "The second version.")


@case("TS 23.041 9.3.3", needs="update")
def test_update_of_an_etws_warning(trial: Trial) -> None:
    """An updated ETWS warning has a new serial number, so that phones are alerted again."""
    update(trial, trial.broadcast(trial.etws_alert("tsunami")), "A second wave is expected.")
