"""The primary notification, which alerts phones, and the secondary one, which is its text."""
from pws_accept.alert import ETWS_IDENTIFIERS, UNTIL_STOPPED
from pws_accept.cases import case
from pws_accept.trial import Trial


@case("TS 23.041 9.3.24")
def test_primary_of_each_type(trial: Trial) -> None:
    """Earthquake, tsunami and both together each have their own Warning Type, and no text."""
    for warning_type in ("earthquake", "tsunami", "earthquake_and_tsunami"):
        trial.broadcast(trial.etws_alert(warning_type, text=None))


@case("TS 23.041 5, 9.3.24")
def test_test_warning(trial: Trial) -> None:
    """A test warning has the type "test", which only test phones display."""
    trial.broadcast(trial.etws_alert("test", text=None))


@case("TS 23.041 9.3.24")
def test_alert_and_popup_bits(trial: Trial) -> None:
    """The emergency user alert and the popup can each be asked for without the other."""
    trial.broadcast(trial.etws_alert("earthquake", text=None, alert=False))
    trial.broadcast(trial.etws_alert("tsunami", text=None, popup=False))


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.1.3.4.1, 9.1.3.4.4")
def test_primary_with_text(trial: Trial) -> None:
    """Phones are alerted, and then display the text. The text does not come first."""
    trial.broadcast(trial.etws_alert("earthquake"))


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.3.24")
def test_other_emergency_with_text(trial: Trial) -> None:
    """A warning of the type "other" alerts phones, and its text says what has happened."""
    trial.broadcast(trial.etws_alert("other"))


@case(sabp="TS 23.041 9.1.2", sbcap="TS 23.041 9.1.3.4.1", needs="same_identifier")
def test_text_follows_its_primary(trial: Trial) -> None:
    """A text that is ordered after its primary notification reaches the phones too."""
    primary = trial.etws_alert("tsunami", text=None)
    text = trial.alert(message_id=primary.message_id, broadcasts=primary.broadcasts)
    trial.broadcast(primary)
    trial.broadcast(text)


@case(sbcap="TS 23.041 9.3.9; TS 36.413 8.12.1.2")
def test_etws_text_until_stopped(trial: Trial) -> None:
    """An ETWS text that has no count is given one, as an eNB would not send it at all with 0."""
    alert = trial.alert(message_id=ETWS_IDENTIFIERS["tsunami"], broadcasts=UNTIL_STOPPED)
    trial.expect.on_air(trial.broadcast(alert))


@case(sbcap="TS 23.041 9.3.32")
def test_etws_is_not_concurrent(trial: Trial) -> None:
    """Neither a primary notification nor an ETWS text has the Concurrent Warning Message
    Indicator."""
    primary = trial.etws_alert("earthquake", text=None)
    text = trial.alert(message_id=ETWS_IDENTIFIERS["tsunami"], broadcasts=primary.broadcasts)
    trial.broadcast(primary)
    trial.broadcast(text)
    trial.expect.without_findings("etws_concurrent")


@case(sabp="TS 23.041 9.1.3.3", sbcap="TS 23.041 9.1.3.4.2")
def test_no_security_information(trial: Trial) -> None:
    """A primary notification has no digital signature and no timestamp."""
    alert = trial.broadcast(trial.etws_alert("earthquake", text=None))
    signed = [str(write) for write in trial.cbc.writes(alert) if "security" in write.request]
    trial.expect.that("no Warning Security Information", not signed,
                      f"it is in {' and '.join(signed)}")
